"""The report of averages over areas."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...engine.kriging import FittedKriging
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.packages import LazyModule
from ..reading.areas import Areas
from . import plots
from .methods import methods_section
from .page import Page, number
from .results import Outcome
from .validation import validation_section
from .variogram import variogram_section

_collections = LazyModule("matplotlib.collections")
_LISTED = 15


def areas_report(
    outcome: Outcome, areas: Areas, columns: Mapping[str, Array], level: float | None, side: str
) -> Page:
    """The findings, maps of the areas, the highest of them, the model and its validation."""
    page, means = Page(), columns["predicted"]
    known = np.flatnonzero(np.isfinite(means))
    page.lead(
        tr(
            "The means of {count:,} area(s) run from {low} to {high}, with a typical standard "
            "deviation of {sd}.",
            count=len(known),
            low=number(means[known].min(), 3),
            high=f"{number(means[known].max(), 3)} {outcome.units}".strip(),
            sd=number(float(np.median(columns["sd"][known])), 3),
        )
    )
    if level is not None:
        chances, sure = columns["probability"][known], (1 + outcome.confidence / 100) / 2
        page.lead(
            tr(
                "With a probability of {sure:.0%} or more, the mean lies {side} {level:g} in "
                "{yes:,} of them, and does not in {no:,}. The other {open:,} need more samples.",
                sure=sure,
                side=tr("below") if side == "below" else tr("above"),
                level=level,
                yes=(chances >= sure).sum(),
                no=(chances <= 1 - sure).sum(),
                open=((chances < sure) & (chances > 1 - sure)).sum(),
            )
        )
    if outcome.verdict:
        page.lead(
            tr("Validation is of single points. An area's average is far surer than they are."),
            *outcome.verdict,
        )
    page.heading(tr("Maps"))
    with page.figure(tr("Each area's outline, filled; holes are not drawn."), 2, height=4.4) as (
        left,
        right,
    ):
        _draw(left, areas, means, "value", tr("Mean"))
        if level is None:
            _draw(right, areas, columns["sd"], "uncertainty", tr("Uncertainty"))
        else:
            _draw(right, areas, columns["probability"], "probability", tr("Probability"))
    page.heading(tr("The highest means"))
    rows = known[np.argsort(-means[known], kind="stable")[:_LISTED]]
    page.table(
        (tr("Row"), *columns), [(row + 1, *(one[row] for one in columns.values())) for row in rows]
    )
    variogram_section(
        page,
        outcome.fitted.part(FittedKriging),
        outcome.survey.space.unit,
        estimates=outcome.survey.samples.censored,
    )
    if outcome.validations:
        validation_section(page, outcome.label, outcome.validations)
    methods_section(page, outcome)
    return page


def _draw(axes: Any, areas: Areas, values: Array, ramp: str, title: str) -> None:
    if not _collections.installed():
        return
    rows = np.argsort(-np.nan_to_num(areas.sizes))  # the small on top
    outlines = [(row, rings[0]) for row in rows for rings in areas.parts[row]]
    shading = plots.Shading(values, ramp)
    shapes = _collections.PolyCollection(
        [ring for _, ring in outlines],
        array=shading.position(values[[row for row, _ in outlines]]),
        cmap=shading.options["cmap"],
        edgecolors="white",
        linewidths=0.3 * (len(outlines) < 1000),
    )
    shapes.set_clim(0, 1)
    axes.add_collection(shapes)
    axes.autoscale_view()
    shading.legend(axes, shapes)
    plots.as_map(axes, title)
