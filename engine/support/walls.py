"""Line segments on a lattice of unit cells, and exact tests of what crosses them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .arrays import Array, ragged, slices
from .progress import checkpoint


def segments_of(lines: Sequence[Array]) -> Array:
    """The two ends of every segment of some lines or closed rings."""
    pairs = [np.stack([line[:-1], line[1:]], axis=1) for line in map(np.asarray, lines)]
    return np.concatenate([np.empty((0, 2, 2)), *pairs])


def enclosed_nodes(segments: Array, shape: tuple[int, int]) -> Array:
    """Which nodes of the lattice lie inside an odd number of the rings."""
    low, high = np.ceil(np.sort(segments[:, :, 1], axis=1).clip(0, shape[1])).astype(int).T
    which, rank = ragged(high - low)
    start, change, row = (
        segments[which, 0],
        np.diff(segments[which], axis=1)[:, 0],
        low[which] + rank,
    )
    column = np.ceil(start[:, 0] + (row - start[:, 1]) * change[:, 0] / change[:, 1])
    crossings = np.zeros((shape[0] + 1, shape[1]), dtype=np.uint8)
    np.add.at(crossings, (column.clip(0, shape[0]).astype(int), row), 1)
    return np.cumsum(crossings[:-1], axis=0, dtype=np.uint8) % 2 == 1


def _left_of(start: Array, end: Array, points: Array) -> Array:
    along, to = end - start, points - start
    return along[:, 0] * to[:, 1] > along[:, 1] * to[:, 0]


class Walls:
    """A cell is numbered as its lower left node, which is `x * shape[1] + y`."""

    def __init__(self, segments: Array, shape: tuple[int, int]) -> None:
        self._segments, last = segments, np.array(shape) - 2
        start, change = segments[:, 0], segments[:, 1] - segments[:, 0]
        slope = np.where(np.abs(change) < 1e-12, 1e-12, change)
        limits = np.sort([(-1 - start) / slope, (shape - start) / slope], axis=0)
        enter, leave = limits[0].max(axis=1).clip(0, 1), limits[1].min(axis=1).clip(0, 1)
        span = np.maximum(leave - enter, 0.0)
        pieces = np.ceil(1.01 * span * np.abs(change).max(axis=1)).astype(int)
        which, rank = ragged(pieces)
        shares = enter[which] + (rank + np.array([[0], [1]])) * (span[which] / pieces[which])
        ends = np.floor(start[which] + shares[..., None] * change[which]).clip(0, last).astype(int)
        cells = np.array([x * shape[1] + y for x in ends[..., 0] for y in ends[..., 1]], np.int64)
        self._cells, self._members = np.divmod(
            np.unique(cells * len(segments) + which), max(len(segments), 1)
        )
        #: The cells that a wall may pass through.
        self.cells = np.unique(self._cells)

    def crossings(self, cells: Array, starts: Array, ends: Array) -> Array:
        """How many walls each of some segments crosses. Each lies within its one of `cells`."""
        first, last = (np.searchsorted(self._cells, cells, side) for side in ("left", "right"))
        counts, busy = np.zeros(len(cells), dtype=int), np.flatnonzero(last > first)
        for part in slices(len(busy), 4000):
            checkpoint()
            rows = busy[part]
            which, rank = ragged((last - first)[rows])
            a, b = self._segments[self._members[first[rows][which] + rank]].swapaxes(0, 1)
            p, q = starts[rows][which], ends[rows][which]
            crossed = (_left_of(a, b, p) != _left_of(a, b, q)) & (
                _left_of(p, q, a) != _left_of(p, q, b)
            )
            counts[rows] = np.bincount(which, crossed, len(rows))
        return counts
