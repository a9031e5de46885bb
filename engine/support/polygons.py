"""Weighted points that stand for a polygon, however thin or holed it is."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .arrays import Array, ragged

#: Closed rings: the outline, and then any holes.
Rings = Sequence[Array]


def area_of(rings: Rings) -> float:
    """Less its holes."""
    areas = []
    for ring in rings:
        x, y = (ring - ring[0]).T
        areas.append(abs(float(x[:-1] @ y[1:] - x[1:] @ y[:-1])) / 2)
    return max(areas[0] - sum(areas[1:]), 0.0)


def fill(rings: Rings, count: float) -> tuple[Array, Array]:
    """About `count` points, and their shares of the area.

    Lines cross the polygon's long axis at even steps, and each stretch inside it is divided evenly.
    """
    origin, area = rings[0].mean(axis=0), area_of(rings)
    edges = np.diff(rings[0], axis=0) @ [1, 1j]
    angle = np.angle(np.sum(edges**2)) / 2  # long edges agree on twice the angle of the axis
    axes = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    turned = [(ring - origin) @ axes for ring in rings]
    starts, ends = np.vstack([r[:-1] for r in turned]), np.vstack([r[1:] for r in turned])
    low, length = turned[0][:, 0].min(), np.ptp(turned[0][:, 0])
    step = max(math.sqrt(area / count), 1e-9 * length)
    lines = int(np.clip(round(length / step), 1, max(count, 1)))
    xs = low + (np.arange(lines) + 0.5) * length / lines
    line, edge = np.nonzero((starts[:, 0] <= xs[:, None]) != (ends[:, 0] <= xs[:, None]))
    first, change = starts[edge], (ends - starts)[edge]
    ys = first[:, 1] + (xs[line] - first[:, 0]) * change[:, 1] / change[:, 0]
    order = np.lexsort((ys, line))
    line, bottoms, heights = line[order][::2], ys[order][::2], np.diff(ys[order])[::2]
    parts = np.maximum(np.round(heights / step), 1).astype(int)
    stretch, place = ragged(parts)
    shares = (heights / parts)[stretch]
    points = np.c_[xs[line[stretch]], bottoms[stretch] + (place + 0.5) * shares]
    shares = shares + 1e-300
    return origin + points @ axes.T, shares / shares.sum()
