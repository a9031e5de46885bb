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


def declustering_report(
    survey: Survey,
    weights: Array,
    scan: CellScan | None,
    rows: list[list[Any]],
    used: float,
) -> Page:
    """`rows` are the statistics, and `used` is the cell size if there was a scan."""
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
    caption = tr("Samples in clusters weigh less.")
    if scan:
        caption += " " + tr(
            "The dashed line marks the cell size used; a good one is near the spacing of the "
            "sparse samples."
        )
    with page.figure(caption, 1 + bool(scan), height=4.2) as panels:
        plots.draw_points(panels[0], survey.space.flat(survey.samples.coordinates), weights, "")
        if scan:
            size = tr("Cell size ({unit})", unit=survey.space.unit)
            plots.draw_curve(
                panels[1],
                scan.sizes,
                scan.means,
                used,
                size,
                tr("Declustered mean"),
            )
    return page
