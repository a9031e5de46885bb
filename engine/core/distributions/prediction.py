"""What every predictive distribution offers."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ...support.arrays import Array
from ...support.errors import KrigboxError, require_choice
from ...support.language import tr
from ...support.packages import special
from ...support.quadrature import rising_root, score_crps, score_moments
from ..transforms import Identity, Transform

STATISTICS = ("mean", "median")


class Prediction(ABC):
    """A distribution at each location, NaN where there is none."""

    _known_moments: tuple[Array, Array] | None = None

    @abstractmethod
    def at_score(self, score: float | Array) -> Array:
        """The quantile that a standard normal variable has at `score`."""

    @abstractmethod
    def exceedance(self, threshold: float | Array) -> Array:
        """The probability of a value above the threshold."""

    @abstractmethod
    def with_noise(self) -> Prediction:
        """The distribution of a new measurement, where this is that of the noise-free value."""

    def measured(self, errors: Array | None) -> Prediction:
        """`with_noise`, for measurements that also have these standard deviations of their own."""
        return self.with_noise() if errors is None else self.with_noise().with_errors(errors)

    def with_errors(self, errors: Array) -> Prediction:
        """Wider by independent errors, where a kind of distribution has a way to add them."""
        return self

    def moments_through(self, transform: Transform) -> tuple[Array, Array]:
        """Mean and standard deviation after the inverse of `transform`."""
        return score_moments(lambda score: transform.inverse(self.at_score(score)))

    def _moments(self) -> tuple[Array, Array]:
        return self.moments_through(Identity())

    def moments(self) -> tuple[Array, Array]:
        """Mean and standard deviation."""
        # Not a cached_property: before Python 3.12 that locks out all other threads.
        if self._known_moments is None:
            self._known_moments = self._moments()
        return self._known_moments

    @property
    def mean(self) -> Array:
        """The expected value."""
        return self.moments()[0]

    @property
    def sd(self) -> Array:
        """The standard deviation."""
        return self.moments()[1]

    @property
    def median(self) -> Array:
        """The value that is exceeded half of the time."""
        return self.at_score(0.0)

    def statistic(self, name: str) -> Array:
        """The mean or the median, by name."""
        require_choice("statistic", name, STATISTICS)
        return self.mean if name == "mean" else self.median

    def quantile(self, probability: float) -> Array:
        """The value that is not exceeded with the given probability."""
        if np.ndim(probability) or not 0 < probability < 1:
            raise KrigboxError(tr("A quantile needs one probability between 0 and 1, exclusive."))
        return self.at_score(float(special.ndtri(probability)))

    def interval(self, confidence: float) -> tuple[Array, Array]:
        """The ends of the central interval that holds `confidence` percent."""
        return self.quantile(0.5 - confidence / 200), self.quantile(0.5 + confidence / 200)

    def crps(self, observed: Array) -> Array:
        """The continuous ranked probability score of each observation; lower is better."""
        return score_crps(self.at_score, np.asarray(observed))


class ByQuantiles(Prediction):
    """A distribution that is known by its quantiles alone."""

    def exceedance(self, threshold: float | Array) -> Array:
        reach = np.where(np.isnan(self.median), np.nan, 9.0)
        score = rising_root(lambda score: self.at_score(score) - threshold, -reach, reach)
        return special.ndtr(-score)
