"""What the reports on depth and on time share."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...engine.core.columns import Columns
from ...engine.exploration.column_variograms import column_variograms
from ...engine.kriging import FittedKriging
from ...engine.support.language import tr
from ..reading.stacks import Band
from ..writing.preview import Preview, values_of
from . import plots
from .methods import methods_section
from .page import Page
from .results import Outcome
from .validation import validation_section, verdict
from .variogram import label_variogram

_MOST_SHOWN = 3


@dataclass
class Stack:
    """The bands of a run, and their previews by output name."""

    bands: list[Band]
    previews: dict[str, list[Preview]] = field(default_factory=dict)


def opening(outcome: Outcome, stack: Stack) -> Page:
    """The findings, and a few of the bands with their uncertainty."""
    page, canvas = Page(), outcome.canvas
    page.lead(*outcome.verdict or [tr("This map was not validated, so its accuracy is unknown.")])
    for validation in (one for one in outcome.validations if one.scheme == "targets"):
        page.lead(*verdict(validation, outcome.confidence, outcome.units))
    if not canvas:
        return page
    page.heading(tr("Maps"))
    shown = np.unique(np.linspace(0, len(stack.bands) - 1, _MOST_SHOWN).round().astype(int))
    caption = tr(
        "{shown} of {count} bands. Above is the prediction, and below its standard deviation, each "
        "under one colour scale.",
        shown=len(shown),
        count=len(stack.bands),
    )
    with page.figure(caption, 2 * len(shown), len(shown), 2.7) as panels:
        for row, (name, ramp) in enumerate(
            (("OUTPUT", "value"), ("OUTPUT_UNCERTAINTY", "uncertainty"))
        ):
            previews = stack.previews[name]
            for axes, index in zip(panels[row * len(shown) :], shown):
                title, dots = stack.bands[index].name, canvas.sample_xy if row else None
                plots.draw_raster(axes, previews[index], ramp, title, dots, values_of(previews))
    return page


def variograms(
    page: Page,
    kriging: FittedKriging,
    columns: Columns,
    titles: tuple[str, str],
    units: tuple[str, str],
) -> None:
    """Along the columns, and across them."""
    caption = tr(
        "Half the mean squared difference between samples, after any transform, trend or station "
        "levels. The line is the model's for the same pairs."
    )
    with page.figure(caption, 2, height=3.0) as panels:
        found = column_variograms(
            columns, kriging.samples.coordinates, kriging.residuals, kriging.covariance
        )
        for axes, one, title, unit in zip(panels, found, titles, units):
            axes.scatter(one.distance, one.measured, s=18, color=plots.MAIN, label=tr("samples"))
            axes.plot(
                one.distance, one.modelled * kriging.varies, color=plots.ACCENT, label=tr("model")
            )
            axes.set_title(title, fontsize=10)
            label_variogram(axes, unit)


def closing(page: Page, outcome: Outcome, kriging: FittedKriging, text: str, model: str) -> Page:
    """The model's `text`, validation, and the methods with a sentence on the `model`."""
    page.text(tr("To use this model again, give this text as VARIOGRAM, with the same transform:"))
    page.code(text)
    used = tr("Each prediction used {samples}.", samples=kriging.neighbourhood.describe())
    page.text(used)
    if outcome.validations:
        validation_section(page, outcome.label, outcome.validations)
    methods_section(page, outcome, model=(model, used))
    return page
