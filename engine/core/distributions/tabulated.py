"""Distributions that are known by their probabilities at a few levels, or of a few classes."""

from __future__ import annotations

import numpy as np

from ...support.arrays import Array
from ...support.packages import special
from .prediction import Prediction


def _rows(table: Array, rows: Array) -> Array:
    return np.take_along_axis(table, rows[None], axis=0)[0]


class Tabulated(Prediction):
    """`below` has a rising row for each threshold: the probability of not exceeding it.

    Between thresholds, and out to the extremes, it has the shape of the samples' distribution,
    whose `values` have the cumulative shares `ranks`. Both rise, and span the thresholds.
    """

    def __init__(self, thresholds: Array, below: Array, values: Array, ranks: Array) -> None:
        self._thresholds, self._values, self._ranks = thresholds, values, ranks
        self._edges = np.r_[ranks[0], np.interp(thresholds, values, ranks), ranks[-1]]
        self._below = np.vstack([0 * below[0], below, 1 + 0 * below[0]])

    def at_score(self, score: float | Array) -> Array:
        chance = special.ndtr(score) + self._below[0]
        step = (self._below[1:-1] < chance).sum(axis=0)
        low, high = _rows(self._below, step), _rows(self._below, step + 1)
        share = (chance - low) / np.maximum(high - low, 1e-300)
        rank = self._edges[step] + share * np.diff(self._edges)[step]
        return np.interp(rank, self._ranks, self._values) + self._below[0]

    def exceedance(self, threshold: float | Array) -> Array:
        level = np.broadcast_to(threshold, self._below.shape[1])
        step = np.searchsorted(self._thresholds, level, side="right")
        rank = np.interp(level, self._values, self._ranks)
        share = (rank - self._edges[step]) / np.maximum(np.diff(self._edges)[step], 1e-300)
        low, high = _rows(self._below, step), _rows(self._below, step + 1)
        return 1 - low - np.where(level >= self._values[-1], 1.0, share) * (high - low)

    def with_noise(self) -> Prediction:
        return self


class Categorical(Prediction):
    """`chances` has a row for each class. The classes are the values 0, 1, 2 and so on."""

    def __init__(self, chances: Array) -> None:
        self._chances = chances

    def at_score(self, score: float | Array) -> Array:
        below = np.cumsum(self._chances, axis=0)[:-1]
        return (below < special.ndtr(score)).sum(axis=0) + 0 * self._chances[0]

    def exceedance(self, threshold: float | Array) -> Array:
        return (self._chances * (np.arange(len(self._chances))[:, None] > threshold)).sum(axis=0)

    def with_noise(self) -> Prediction:
        return self


def class_chances(prediction: Prediction, count: int) -> Array:
    """The probability of each class, as a row, from any prediction of their numbers."""
    above = np.array([prediction.exceedance(index - 0.5) for index in range(count + 1)])
    return np.clip(-np.diff(above, axis=0), 0.0, 1.0)
