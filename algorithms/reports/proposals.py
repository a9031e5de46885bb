"""The report of where to sample next."""

from __future__ import annotations

import numpy as np

from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..reading.survey import Survey
from . import plots
from .page import Page, number


def proposal_report(
    survey: Survey,
    chosen: Array,
    columns: dict[str, Array],
    threshold: float | None,
) -> Page:
    """`chosen` are the proposed places in order, and `columns` their attributes."""
    page = Page()
    what = (
        tr("the mean variance of the map")
        if threshold is None
        else tr("the doubt about where {level:g} is exceeded", level=threshold)
    )
    page.lead(
        tr(
            "These {count} samples are expected to lower {what} by {total:.1f}%. The first gives "
            "{first:.2g}% and the last {last:.2g}%. Take them in order, and stop when the gain no "
            "longer pays.",
            count=len(chosen),
            what=what,
            total=columns["total_pct"][-1],
            first=columns["gain_pct"][0],
            last=columns["gain_pct"][-1],
        )
    )
    page.heading(tr("Proposed samples"))
    flat = survey.space.flat
    with page.figure(
        tr("The proposals, numbered by rank, among the samples; and their gain together."),
        2,
        height=4.4,
    ) as (where, gain):
        plots.draw_points(where, flat(survey.samples.coordinates), survey.samples.values, "")
        where.scatter(
            *flat(chosen).T, marker="P", s=60, color=plots.ACCENT, edgecolors="white", zorder=4
        )
        for rank, xy in enumerate(flat(chosen)[:30], 1):
            where.annotate(
                str(rank), xy, xytext=(4, 4), textcoords="offset points", fontsize=8, zorder=5
            )
        gain.plot(
            np.r_[0, columns["rank"]],
            np.r_[0, columns["total_pct"]],
            "o-",
            color=plots.MAIN,
            markersize=3,
        )
        gain.set(xlabel=tr("New samples"), ylabel=tr("Expected gain (%)"))
    exact = {axis: [number(value, 9) for value in columns[axis]] for axis in "xy"}
    page.table(columns, list(zip(*{**columns, **exact}.values()))[:100])
    return page
