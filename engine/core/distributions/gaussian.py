"""The normal distribution, which kriging predicts."""

from __future__ import annotations

import numpy as np

from ...support.arrays import Array
from ...support.packages import special
from ...support.quadrature import normal_density
from ..transforms import Transform
from .prediction import Prediction


class Gaussian(Prediction):
    """`noise` is the variance that a measurement would add."""

    def __init__(self, mean: Array, sd: Array, noise: float | Array = 0.0) -> None:
        self._known_moments = (mean, sd)
        self.noise = noise

    def at_score(self, score: float | Array) -> Array:
        return self.mean + self.sd * score

    def _score(self, values: float | Array) -> Array:
        """Standardized values. Without spread, a value at the mean counts as not exceeded."""
        gap = values - self.mean
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return np.where((gap == 0) & (self.sd == 0), np.inf, gap / self.sd)

    def exceedance(self, threshold: float | Array) -> Array:
        return special.ndtr(-self._score(threshold))

    def with_noise(self) -> Prediction:
        return Gaussian(self.mean, np.sqrt(self.sd**2 + self.noise))

    def with_errors(self, errors: Array) -> Prediction:
        return Gaussian(self.mean, np.hypot(self.sd, errors), self.noise)

    def moments_through(self, transform: Transform) -> tuple[Array, Array]:
        return transform.moments(self.mean, self.sd)

    def crps(self, observed: Array) -> Array:
        # Gneiting and Raftery (2007), with the sign turned so that lower is better.
        score = np.clip(self._score(observed), -40, 40)
        spread = self.sd * (2 * normal_density(score) - 1 / np.sqrt(np.pi))
        return (observed - self.mean) * (2 * special.ndtr(score) - 1) + spread
