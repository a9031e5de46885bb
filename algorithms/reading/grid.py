"""The output grid: north-up cells, and the windows in which they are computed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...engine.support.arrays import Array

TILE = 256


class Window(NamedTuple):
    """A rectangle of cells, in the order of GDAL's arguments."""

    column: int
    row: int
    columns: int
    rows: int


@dataclass(frozen=True)
class Grid:
    """`left` and `top` are cell edges; `width` and `height` are those of one cell."""

    crs: Any
    left: float
    top: float
    width: float
    height: float
    columns: int
    rows: int

    @staticmethod
    def covering(crs: Any, box: Array, width: float, height: float) -> Grid:
        """Cells from the box's top-left corner, grown right and down to whole cells."""
        counts = (box[1] - box[0]) / [width, height]
        columns, rows = (max(math.ceil(count - 1e-7), 1) for count in counts)
        return Grid(crs, float(box[0, 0]), float(box[1, 1]), width, height, columns, rows)

    @property
    def cells(self) -> int:
        """The number of cells."""
        return self.columns * self.rows

    @property
    def box(self) -> Array:
        """The lower-left and upper-right corners."""
        right, bottom = self.left + self.columns * self.width, self.top - self.rows * self.height
        return np.array([[self.left, bottom], [right, self.top]])

    @property
    def geotransform(self) -> tuple[float, ...]:
        """The placement, as GDAL takes it."""
        return self.left, self.width, 0.0, self.top, 0.0, -self.height

    @property
    def whole(self) -> Window:
        """All cells as one window."""
        return Window(0, 0, self.columns, self.rows)

    @property
    def window_count(self) -> int:
        """How many windows there are."""
        return -(-self.columns // TILE) * -(-self.rows // TILE)

    def windows(self) -> Iterator[Window]:
        """Tiles that cover the grid."""
        for row in range(0, self.rows, TILE):
            for column in range(0, self.columns, TILE):
                yield Window(
                    column, row, min(TILE, self.columns - column), min(TILE, self.rows - row)
                )

    def part(self, window: Window) -> Grid:
        """A window as a grid of its own."""
        left, top = self.left + window.column * self.width, self.top - window.row * self.height
        return replace(self, left=left, top=top, columns=window.columns, rows=window.rows)

    def centres(self, window: Window) -> Array:
        """The cell centres of a window, row by row from the top."""
        centres = np.empty((window.rows, window.columns, 2))
        centres[..., 0] = self.left + (window.column + 0.5 + np.arange(window.columns)) * self.width
        down = window.row + 0.5 + np.arange(window.rows)
        centres[..., 1] = self.top - down[:, None] * self.height
        return centres.reshape(-1, 2)

    def resampled(self, factor: float) -> Grid:
        """The same area, with cells about `factor` times as large."""
        columns, rows = (max(round(count / factor), 1) for count in (self.columns, self.rows))
        width, height = self.width * self.columns / columns, self.height * self.rows / rows
        return replace(self, width=width, height=height, columns=columns, rows=rows)


def box_of(xy: Array) -> Array:
    """The lower-left and upper-right corners of some points."""
    return np.array([np.nanmin(xy, axis=0), np.nanmax(xy, axis=0)])


def round_size(size: float, up: bool = False) -> float:
    """The nearest 1, 2 or 5 times a power of ten below `size`, or above it."""
    power = math.floor(math.log10(size))
    steps = [float(f"{digit}e{power}") for digit in (0.5, 1, 2, 5, 10, 20)]
    return min(s for s in steps if s >= size) if up else max(s for s in steps if s <= size)
