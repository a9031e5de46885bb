"""The nearest points in each sector around a place, however far away they are.

Sectors run clockwise from north, and each includes its first edge.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .arrays import Array, slices
from .distances import squared_lengths
from .errors import KrigboxError
from .language import tr
from .progress import checkpoint

_BRANCHES = 4
# A step along each edge, in whole numbers so that the points of a grid fall exactly on it.
_EDGES = np.array([(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)], float)


class Sectors:
    """Finds `each` of the points of a k-d tree in every one of `count` sectors."""

    def __init__(self, tree: Any, count: int, each: int) -> None:
        if tree.m != 2:
            raise KrigboxError(
                tr(
                    "Sectors need samples on a plane, which these are not. Leave SECTORS at 1, or "
                    "project the samples."
                )
            )
        self.count, self._each, self._points = count, each, tree.data
        self._edges, self._order, self._leaf = _EDGES[:: 8 // count], tree.indices, max(each + 1, 8)
        # A tree of runs in the k-d tree's order, with the least and most of their measures.
        low = high = self._measures(tree.data[self._order])
        self._levels: list[tuple[Array, Array]] = []
        while not self._levels or len(low) > _BRANCHES:
            starts = np.arange(0, len(low), _BRANCHES if self._levels else self._leaf)
            low, high = np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)
            self._levels.insert(0, (low, high))

    def _measures(self, points: Array) -> Array:
        """How far each point lies to the right of each edge, and then its coordinates."""
        sides = points[..., :1] * self._edges[:, 1] - points[..., 1:] * self._edges[:, 0]
        return np.concatenate([sides, points], axis=-1)

    def _sector_of(self, places: Array, found: Array) -> Array:
        """Of a row of points around each place. One at the place itself is in the first."""
        right = self._measures(self._points[found]) >= self._measures(places)[:, None]
        right = right[..., : self.count]
        return (right & ~np.roll(right, -1, axis=-1)).argmax(axis=-1)

    def share(
        self,
        places: Array,
        distances: Array,
        found: Array,
        total: int,
        reach: float,
        own: Array | None,
    ) -> tuple[Array, Array]:
        """Choose `total` for each place, starting from more than that of its nearest points."""
        sectors = self._sector_of(places, found.clip(max=len(self._points) - 1))
        first, short = np.zeros(found.shape, dtype=bool), []
        for sector in range(self.count):
            inside = (sectors == sector) & np.isfinite(distances)
            rank = np.cumsum(inside, axis=1)
            first |= inside & (rank <= self._each)
            short.append((rank[:, -1] < self._each) & np.isfinite(distances[:, -1]))
        further = np.full((len(places), self.count, self._each), np.inf)
        others = np.zeros(further.shape, dtype=found.dtype)
        for sector, rows in enumerate(map(np.flatnonzero, short)):
            for part in (rows[some] for some in slices(len(rows), 1024)):
                mine = np.full(len(part), -1) if own is None else own[part]
                further[part, sector], others[part, sector] = self._nearest_in(
                    sector, places[part], reach, mine
                )
        further, others = (array.reshape(len(places), -1) for array in (further, others))
        further[(others[:, :, None] == found[:, None, :]).any(axis=2)] = np.inf  # known already
        distances, found = np.hstack([distances, further]), np.hstack([found, others])
        first = np.hstack([first, np.isfinite(further)])
        chosen = np.lexsort((distances, ~first))[:, :total]
        distances, found = (np.take_along_axis(a, chosen, 1) for a in (distances, found))
        order = np.argsort(distances, axis=1, kind="stable")
        return np.take_along_axis(distances, order, 1), np.take_along_axis(found, order, 1)

    def _nearest_in(
        self, sector: int, places: Array, reach: float, own: Array
    ) -> tuple[Array, Array]:
        checkpoint()
        rows, leaves = self._leaves_in(sector, places, reach)
        rows, runs = _children(rows, leaves, self._leaf, len(self._points))
        found = self._order[runs]
        distances = np.sqrt(squared_lengths(self._points[found] - places[rows]))
        kept = self._sector_of(places[rows], found[:, None])[:, 0] == sector
        kept &= (distances < reach) & (found != own[rows])
        order = np.flatnonzero(kept)[np.lexsort((distances[kept], rows[kept]))]
        rank = np.arange(len(order)) - np.searchsorted(rows[order], rows[order])
        order, rank = order[rank < self._each], rank[rank < self._each]
        lengths = np.full((len(places), self._each), np.inf)
        indices = np.zeros(lengths.shape, dtype=found.dtype)
        lengths[rows[order], rank], indices[rows[order], rank] = distances[order], found[order]
        return lengths, indices

    def _leaves_in(self, sector: int, places: Array, reach: float) -> tuple[Array, Array]:
        """Pairs of a place and a leaf that may hold one of its nearest points in the sector.

        A full run that lies wholly in the sector has enough, so nothing beyond it can be nearest.
        """
        columns = [sector, (sector + 1) % self.count, -2, -1]
        measures, bound = self._measures(places)[:, columns], np.full(len(places), reach**2)
        rows, nodes = np.arange(len(places)), np.zeros(len(places), dtype=np.intp)
        for lows, highs in self._levels:
            rows, nodes = _children(rows, nodes, _BRANCHES, len(lows))
            low, high = (ends[nodes[:, None], columns] - measures[rows] for ends in (lows, highs))
            within = (low[:, 0] >= 0) & (high[:, 1] < 0) & (nodes < len(lows) - 1)
            farthest = squared_lengths(np.maximum(-low[within, 2:], high[within, 2:]))
            np.minimum.at(bound, rows[within], farthest)
            closest = squared_lengths(np.maximum(np.maximum(low[:, 2:], -high[:, 2:]), 0.0))
            kept = (high[:, 0] >= 0) & (low[:, 1] <= 0) & (closest <= bound[rows])
            rows, nodes = rows[kept], nodes[kept]
        return rows, nodes


def _children(rows: Array, nodes: Array, branches: int, count: int) -> tuple[Array, Array]:
    children = (branches * nodes[:, None] + np.arange(branches)).ravel()
    return np.repeat(rows, branches)[children < count], children[children < count]
