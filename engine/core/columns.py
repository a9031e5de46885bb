"""Samples that stand in columns: a borehole's at its depths, or a station's at its dates."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Array, diameter, first_occurrences, spacing
from .samples import Samples


class Columns:
    """`axis` is the coordinate that runs along a column, and those before it are the plan.

    The samples' `domains` say their columns. Without any, those at one place in plan are one.
    """

    def __init__(self, samples: Samples, axis: int) -> None:
        self.axis = axis
        self.plan, self.levels = samples.coordinates[:, :axis], samples.coordinates[:, axis]
        keys = self.plan if samples.domains is None else samples.domains[:, None]
        given = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        by_place = np.lexsort((*self.plan.T, self.levels))
        tops = by_place[first_occurrences(given[by_place])]
        tops = tops[np.lexsort(self.plan[tops].T)]
        #: Each sample's column from 0, and the place of each column's first sample.
        self.numbers, self.places = np.argsort(given[tops])[given], self.plan[tops]
        self.sizes = np.bincount(self.numbers)
        #: The rows column by column, and where each column begins in them.
        self.order = np.lexsort((*self.plan.T, self.levels, self.numbers))
        self.starts = np.cumsum(self.sizes) - self.sizes
        self._low, self._span = self.levels.min(), float(np.ptp(self.levels)) or 1.0
        self._keys = self._key(self.numbers, self.levels)[self.order]

    def __len__(self) -> int:
        return len(self.sizes)

    def _key(self, numbers: Array, levels: Array) -> Array:
        return 2 * numbers + np.clip((levels - self._low) / self._span, 0, 1)

    def steps(self) -> tuple[float, float]:
        """The usual distance between columns, and between the samples of one."""
        apart = np.diff(self.levels[self.order])[np.diff(self.numbers[self.order]) == 0]
        apart = apart[apart > 0]
        if len(apart) > len(self.levels) / 4:
            return spacing(self.places) or 1.0, float(np.median(apart))
        share = len(self.levels) ** (-1 / 3) / 2
        return share * (diameter(self.plan) or 1.0), share * self._span

    def stretch(self) -> float:
        """The factor on levels by which the next in a column is about as far as the next column."""
        across, along = self.steps()
        return across / along

    def stretched(self, points: Array, factor: float) -> Array:
        """The plan, and the levels times `factor`."""
        return np.c_[points[:, : self.axis], points[:, self.axis] * factor]

    def closest(self, numbers: Array, levels: Array) -> Array:
        """Where in `order` each of these columns comes nearest to its level."""
        first, last = self.starts[numbers], (self.starts + self.sizes - 1)[numbers]
        keys = self._key(numbers, levels)
        after = np.clip(np.searchsorted(self._keys, keys), first, last)
        before = np.maximum(after - 1, first)
        return np.where(keys - self._keys[before] <= self._keys[after] - keys, before, after)
