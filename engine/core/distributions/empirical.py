"""The distribution of a set of realizations."""

from __future__ import annotations

import numpy as np

from ...support.arrays import Array
from ...support.packages import special
from .prediction import Prediction


class Empirical(Prediction):
    """`values` has a row per realization and a column per location."""

    def __init__(self, values: Array) -> None:
        self._values = values
        self._sorted: Array | None = None

    def at_score(self, score: float | Array) -> Array:
        if self._sorted is None:
            self._sorted = np.sort(np.ascontiguousarray(self._values.T), axis=1)
        count, last = self._sorted.shape[0], self._sorted.shape[1] - 1
        rank = np.broadcast_to(special.ndtr(score) * last, count)
        below, rows = np.floor(rank).astype(int), np.arange(count)
        low, high = self._sorted[rows, below], self._sorted[rows, np.minimum(below + 1, last)]
        return low + (rank - below) * (high - low)

    def exceedance(self, threshold: float | Array) -> Array:
        return np.where(np.isnan(self._values[0]), np.nan, (self._values > threshold).mean(axis=0))

    def with_noise(self) -> Prediction:
        return self

    def _moments(self) -> tuple[Array, Array]:
        values, correction = self._values, int(len(self._values) > 1)
        return values.mean(axis=0, dtype=float), values.std(axis=0, dtype=float, ddof=correction)
