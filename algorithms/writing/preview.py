"""A small copy of a raster, taken while it is written."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...engine.support.arrays import Array
from ..reading.grid import Grid, Window

PREVIEW_CELLS = 500


class Preview:
    """Every nth cell of a raster, for its colours and the report; and its true extremes."""

    def __init__(self, grid: Grid, most: int = PREVIEW_CELLS) -> None:
        self.grid = grid
        self._step = -(-max(grid.columns, grid.rows) // most)
        self.cells = np.full((-(-grid.rows // self._step), -(-grid.columns // self._step)), np.nan)
        self.low, self.high = np.inf, -np.inf

    def add(self, window: Window, values: Array) -> None:
        """Take in one window's values."""
        self.low = np.fmin(self.low, np.fmin.reduce(values))
        self.high = np.fmax(self.high, np.fmax.reduce(values))
        step = self._step
        top, left = -window.row % step, -window.column % step
        kept = values.reshape(window.rows, -1)[top::step, left::step]
        row, column = -(-window.row // step), -(-window.column // step)
        self.cells[row : row + kept.shape[0], column : column + kept.shape[1]] = kept

    @property
    def empty(self) -> bool:
        """Whether every cell is NoData."""
        return bool(self.low > self.high)

    def values(self) -> Array:
        """The sampled values, with both extremes."""
        known = self.cells[~np.isnan(self.cells)]
        return np.r_[self.low, known[:: len(known) // 20_000 | 1], self.high]


def values_of(previews: Sequence[Preview]) -> Array:
    """Values that stand for several bands, each counting alike, with all their extremes."""
    each = [one.values() for one in previews if not one.empty]
    count = min(map(len, each))
    return np.concatenate([np.r_[one[:: len(one) // count], one[-1]] for one in each])
