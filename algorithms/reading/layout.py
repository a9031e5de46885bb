"""The output grid that the parameters ask for, or that suits the samples."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...engine import KrigboxError
from ...engine.support.arrays import Array
from ...engine.support.ground import separate_fields
from ...engine.support.language import tr
from ..host.layers import RasterSource
from ..host.log import Log
from .grid import Grid, box_of, round_size
from .polygons import Polygons
from .rasters import lies_north_up
from .space import Space

_MARGIN = 0.03
_FEWEST_IN_A_FIELD, _MOST_USUAL_CELLS = 5, 4_000_000
# Beyond about 75 degrees of latitude, cells that are square in degrees are slivers on the ground.
_POLAR_STRETCH = 4.0


def adopt_grid(template: RasterSource, crs: Any, log: Log) -> Grid:
    """The grid of a template raster."""
    box, columns, rows = template.extent, template.columns, template.rows
    if not columns or not rows:
        raise KrigboxError(tr("The template has no cells of its own. Choose a raster file."))
    if not lies_north_up(template):
        log.warn(
            tr(
                "The template is rotated or lies south up. The outputs lie north up over the same "
                "ground, so their rows and columns do not match its own. To get grids that match, "
                "pass the template through 'Warp (reproject)' first, and use the result."
            )
        )
    width, height = box.width() / columns, box.height() / rows
    return Grid(crs, box.xMinimum(), box.yMaximum(), width, height, columns, rows)


def lay_out_grid(
    size: float | None, extent: Any, space: Space, samples: Array, mask: Polygons | None
) -> Grid:
    """A grid in the samples' CRS over the extent, else the mask, else the samples."""
    around = box_of(samples)
    stretch = _stretch(around, space.crs)
    if extent is not None:
        box = _extent_box(extent, space)
    elif mask:
        box = box_of(mask.boxes.reshape(-1, 2))
    else:
        margin = _MARGIN * (np.ptp(around, axis=0) / stretch).max() * stretch
        box = around + np.array([-margin, margin])
    side = float((np.ptp(box, axis=0) / stretch).max())
    spacing = np.sqrt((np.ptp(around, axis=0) / stretch).prod() / len(samples))
    usual = np.clip(spacing / 2, side / 1500, side / 200)
    fields = [
        rows for rows in separate_fields(samples / stretch) if len(rows) >= _FEWEST_IN_A_FIELD
    ]
    if len(fields) > 1:  # the land between them must not set the size
        sides = np.array([np.ptp(samples[rows], axis=0) / stretch for rows in fields])
        wanted = min(
            np.sqrt(sides.prod(axis=1).sum() / len(samples)) / 2, sides.max(axis=1).min() / 25
        )
        finest = np.sqrt((np.ptp(box, axis=0) / stretch).prod() / _MOST_USUAL_CELLS)
        usual = min(usual, max(wanted, round_size(max(finest, side / 20_000), up=True)))
    usual = usual * stretch
    cell = np.array([round_size(size) for size in usual.tolist()])
    if size is not None:
        largest = 90 if space.crs.isGeographic() else math.inf
        _require_suitable(size, cell[1], side, min(side, largest) if extent is None else largest)
        cell[:] = size
    if extent is None and not mask:
        box = _snapped(box, cell, space.crs)
    return Grid.covering(space.crs, box, *cell.tolist())


def _stretch(box: Array, crs: Any) -> Array:
    """The proportions of a default cell: square, but wider in degrees near a pole."""
    if not crs.isGeographic() or box[0, 1] <= 0 <= box[1, 1]:
        return np.ones(2)
    wider = 1 / math.cos(math.radians(np.abs(box[:, 1]).min()))
    return np.array([wider if wider > _POLAR_STRETCH else 1.0, 1.0])


def _require_suitable(size: float, usual: float, side: float, largest: float) -> None:
    if not side * 1e-12 < size <= largest:
        raise KrigboxError(
            tr(
                "A cell size of {size:g} does not suit a map {side:.4g} across. It is in the "
                "units of the output CRS, degrees if that is geographic: try {usual:g}.",
                size=size,
                side=side,
                usual=usual,
            )
        )


def _snapped(box: Array, cell: Array, crs: Any) -> Array:
    """The box with its edges on multiples of the cell, and on the globe."""
    box = np.array([np.floor(box[0] / cell), np.ceil(box[1] / cell)]) * cell
    if crs.isGeographic():
        box[:, 1] = np.clip(box[:, 1], -90, 90)
        if np.ptp(box[:, 0]) > 360:
            box[:, 0] = -180, 180
    return box


def _extent_box(extent: Any, space: Space) -> Array:
    box = np.array([[extent.xMinimum(), extent.yMinimum()], [extent.xMaximum(), extent.yMaximum()]])
    if not extent.crs().isValid() or extent.crs() == space.crs:
        return box
    corners = box[[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], [0, 1]]
    ring = np.vstack([np.linspace(a, b, 50) for a, b in zip(corners, corners[1:])])
    ring = space.outline(ring, extent.crs(), space.crs)
    if len(ring) < 3:
        raise KrigboxError(tr("The extent has no place in the output CRS. Check its own CRS."))
    return box_of(ring)
