"""Boxes that follow the samples, and smooth weights that blend one box into the next.

A box is halved until the nearest samples to its centre reach well past its corners. Boxes are
therefore small in a cluster and large in a gap, and never depend on where one predicts.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..support.arrays import Array, slices
from ..support.parallel import quiet_map

#: How far the samples of a box must reach, in half-diagonals.
_REACH = 1.5
#: How far a box's weight extends beyond it, as a share of its width.
_MARGIN = 0.13
_WIDEST_MARGIN = 0.45
#: A box has a gap if a point in it is this far from any sample, as a share of the reach.
_GAP = 0.45
_DEEPEST = 70


class Shares(NamedTuple):
    """Leaf `leaves[i]` has the `counts[i]` entries of `rows` and `weights` from `starts[i]` on."""

    leaves: Array
    starts: Array
    counts: Array
    rows: Array
    weights: Array

    def blend(self, values: Array) -> Array:
        """Each point's weighted mean of the values of its entries."""
        return np.bincount(self.rows, self.weights * values) / np.bincount(self.rows, self.weights)


class Partition:
    """A binary tree of boxes for the points in `tree`, each leaf served by `count` of them.

    `overlap` scales the margins over which the leaves blend.
    """

    def __init__(self, tree: Any, count: int, overlap: float = 1.0) -> None:
        self._tree, self._count = tree, count
        # The root is four times the padded extent, so that its splits fall on the extent's edges
        # and the boxes grow gradually away from the data.
        half = (tree.maxes - tree.mins) / 2
        usual = np.median(self._distance(tree.data[:: max(1, tree.n // 64)], count))
        half = np.maximum(half + usual / 2, 1e-3 * half.max())
        half *= 2.0 ** np.floor(np.log2(half.max() / half))
        centres, half = (tree.maxes + tree.mins)[None] / 2, 4 * half
        levels: list[tuple[Array, ...]] = []
        while len(centres):
            reach = self._distance(centres, count) / np.linalg.norm(half)
            split = (reach < _REACH) & (len(levels) < _DEEPEST)
            axis = int(np.argmax(half))
            halves = np.tile(half, (len(centres), 1))
            levels.append((centres, halves, reach, np.where(split, axis, -1)))
            half = half / (1 + np.eye(len(half))[axis])
            step = np.eye(len(half))[axis] * half
            pairs = np.stack([centres[split] - step, centres[split] + step], axis=1)
            centres = pairs.reshape(-1, len(half))
        self.centres, self._halves, reach, self._axes = map(np.concatenate, zip(*levels))
        inner = self._axes >= 0
        self._first_child = 2 * np.cumsum(inner) - 1
        #: Each box's half-diagonal, and the most that a point in a leaf is from a sample.
        self.radii, self.emptiest = np.linalg.norm(self._halves, axis=1), self._emptiest(~inner)
        #: The size of each leaf's gap, in usual reaches of a patch; zero if it has none.
        self.gaps = self.emptiest * (self.emptiest > _GAP * reach * self.radii) / (usual or 1.0)
        # A weight must end inside the box's own samples, or it would blur those of its neighbours.
        roomy = np.clip((reach / 1.1 - 1) / 2, _MARGIN, _WIDEST_MARGIN)
        self._margins = (
            2 * overlap * self._halves * np.where(self.gaps > 0, roomy, _MARGIN)[:, None]
        )
        self._low = self.centres - self._halves - self._margins
        self._high = self.centres + self._halves + self._margins
        self._limits = (self.centres[0] - self._halves[0], self.centres[0] + self._halves[0])
        for node in np.flatnonzero(inner)[::-1]:
            children = slice(self._first_child[node], self._first_child[node] + 2)
            self._low[node] = self._low[children].min(axis=0)
            self._high[node] = self._high[children].max(axis=0)

    def _distance(self, points: Array, rank: int) -> Array:
        parts = quiet_map(
            lambda rows: self._tree.query(points[rows], k=[rank])[0][:, 0],
            slices(len(points), 2000),
        )
        return np.concatenate(parts)

    def _emptiest(self, leaves: Array) -> Array:
        centres, halves = self.centres[leaves], self._halves[leaves]
        dimensions = centres.shape[1]
        steps = np.vstack([np.zeros(dimensions), np.eye(dimensions), -np.eye(dimensions)])
        emptiest = np.zeros(len(leaves))
        emptiest[leaves] = np.max([self._distance(centres + s * halves, 1) for s in steps], axis=0)
        return emptiest

    def shares(self, points: Array) -> Shares:
        """The leaves that bear on the points, and how much."""
        columns = np.ascontiguousarray(np.clip(points, *self._limits).T)
        leaves, found = zip(*self._leaves_near(columns))
        leaf, rows = np.repeat(leaves, [len(rows) for rows in found]), np.concatenate(found)
        weights = np.ones(len(rows))
        for along, *box in zip(columns, self.centres.T, self._halves.T, self._margins.T):
            centre, half, margin = (size[leaf] for size in box)
            depth = np.clip((half + margin - np.abs(along[rows] - centre)) / (2 * margin), 0, 1)
            # Smoothstep: level at both ends, so that neither the map nor its slope has a seam.
            weights *= depth * depth * (3 - 2 * depth)
        leaf, rows, weights = (array[weights > 0] for array in (leaf, rows, weights))
        starts = np.flatnonzero(np.diff(leaf, prepend=-1))
        return Shares(leaf[starts], starts, np.diff(starts, append=len(rows)), rows, weights)

    def _leaves_near(self, columns: Array) -> Iterator[tuple[int, Array]]:
        pending = [(0, np.arange(columns.shape[1]))]
        while pending:
            node, rows = pending.pop()
            axis, child = self._axes[node], self._first_child[node]
            if axis < 0:
                yield node, rows
            elif len(rows):
                along = columns[axis].take(rows)
                pending.append((child + 1, rows[along > self._low[child + 1, axis]]))
                pending.append((child, rows[along < self._high[child, axis]]))
