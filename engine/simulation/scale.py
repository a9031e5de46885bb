"""The way from the values to the Gaussian variable that is simulated, and back."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..core.distributions import Prediction, Shifted, back_transformed
from ..core.samples import Locations, Samples
from ..core.transforms import Identity, NormalScore, Transform
from ..learning.regression import Trend
from ..support.arrays import Array

#: The share that samples beyond each end of a given distribution take of it.
_BEYOND = 0.005
_FEWEST_UNTIED = 3
_NUGGET_SCORES, _NUGGET_WEIGHTS = np.polynomial.hermite_e.hermegauss(7)


@dataclass(frozen=True)
class Scale:
    """A transform of the values, a trend in those, and a transform of its residuals."""

    before: Transform
    trend: Trend | None
    after: Transform

    @staticmethod
    def of(
        samples: Samples, before: Transform, fit_trend: Callable[[Samples], Trend | None]
    ) -> tuple[Scale, Samples]:
        """And the samples on it. Under normal scores, ties at either end come as bounds."""
        working = replace(before.of_samples(samples), bounds=None)
        trend = fit_trend(working)
        scores = trend.residuals() if trend else working
        if not isinstance(before, NormalScore):
            return Scale(before, trend, Identity()), scores
        bounded, after = before.bounded(samples), Identity()
        if not bounded.censored:
            normal = NormalScore.of(scores) if trend else after
            return Scale(before, trend, normal), normal.of_samples(scores)
        if np.count_nonzero(bounded.bounds == 0) < _FEWEST_UNTIED:
            # Yes-or-no values leave nothing to place the ties by. They get the normal's spread.
            spread = np.sqrt(samples.shares @ working.values**2)
            return Scale(before, trend, after), scores.with_values(scores.values / spread)
        offsets = working.values - scores.values
        # The residuals of ties are unknown, so they are only scaled to what the trend leaves.
        ends = np.array([-40.0, 40.0])
        linear = NormalScore(ends * np.sqrt(max(1 - samples.shares @ offsets**2, 0.05)), ends)
        residuals = linear.of_samples(bounded.with_values(bounded.values - offsets))
        return Scale(before, trend, linear), residuals

    def offset(self, locations: Locations) -> Array:
        """The trend, or zeros."""
        return self.trend.at(locations) if self.trend else np.zeros(len(locations))

    def level(self, samples: Samples) -> float:
        """The mean of the Gaussian variable at which the normal scores average zero."""
        if not self.trend:
            return 0.0
        return float(self.after.forward(np.array(-samples.shares @ self.offset(samples.locations))))

    def forward(self, values: Array, locations: Locations) -> Array:
        """Values as the Gaussian variable."""
        before = self.before
        working = (
            before.central(values) if isinstance(before, NormalScore) else before.forward(values)
        )
        return self.after.forward(working - self.offset(locations))

    def inverse(self, scores: Array, offset: Array, blur: Array | None = None) -> Array:
        """The values; or their mean over independent noise whose deviation is `blur`."""
        if blur is None or not blur.any():
            return self.before.inverse(self.after.inverse(scores) + offset)
        weights = _NUGGET_WEIGHTS / _NUGGET_WEIGHTS.sum()
        parts = (
            w * self.inverse(scores + s * blur, offset) for s, w in zip(_NUGGET_SCORES, weights)
        )
        return sum(parts, np.zeros_like(scores))

    def restored(self, scores: Prediction, locations: Locations) -> Prediction:
        """A prediction of the Gaussian variable in the data's units."""
        prediction = back_transformed(scores, self.after)
        if self.trend:
            prediction = Shifted(prediction, self.offset(locations))
        return back_transformed(prediction, self.before)


def spanning(values: Array, weights: Array, samples: Samples) -> tuple[Array, Array]:
    """A distribution's values and shares, with tails that reach all the samples."""
    shares = weights / weights.sum()
    for beyond in (samples.values < values.min(), samples.values > values.max()):
        more = np.unique(samples.values[beyond])
        values = np.r_[values, more]
        shares = np.r_[shares, np.full(len(more), _BEYOND / max(len(more), 1))]
    return values, shares / shares.sum()
