"""krigbox:indicatorkriging"""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

from ...engine import IndicatorKriging, KrigboxError, Method, OrdinaryKriging, format_variogram
from ...engine.methods.indicator import FittedIndicatorKriging, usual_thresholds
from ...engine.support.language import tr
from ..parameters import kriging, maps
from ..parameters.kinds import Names
from ..parameters.samples import BELOW_LIMIT, READING
from ..pipeline.interpolator import Interpolator
from ..pipeline.models import kriging_settings
from ..pipeline.run import Run
from ..pipeline.surfaces import Surface, probability
from ..reading.survey import Survey
from ..reports.page import Page
from ..reports.results import Outcome

THRESHOLDS = Names(
    "THRESHOLDS",
    tr("Thresholds"),
    tr(
        "Levels in the field's units, such as 0.5, 1, 2. Blank: seven quantiles. THRESHOLD joins "
        "them. Between them the map follows the samples' histogram."
    ),
)
OUTPUT_PROBABILITIES = replace(maps.OUTPUT_PROBABILITIES, usual=True)
_MOST_THRESHOLDS = 50


def _given_thresholds(run: Run) -> list[float]:
    items = re.split(r"[,\s]+", " ".join(run[THRESHOLDS]).strip("[](), "))
    try:
        levels = [float(item) for item in items if item]
    except ValueError:
        levels = [math.nan]
    # 0,5; 1,5 has decimal commas.
    text = ";".join(run[THRESHOLDS])
    commas = re.search(r"\d,\d", text) and (";" in text or re.fullmatch(r"0,\d+|\d+,0\d+", text))
    if commas or len(levels) > _MOST_THRESHOLDS or not all(map(math.isfinite, levels)):
        raise KrigboxError(
            tr(
                "THRESHOLDS is '{text}'. Give at most {most} numbers with decimal points, such as "
                "0.5, 1, 2.",
                text="; ".join(run[THRESHOLDS]),
                most=_MOST_THRESHOLDS,
            )
        )
    return levels


class IndicatorKrigingAlgorithm(Interpolator):
    key = "indicatorkriging"
    title = tr("Indicator kriging")
    summary = tr(
        "Maps the chance of passing some limits, with no assumed distribution. Each limit makes "
        "the samples 0 or 1, and those are kriged.\n"
        "A value below a detection limit counts at every threshold where that decides it. A given "
        "variogram is that of the indicators, and serves them all."
    )
    keywords = "probability,threshold,risk,nonparametric"
    takes_barriers = True
    settings = (THRESHOLDS, maps.THRESHOLD)
    fine_settings = (
        kriging.MODEL,
        kriging.ANISOTROPY,
        *kriging.VARIOGRAM_SETTINGS,
        kriging.NEIGHBOURS,
        kriging.SECTORS,
        kriging.RADIUS,
    )
    reading = tuple(
        replace(BELOW_LIMIT, default="censored") if one is BELOW_LIMIT else one for one in READING
    )
    takes_errors = models_values = False
    extra_files = (OUTPUT_PROBABILITIES,)

    def method(self, run: Run, survey: Survey) -> Method:
        levels = _given_thresholds(run) or usual_thresholds(survey.samples)
        if (level := run[maps.THRESHOLD]) is not None:
            levels.append(level)
        # Left blank, each fold of a validation takes its own quantiles.
        fixed = run[THRESHOLDS] or level is not None
        return IndicatorKriging(
            levels if fixed else (), OrdinaryKriging(**kriging_settings(run, survey))
        )

    def transformed(self, run: Run, method: Method) -> Method:
        return method

    def more_surfaces(self, run: Run, outcome: Outcome) -> list[Surface]:
        levels = outcome.fitted.part(FittedIndicatorKriging).thresholds.tolist()
        side = tr("below") if run[maps.PROBABILITY_OF] == "below" else tr("above")
        names = [tr("probability {side} {level:.10g}", side=side, level=one) for one in levels]
        surface = Surface(
            OUTPUT_PROBABILITIES,
            names[0],
            "probability",
            lambda p, _: np.array([probability(run, p, one) for one in levels]),
            names,
        )
        level, shown = run[maps.THRESHOLD], run.wants(maps.OUTPUT_REPORT)
        return [surface] if run.wants(surface.output) or (shown and level is None) else []

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        fitted = outcome.fitted.part(FittedIndicatorKriging)
        page.heading(tr("Indicators"))
        rows = [
            (
                level,
                len(one.samples),
                100 * (1 - one.samples.values.mean()),
                format_variogram(one.variogram, 3),
            )
            for level, one in zip(fitted.thresholds, fitted.parts)
        ]
        page.table(
            (tr("Threshold"), tr("Samples that tell"), tr("Above (%)"), tr("Variogram")), rows
        )
