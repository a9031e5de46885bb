"""Several rasters as one table of cells, on the grid of the first."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from osgeo import gdal

from ...engine import KrigboxError
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.progress import track
from ..host.layers import RasterSource, VectorSource
from ..host.log import Log
from .layout import adopt_grid
from .meaning import likely_codes
from .polygons import Polygons
from .rasters import RasterSampler
from .space import Space

_MOST_VALUES = 100_000_000


def _name_of(source: RasterSource) -> str:
    """In a model, a map of ours is named as its output, and so takes its field's name instead."""
    with suppress(RuntimeError, AttributeError):
        if source.name.startswith("OUTPUT"):
            return gdal.Open(source.path).GetMetadataItem("KRIGBOX_FIELD") or source.name
    return source.name


class RasterTable:
    """`table` has a row for each cell that is `inside`: within the mask, and with every value."""

    def __init__(
        self, sources: Sequence[RasterSource], mask: VectorSource | None, operations: Any, log: Log
    ) -> None:
        self.grid = grid = adopt_grid(sources[0], sources[0].crs, log)
        self.names = list(map(_name_of, sources))
        if grid.cells * len(sources) > _MOST_VALUES:
            raise KrigboxError(
                tr(
                    "The rasters would have {count:,} values on the grid of the first; the limit "
                    "is {most:,}. Put a coarser one first.",
                    count=grid.cells * len(sources),
                    most=_MOST_VALUES,
                )
            )
        self.space = Space(grid.crs, grid.box, operations)
        xy = grid.centres(grid.whole)
        inside = np.ones(len(xy), dtype=bool)
        if mask is not None:
            inside = ~np.isnan(Polygons(mask, self.space, grid.crs).codes_in(grid, grid.whole))
        columns = []
        for source in track(sources):
            columns.append(RasterSampler(source, operations).at(xy, grid.crs))
            before, inside = inside.sum(), inside & np.isfinite(columns[-1])
            self._check(source, columns[-1][inside], before if len(columns) > 1 else 0, log)
        self.inside = inside.reshape(grid.rows, grid.columns)
        self.table = np.column_stack([column[inside] for column in columns])

    def _check(self, source: RasterSource, values: Array, before: int, log: Log) -> None:
        if not len(values):
            raise KrigboxError(
                tr(
                    "'{name}' has no data where the mask and the rasters before it have. Check "
                    "that they overlap, and their CRS.",
                    name=source.name,
                )
            )
        if len(values) < 0.95 * before:
            log.warn(
                tr(
                    "'{name}' has no data on {share:.0%} of the ground, which gets no zone.",
                    name=source.name,
                    share=1 - len(values) / before,
                )
            )
        if (codes := values[likely_codes(values)]).size:
            log.warn(
                tr(
                    "'{name}' holds {code:.10g}, which looks like a code for no data but is used "
                    "as a value. Declare it in the layer's properties, under Transparency.",
                    name=source.name,
                    code=codes[0],
                )
            )
        if not np.ptp(values):
            log.warn(
                tr(
                    "'{name}' is the same everywhere, and has no part in the zones.",
                    name=source.name,
                )
            )
        if len(source.bands) > 1:
            log.inform(tr("Only the first band of '{name}' is read.", name=source.name))

    def cell_areas(self) -> Array:
        """The area on the ground of a cell in each row."""
        grid, space = self.grid, self.space
        middle = np.full(grid.rows, grid.box[:, 0].mean())
        xy = np.c_[middle, grid.top - (np.arange(grid.rows) + 0.5) * grid.height]
        sides = [
            space.cartesian(xy + step / 2) - space.cartesian(xy - step / 2)
            for step in np.diag([grid.width, grid.height])
        ]
        return np.prod(np.linalg.norm(sides, axis=2), axis=0) * space.distortion.areas(
            space.cartesian(xy)
        )
