"""Recognizes a location that is a sample's own, where an exact method returns the sample."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Array, diameter, nearest, search_tree


class Sites:
    """Finds the locations that are a sample's own, to within rounding."""

    def __init__(self, coordinates: Array) -> None:
        self._tolerance = 1e-11 * diameter(coordinates) + 1e-15 * np.abs(coordinates).max()
        # A skew projection, on which the points of a grid do not coincide, screens cheaply.
        self._direction = np.sqrt(np.arange(2.0, 2 + coordinates.shape[1])) / 4
        self._order = np.argsort(coordinates @ self._direction)
        self._coordinates = coordinates[self._order]
        self._keys = self._coordinates @ self._direction

    def matches(self, points: Array) -> tuple[Array, Array]:
        """The rows of `points` that lie on a sample, and those samples. Detours are ignored."""
        points = points[:, : len(self._direction)]
        keys = points @ self._direction
        first = np.searchsorted(self._keys, keys - 2 * self._tolerance)
        rows = np.flatnonzero(self._keys.take(first, mode="clip") - keys <= 2 * self._tolerance)
        rows = rows[first[rows] < len(self._keys)]
        if not len(rows):
            return rows, rows
        last = np.searchsorted(self._keys, keys[rows] + 2 * self._tolerance, side="right")
        candidates = np.unique(
            [np.minimum(first[rows] + i, last - 1) for i in range(max(last - first[rows]))]
        )
        distances, found = nearest(search_tree(self._coordinates[candidates]), points[rows], 1)
        close = distances[:, 0] <= self._tolerance
        return rows[close], self._order[candidates[found[close, 0]]]

    def beside(self, points: Array) -> Array:
        """The points, with any that lie on a sample moved just off it.

        A cell stands for its ground, and the nugget of a sample at its centre is no part of that.
        """
        moved = np.array(points)
        moved[self.matches(points)[0], 0] += 10 * self._tolerance
        return moved
