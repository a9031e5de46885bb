"""Distributions that carry a doubt of which their model knows nothing."""

from __future__ import annotations

import numpy as np

from ...support.arrays import Array
from ...support.packages import special
from .prediction import ByQuantiles, Prediction


class Pulled(ByQuantiles):
    """A prediction near a value that may hold there, and may not.

    Each quantile moves a share of the way to that value. The shares run from 0 to 1 over the
    distribution, and their mean is `weights`.
    """

    def __init__(self, base: Prediction, values: Array, weights: Array) -> None:
        self.base, self.values, self.weights = base, values, weights
        self._middle, self._side = (
            np.sqrt(2) * special.ndtri(weights),
            np.sign(values - base.median),
        )

    def at_score(self, score: float | Array) -> Array:
        own = self.base.at_score(score)
        room = self._side * np.maximum(self._side * (self.values - own), 0.0)
        pulled = own + room * special.ndtr(self._middle + self._side * score)
        return np.where(self.weights < 1, pulled, self.values + 0 * own)

    def with_noise(self) -> Prediction:
        return Pulled(self.base.with_noise(), self.values, self.weights)

    def with_errors(self, errors: Array) -> Prediction:
        return Pulled(self.base.with_errors(errors), self.values, self.weights)


class Widened(ByQuantiles):
    """A prediction with a further standard deviation, in its own units, about the same mean.

    The widening takes no quantile below `floor`.
    """

    def __init__(self, base: Prediction, extra: Array, floor: float) -> None:
        self.base, self.extra, self.floor = base, extra, floor
        self._median = base.median

    def at_score(self, score: float | Array) -> Array:
        own = self.base.at_score(score)
        wider = self._median + np.sign(score) * np.hypot(own - self._median, self.extra * score)
        return np.maximum(wider, np.minimum(own, self.floor))

    def with_noise(self) -> Prediction:
        return Widened(self.base.with_noise(), self.extra, self.floor)

    def with_errors(self, errors: Array) -> Prediction:
        return Widened(self.base.with_errors(errors), self.extra, self.floor)

    def _moments(self) -> tuple[Array, Array]:
        return self.base.mean, np.hypot(self.base.sd, self.extra)
