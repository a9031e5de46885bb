"""Warnings about the map itself: where it reaches beyond the samples, and what it predicts."""

from __future__ import annotations

import numpy as np

from ...engine import Locations
from ...engine.methods.around import FittedAround
from ...engine.methods.cautious import SampledRanges
from ...engine.support.arrays import Array, nearest, search_tree, spacing
from ...engine.support.ground import hull_area, outside_hulls, separate_fields
from ...engine.support.language import tr
from ..parameters import maps
from ..parameters.kriging import RADIUS, VARIOGRAM
from ..reading.canvas import Canvas
from ..reading.targets import Targets
from ..reports.results import Outcome
from .barriers import warn_of_cut_off
from .distances import unit_of
from .ground import PLACES
from .run import Run

#: The share of places beyond a covariate's range that is worth a warning.
_LEAST_BEYOND = 0.01
_MOSTLY_EXTRAPOLATED = 0.8
#: A standard deviation of this many times the value, on this share of the map, misleads.
_WILD_SD, _WILD_SHARE = 3.0, 0.05


def of_places(run: Run, outcome: Outcome, targets: Targets | None, neighbours: int | None) -> None:
    """What the places of the cells and the targets give cause for."""
    canvas, around = outcome.canvas, outcome.fitted.find(FittedAround)
    if canvas:
        before_mapping(run, outcome, canvas, neighbours)
    if targets:
        of_covariates(run, outcome, targets.locations, neighbours, tr("the targets"))
    if around and canvas:
        cells = canvas.even_locations(10 * PLACES).coordinates
        warn_of_cut_off(run, around.barriers, outcome.survey, cells, tr("the map"))
    if around and targets:
        places = targets.locations.coordinates
        warn_of_cut_off(run, around.barriers, outcome.survey, places, tr("the targets"))


def before_mapping(run: Run, outcome: Outcome, canvas: Canvas, neighbours: int | None) -> None:
    """What the cells' places and covariates alone give cause for."""
    if farthest := run[maps.MAX_DISTANCE]:
        _of_reach(run, outcome, maps.MAX_DISTANCE.name, farthest, None)
    cells = canvas.even_locations(PLACES * (8 if outcome.survey.covariates else 1))
    if not len(cells):
        return
    points = outcome.survey.samples.coordinates
    if radius := run.optional(RADIUS):
        empty = nearest(search_tree(points), cells.coordinates, 1)[0] > radius
        _of_reach(run, outcome, RADIUS.name, radius, float(empty.mean()))
    elif run[maps.MASK] is None and not run[maps.MAX_DISTANCE]:
        _of_extrapolation(run, outcome, cells.coordinates)
    of_covariates(run, outcome, cells, neighbours, tr("the map"))


def _of_reach(run: Run, outcome: Outcome, name: str, reach: float, empty: float | None) -> None:
    step = spacing(outcome.survey.samples.coordinates)
    if reach < step / 10 or (empty or 0) > 0.5:
        run.log.warn(
            tr(
                "{name} is {reach:g}, which leaves {share} of the cells without a value, and "
                "validation does not score those. The samples lie about {step:.3g} apart. It is in "
                "{unit}: give a larger one in that unit, or leave it blank.",
                name=name,
                reach=reach,
                share=tr("most") if empty is None else f"{empty:.0%}",
                step=step,
                unit=unit_of(outcome.survey),
            )
        )


def _of_extrapolation(run: Run, outcome: Outcome, cells: Array) -> None:
    points, cells = map(outcome.survey.space.flat, (outcome.survey.samples.coordinates, cells))
    fields = [points[rows] for rows in separate_fields(points)]
    share = outside_hulls(fields, cells).mean()
    if share > 0.005 and hull_area(points):  # a transect has a warning of its own
        text = tr(
            "{share:.0%} of the map lies outside the outline of the samples, and is extrapolation. "
            "Limit the map with a mask, or with {settings}.",
            share=min(share, 0.99),
            settings="MAX_DISTANCE" if len(fields) > 1 else tr("MAX_DISTANCE or CLIP_TO_SAMPLES"),
        )
        (run.log.warn if share > _MOSTLY_EXTRAPOLATED else run.log.inform)(text)


