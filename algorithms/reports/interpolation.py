"""The report of an interpolator."""

from __future__ import annotations

from typing import Callable

from ...engine.fitting.advice import STRONG_SKEW, skewness
from ...engine.kriging import FittedKriging
from ...engine.support.language import tr
from . import plots
from .page import Page, number
from .results import Outcome
from .validation import next_steps, validation_section, verdict
from .variogram import variogram_section


def interpolation_report(outcome: Outcome, describe: Callable[[Page, Outcome], None]) -> Page:
    """Findings, maps, the model, validation. `describe` adds the method's own sections."""
    page, confidence = Page(), outcome.confidence
    if outcome.verdict:
        page.lead(*outcome.verdict)
    for validation in outcome.validations:
        if validation.scheme == "targets":
            page.lead(*verdict(validation, confidence))
    if outcome.validations:
        skewed = (
            outcome.transform == "none"
            and skewness(outcome.survey.samples.values) > STRONG_SKEW * 2 / 3
        )
        page.lead(tr("What to try next:"), *next_steps(outcome.validations[-1], confidence, skewed))
    else:
        page.lead(
            tr(
                "This map was not validated, so its accuracy is unknown. Turn on cross-validation "
                "to find out."
            )
        )
    _maps(page, outcome)
    describe(page, outcome)
    kriging = outcome.fitted.find(FittedKriging)
    if kriging:
        variogram_section(
            page, kriging, outcome.survey.space.unit, estimates=outcome.survey.samples.censored
        )
    if outcome.validations:
        validation_section(page, outcome.label, outcome.validations)
    return page


def _maps(page: Page, outcome: Outcome) -> None:
    page.heading(tr("Maps"))
    survey, canvas = outcome.survey, outcome.canvas
    if canvas is None:
        with page.figure(tr("The samples. Covariate fields allow no raster.")) as (axes,):
            plots.draw_points(
                axes, survey.space.flat(survey.samples.coordinates), survey.samples.values, ""
            )
        return
    shown = list(outcome.maps.values())
    grid = canvas.grid
    caption = tr(
        "{columns:,} by {rows:,} cells of {size}. The uncertainty is one standard deviation. "
        "Colours mostly follow quantiles, so their steps are uneven.",
        columns=grid.columns,
        rows=grid.rows,
        size=number(grid.width),
    )
    height = min(max(4.0 * grid.rows / grid.columns, 2.6), 4.8)
    with page.figure(caption, len(shown), height=height) as panels:
        for axes, one in zip(panels, shown):
            plots.draw_raster(
                axes,
                one.preview,
                one.ramp,
                one.title.capitalize(),
                canvas.sample_xy,
            )
