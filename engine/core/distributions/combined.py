"""Distributions made from several at the same locations."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...support.arrays import Array
from ...support.packages import special
from ...support.progress import checkpoint
from ...support.quadrature import rising_root
from ..transforms import Transform
from .gaussian import Gaussian
from .prediction import ByQuantiles, Prediction


def _mean_distance(gap: Array, sd: Array) -> Array:
    """The expected absolute value of a normal variable."""
    return Gaussian(gap, sd).crps(np.zeros(1)) + sd / np.sqrt(np.pi)


class Mixture(Prediction):
    """A Gaussian mixture. Each array has a row per component and a column per location."""

    def __init__(self, weights: Array, means: Array, sds: Array) -> None:
        self.weights = weights
        self.components = Gaussian(means, sds)

    def at_score(self, score: float | Array) -> Array:
        ends = np.where(self.weights > 1e-12, self.components.at_score(score), np.nan)
        target = special.ndtr(-score)
        low, high = np.fmin.reduce(ends, axis=0), np.fmax.reduce(ends, axis=0)
        return rising_root(lambda level: target - self.exceedance(level), low, high)

    def exceedance(self, threshold: float | Array) -> Array:
        return np.minimum((self.weights * self.components.exceedance(threshold)).sum(axis=0), 1.0)

    def with_noise(self) -> Prediction:
        return self

    def with_errors(self, errors: Array) -> Prediction:
        return Mixture(self.weights, *self.components.with_errors(errors).moments())

    def crps(self, observed: Array) -> Array:
        # E|X - y| - E|X - X'| / 2, where each difference is again a Gaussian mixture.
        means, sds = self.components.moments()
        total = (self.weights * _mean_distance(means - observed, sds)).sum(axis=0)
        for weight, mean, sd in zip(self.weights, means, sds):
            checkpoint()
            apart = _mean_distance(means - mean, np.hypot(sds, sd))
            total -= weight * (self.weights * apart).sum(axis=0) / 2
        return total

    def moments_through(self, transform: Transform) -> tuple[Array, Array]:
        # A component of no weight may be far from its data, where its moments overflow.
        absent = self.weights <= 1e-12
        means, sds = (np.where(absent, 0.0, m) for m in self.components.moments_through(transform))
        mean = (self.weights * means).sum(axis=0)
        return mean, np.sqrt((self.weights * (sds**2 + (means - mean) ** 2)).sum(axis=0))


class QuantileAverage(ByQuantiles):
    """Each quantile is the weighted mean of the members' quantiles.

    Unlike a mixture, this is no wider than its members, so calibrated members stay calibrated.
    """

    def __init__(self, members: Sequence[Prediction], weights: Sequence[float]) -> None:
        self.members, self.weights = members, weights

    def at_score(self, score: float | Array) -> Array:
        return np.dot(self.weights, [member.at_score(score) for member in self.members])

    def with_noise(self) -> Prediction:
        return QuantileAverage([member.with_noise() for member in self.members], self.weights)

    def with_errors(self, errors: Array) -> Prediction:
        return QuantileAverage([one.with_errors(errors) for one in self.members], self.weights)
