"""The report of an interpolator."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...engine.fitting.advice import STRONG_SKEW, skewness
from ...engine.kriging import FittedKriging
from ...engine.support.language import tr
from . import plots
from .methods import methods_section
from .page import Page, number
from .results import Outcome
from .validation import next_steps, validation_section, verdict
from .variogram import variogram_section

_MUCH_NARROWER = 0.75


def interpolation_report(outcome: Outcome, describe: Callable[[Page, Outcome], None]) -> Page:
    """Findings, maps, the model, validation. `describe` adds the method's own sections."""
    page, confidence = Page(), outcome.confidence
    if outcome.verdict:
        page.lead(*outcome.verdict)
    for validation in outcome.validations:
        if validation.scheme == "targets":
            page.lead(*verdict(validation, confidence, outcome.units))
    if outcome.validations:
        skewed = (
            outcome.transform == "none"
            and outcome.label != "indicatorkriging"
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
    _smoothing(page, outcome)
    describe(page, outcome)
    kriging = outcome.fitted.find(FittedKriging)
    if kriging:
        variogram_section(
            page, kriging, outcome.survey.space.unit, estimates=outcome.survey.samples.censored
        )
    if outcome.validations:
        validation_section(page, outcome.label, outcome.validations)
    methods_section(page, outcome)
    return page


def _smoothing(page: Page, outcome: Outcome) -> None:
    """Users take a map that is narrower than the data for a fault."""
    shown, values = outcome.maps.get("OUTPUT"), outcome.survey.samples.values
    if shown is None or shown.preview.empty:
        return
    low, high = shown.preview.low, shown.preview.high
    if high - low >= _MUCH_NARROWER * np.ptp(values):
        return
    page.text(
        tr(
            "The map runs from {low} to {high}, and the samples from {least} to {most}. That is no "
            "fault: a map of best estimates, as kriging makes, smooths the extremes.",
            low=number(low, 3),
            high=number(high, 3),
            least=number(values.min(), 3),
            most=number(values.max(), 3),
        ),
        tr("Each realization keeps the samples' spread.")
        if outcome.drawn
        else tr("For the true spread, or the area above a limit, use Gaussian simulation."),
    )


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
                one.title,
                canvas.sample_xy,
            )