def of_covariates(
    run: Run, outcome: Outcome, places: Locations, neighbours: int | None, where: str
) -> None:
    """Name each covariate that runs beyond its sampled range at some places."""
    samples, places = outcome.fitted.samples, places.take(places.complete())
    if not samples.columns or places.covariates is None or samples.covariates is None:
        return
    coded = outcome.survey.covariates.warn_of_codes(
        np.vstack([samples.covariates, places.covariates])
    )
    ranges = SampledRanges(samples, neighbours)
    for index, (column, excess) in enumerate(zip(samples.columns, ranges.excess(places).T)):
        if index in coded or np.mean(excess > 0) < _LEAST_BEYOND:
            continue
        values = places.covariates[:, index]
        found = tr(
            "On {share:.0%} of {where}, the covariate '{name}' lies well beyond its range at "
            "{samples}. It runs from {least:.4g} to {most:.4g}, and at all the samples from "
            "{low:.4g} to {high:.4g}. No validation can see the error there.",
            share=np.mean(excess > 0),
            where=where,
            name=column.name,
            samples=tr("the nearest samples") if ranges.neighbours else tr("the samples"),
            least=values.min(),
            most=values.max(),
            low=ranges.low[index],
            high=ranges.high[index],
        )
        widened = [] if run.text(VARIOGRAM) else [tr("The intervals are widened for it.")]
        remedy = (
            tr("Leave NEIGHBOURS blank, sample that ground, or mask it.")
            if ranges.neighbours
            else tr("Sample that ground, or mask it.")
        )
        run.log.warn(" ".join([found, *widened, remedy]))


def of_predictions(run: Run, outcome: Outcome, predicted: Array) -> None:
    """Warn of values that the samples make unlikely, and of an uncertainty that cannot be read."""
    samples = outcome.survey.samples
    low, high = samples.values.min(), samples.values.max()
    lowest, highest = np.nanmin(np.r_[predicted, low]), np.nanmax(np.r_[predicted, high])
    if lowest < -1e-9 * high and low >= 0:
        run.log.warn(
            tr(
                "Some predictions are negative, down to {lowest:.3g}, though no sample is. If "
                "that is impossible, use a transform or set MINIMUM to 0.",
                lowest=lowest,
            )
        )
    whole = 1 if high <= 1 else 100
    if low >= 0 and high <= whole < highest / (1 + 1e-6) and run[maps.MAXIMUM] is None:
        run.log.warn(
            tr(
                "Some predictions are above {whole}, up to {highest:.4g}, though no sample is. If "
                "the values are {kind}, set MAXIMUM to {whole}.",
                whole=whole,
                highest=highest,
                kind=tr("fractions") if whole == 1 else tr("percentages"),
            )
        )
    if max(highest - high, low - lowest) > high - low + 1e-6 * abs(high) and not samples.censored:
        run.log.warn(
            tr(
                "Some predictions reach {extreme:.3g}, far beyond the samples' {low:.4g} to "
                "{high:.4g}. Trends and logarithms run away where there are no samples: use a "
                "mask or CLIP_TO_SAMPLES, map the median, or set a minimum and maximum.",
                extreme=highest if highest - high > low - lowest else lowest,
                low=low,
                high=high,
            )
        )
    _of_wild_uncertainty(run, outcome)


def _of_wild_uncertainty(run: Run, outcome: Outcome) -> None:
    values, sd = (outcome.maps.get(one.name) for one in (maps.OUTPUT, maps.OUTPUT_UNCERTAINTY))
    # Near a floor of zero, any standard deviation is many times the value.
    if (
        not values
        or not sd
        or not outcome.fitted.modelled()
        or outcome.survey.samples.values.min() <= 0
    ):
        return
    known = values.preview.cells > 0
    ratios = sd.preview.cells[known] / values.preview.cells[known]
    if len(ratios) and np.mean(ratios > _WILD_SD) > _WILD_SHARE:
        run.log.warn(
            tr(
                "On {share:.0%} of the map the standard deviation is over {times:g} times the "
                "value, and up to {most:.3g} times. A long upper tail makes it so, and it cannot "
                "be read as plus or minus. Use the interval from OUTPUT_LOWER and OUTPUT_UPPER, "
                "or OUTPUT_TRANSFORMED_SD.",
                share=np.mean(ratios > _WILD_SD),
                times=_WILD_SD,
                most=ratios.max(),
            )
        )
