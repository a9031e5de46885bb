"""How a variogram changes across the map."""

from __future__ import annotations

import numpy as np

from ...engine.methods.local_kriging import FittedLocalKriging
from ...engine.support.arrays import diameter, shuffled
from ...engine.support.language import tr
from ...engine.support.thinning import spaced
from . import plots
from .page import Page, number

_ACROSS = 16


def ellipses_section(page: Page, fitted: FittedLocalKriging, unit: str) -> None:
    """The ellipses at some samples, the sill at all, and how far each setting varies."""
    points = fitted.samples.coordinates
    apart, found = diameter(points) / _ACROSS, fitted.parameters(points)
    rows = spaced(points, apart, shuffled(points, 0))
    _, reach, ratio, azimuth, _ = found[:, rows]
    scale, turns = (
        0.5 * apart / (np.quantile(reach, 0.9) or 1.0),
        np.linspace(0, 2 * np.pi, 40)[:, None],
    )
    rims = (
        scale
        * reach
        * (np.cos(turns) + 1j * ratio * np.sin(turns))
        * np.exp(1j * np.radians(90 - azimuth))
    )
    page.heading(tr("How the ground changes"))
    caption = tr(
        "Values are alike within each ellipse, which is drawn at {share} times its size. The sill "
        "is after any transform.",
        share=number(scale, 2),
    )
    uneven = bool(np.ptp(found[0]) > 1e-9 * found[0].max())
    with page.figure(caption, 1 + uneven, height=4.4) as (left, *right):
        left.plot(
            points[rows, 0] + rims.real, points[rows, 1] + rims.imag, color=plots.MAIN, linewidth=1
        )
        plots.as_map(left, tr("Range and direction"))
        left.set_xlabel(unit)
        for axes in right:
            plots.draw_points(axes, points, found[0], tr("Partial sill"))
    names = tr("Partial sill"), tr("Long range ({unit})", unit=unit), tr("Ratio"), tr("Nugget")
    page.table(
        (tr("At the samples"), tr("Least"), tr("Median"), tr("Most")),
        [(name, *np.quantile(row, [0, 0.5, 1])) for name, row in zip(names, found[[0, 1, 2, 4]])],
    )
