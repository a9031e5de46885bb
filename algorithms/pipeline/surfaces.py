"""The rasters of an interpolator, each as a function of the prediction."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

from ...engine import Fitted, KrigboxError, Locations, Prediction
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..parameters import maps
from ..parameters.outputs import Destination
from ..reading.canvas import Canvas
from ..reports.results import ShownMap
from ..writing.preview import Preview
from .mapping import Map, headed, write_maps
from .outputs import units_of
from .run import Run

RASTERS = (
    maps.OUTPUT,
    maps.OUTPUT_UNCERTAINTY,
    maps.OUTPUT_LOWER,
    maps.OUTPUT_UPPER,
    maps.OUTPUT_PROBABILITY,
    *maps.TREND_OUTPUTS,
    maps.OUTPUT_TRANSFORMED_SD,
    maps.OUTPUT_PROBABILITIES,
    maps.OUTPUT_PARAMETERS,
)
_SHORT_NAMES: dict[str, str] = {
    maps.OUTPUT_LOWER.name: tr("lower bound"),
    maps.OUTPUT_UPPER.name: tr("upper bound"),
    maps.OUTPUT_PROBABILITIES.name: tr("probabilities"),
    maps.OUTPUT_PARAMETERS.name: tr("parameters"),
    maps.OUTPUT_TRANSFORMED_SD.name: tr("transformed SD"),
}


@dataclass(frozen=True)
class Surface:
    """One raster output."""

    output: Destination
    title: str
    ramp: str
    values: Callable[[Prediction, Locations], Array]
    #: The names of its bands if it has several, for which `values` then has a row each.
    bands: Sequence[str] = ()


def require_threshold(run: Run) -> None:
    """Refuse a probability raster without its level."""
    if run.wants(maps.OUTPUT_PROBABILITY) and run[maps.THRESHOLD] is None:
        raise KrigboxError(
            tr("The probability of exceedance needs a level. Give THRESHOLD, or skip that output.")
        )


def probability(run: Run, prediction: Prediction, level: float) -> Array:
    """That of a value on the side of `level` that the run asks for."""
    above = prediction.exceedance(level)
    return abs(1 - above if run[maps.PROBABILITY_OF] == "below" else above)


def surfaces(run: Run, fitted: Fitted) -> list[Surface]:
    """The rasters that are asked for, and those that the report shows."""
    statistic, level = run[maps.STATISTIC], run[maps.THRESHOLD]
    tail = (1 - run[maps.CONFIDENCE] / 100) / 2
    width, below = run[maps.CONFIDENCE], run[maps.PROBABILITY_OF] == "below"
    modelled = fitted.modelled()
    every = [
        Surface(maps.OUTPUT, tr("prediction"), "value", lambda p, _: p.statistic(statistic)),
        Surface(maps.OUTPUT_UNCERTAINTY, tr("uncertainty"), "uncertainty", lambda p, _: p.sd),
        Surface(
            maps.OUTPUT_LOWER,
            tr("lower end of the {width:g}% interval", width=width),
            "value",
            lambda p, _: p.quantile(tail),
        ),
        Surface(
            maps.OUTPUT_UPPER,
            tr("upper end of the {width:g}% interval", width=width),
            "value",
            lambda p, _: p.quantile(1 - tail),
        ),
        Surface(
            maps.OUTPUT_PROBABILITY,
            tr("probability below {level:g}", level=level or 0.0)
            if below
            else tr("probability above {level:g}", level=level or 0.0),
            "probability",
            lambda p, _: probability(run, p, level or 0.0),
        ),
        # Adding zero times the prediction gives the trend the same NoData cells.
        Surface(
            maps.OUTPUT_TREND, tr("trend"), "value", lambda p, at: fitted.trend(at) + 0 * p.median
        ),
        Surface(
            maps.OUTPUT_RESIDUAL,
            tr("residual"),
            "difference",
            lambda p, at: p.statistic(statistic) - fitted.trend(at),
        ),
        Surface(
            maps.OUTPUT_TRANSFORMED_SD,
            tr("uncertainty on the transform's scale"),
            "uncertainty",
            lambda p, at: (modelled.predict(at) if modelled else p).sd,
        ),
    ]
    reported = (maps.OUTPUT, maps.OUTPUT_UNCERTAINTY) if run.wants(maps.OUTPUT_REPORT) else ()
    chance = (maps.OUTPUT_PROBABILITY,) * (
        bool(reported) and level is not None and maps.OUTPUT_PROBABILITIES in run
    )
    return [one for one in every if run.wants(one.output) or one.output in reported + chance]


def map_surfaces(
    run: Run, canvas: Canvas, chosen: Sequence[Surface], predict: Callable[[Locations], Prediction]
) -> dict[str, ShownMap]:
    """Compute the surfaces, and write those that have a destination."""

    def compute(locations: Locations) -> list[Array]:
        prediction = predict(locations)
        return [one.values(prediction, locations) for one in chosen]

    return shown(run, chosen, write_maps(run, canvas, described(run, chosen), compute))


def described(run: Run, chosen: Sequence[Surface]) -> list[Map]:
    """The surfaces as maps to write."""
    return [
        Map(
            one.output.name,
            run[one.output],
            one.title,
            one.ramp,
            one.ramp != "probability"
            and one.output not in (maps.OUTPUT_TRANSFORMED_SD, maps.OUTPUT_PARAMETERS),
            _SHORT_NAMES.get(one.output.name, ""),
            one.bands,
            alike=one.output is not maps.OUTPUT_PARAMETERS,
        )
        for one in chosen
    ]


def shown(run: Run, chosen: Sequence[Surface], previews: Sequence[Preview]) -> dict[str, ShownMap]:
    """The surfaces as maps to draw, by output name."""
    return {
        one.name: ShownMap(headed(one.title, units_of(run) * one.in_units), one.ramp, preview)
        for one, preview in zip(described(run, chosen), previews)
    }
