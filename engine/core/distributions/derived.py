"""Distributions made from one other by an increasing function."""

from __future__ import annotations

import numpy as np

from ...support.arrays import Array
from ..transforms import Identity, Transform
from .prediction import Prediction


def back_transformed(base: Prediction, transform: Transform) -> Prediction:
    """`base` in the data's units."""
    return base if isinstance(transform, Identity) else BackTransformed(base, transform)


def within_bounds(base: Prediction, values: Array, bounds: Array | None) -> Prediction:
    """What a laboratory would report of `base`, where it gave a limit in place of a value."""
    if bounds is None or not bounds.any():
        return base
    return Clipped(
        base, np.where(bounds < 0, values, -np.inf), np.where(bounds > 0, values, np.inf)
    )


class BackTransformed(Prediction):
    """A prediction of transformed values, in the data's units."""

    def __init__(self, base: Prediction, transform: Transform) -> None:
        self.base, self.transform = base, transform

    def at_score(self, score: float | Array) -> Array:
        return self.transform.inverse(self.base.at_score(score))

    def exceedance(self, threshold: float | Array) -> Array:
        threshold = np.asarray(threshold, dtype=float)
        ceiling = self.transform.inverse(np.array(np.inf))
        level = np.where(threshold >= ceiling, np.inf, self.transform.forward(threshold))
        return self.base.exceedance(level)

    def with_noise(self) -> Prediction:
        return BackTransformed(self.base.with_noise(), self.transform)

    def with_errors(self, errors: Array) -> Prediction:
        # At the predicted value: the measured one must have no part in its own interval.
        scaled = errors * self.transform.slopes(self.median, errors)
        return BackTransformed(self.base.with_errors(scaled), self.transform)

    def _moments(self) -> tuple[Array, Array]:
        return self.base.moments_through(self.transform)


class Shifted(Prediction):
    """A prediction of residuals, with the trend added."""

    def __init__(self, base: Prediction, offset: Array) -> None:
        self.base, self.offset = base, offset

    def at_score(self, score: float | Array) -> Array:
        return self.base.at_score(score) + self.offset

    def exceedance(self, threshold: float | Array) -> Array:
        return self.base.exceedance(threshold - self.offset)

    def with_noise(self) -> Prediction:
        return Shifted(self.base.with_noise(), self.offset)

    def with_errors(self, errors: Array) -> Prediction:
        return Shifted(self.base.with_errors(errors), self.offset)

    def _moments(self) -> tuple[Array, Array]:
        return self.base.mean + self.offset, self.base.sd


class Clipped(Prediction):
    """A prediction held within physical bounds.

    The mean is clipped like any quantile rather than recomputed, so a bound changes nothing
    where the prediction respects it. The standard deviation stays that of the model.
    """

    def __init__(self, base: Prediction, minimum: float | Array, maximum: float | Array) -> None:
        self.base, self.minimum, self.maximum = base, minimum, maximum

    def at_score(self, score: float | Array) -> Array:
        return np.clip(self.base.at_score(score), self.minimum, self.maximum)

    def exceedance(self, threshold: float | Array) -> Array:
        level = np.where(threshold < self.minimum, -np.inf, threshold)
        return self.base.exceedance(np.where(threshold >= self.maximum, np.inf, level))

    def with_noise(self) -> Prediction:
        return Clipped(self.base.with_noise(), self.minimum, self.maximum)

    def with_errors(self, errors: Array) -> Prediction:
        return Clipped(self.base.with_errors(errors), self.minimum, self.maximum)

    def _moments(self) -> tuple[Array, Array]:
        return np.clip(self.base.mean, self.minimum, self.maximum), self.base.sd
