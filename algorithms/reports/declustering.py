"""The report of the decluster algorithm."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine.core.declustering import CellScan
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..reading.survey import Survey
from . import plots
from .page import Page, number
from .weighting import weighting_section

_MOST_CURVES = 13


def declustering_report(
    survey: Survey,
    weights: Array,
    scans: dict[str, CellScan],
    rows: list[list[Any]],
    given: float | None,
) -> Page:
    """`rows` are the statistics, `scans` are by domain, and `given` is the user's cell size."""
    page, values = Page(), survey.samples.values
    page.lead(
        tr(
            "The declustered mean is {fair}, against {plain} for the raw samples. The weights run "
            "from {low} to {high}.",
            fair=number(float(np.average(values, weights=weights))),
            plain=number(values.mean()),
            low=number(weights.min(), 2),
            high=number(weights.max(), 2),
        )
    )
    weighting_section(page, values, values, weights, tr("declustered"), rows)
    page.heading(tr("Weights"))
    with page.figure(tr("Samples in clusters weigh less."), height=4.2) as (axes,):
        plots.draw_points(axes, survey.space.flat(survey.samples.coordinates), weights, "")
    caption = tr(
        "The dashed line marks the cell size used. A good one is near the spacing of the sparse "
        "samples, and need not be where the mean moves most."
    )
    size = tr("Cell size ({unit})", unit=survey.space.unit)
    for name, scan in list(scans.items())[:_MOST_CURVES]:
        page.heading(tr("Mean by cell size: {domain}", domain=name))
        with page.figure(caption, height=3.0) as (axes,):
            used = given or scan.best
            plots.draw_curve(axes, scan.sizes, scan.means, used, size, tr("Declustered mean"))
    return page
