"""A map that falls back on the regional level where it knows little more than that.

Kriging with a long range carries the values at a survey's edge far out, and under a logarithm
its growing variance lifts their mean further: a hot spot where nobody sampled.
"""

from __future__ import annotations

import numpy as np

from ..core.declustering import declustered_mean
from ..core.distributions import Gaussian, Prediction, back_transformed
from ..core.method import Fitted
from ..core.samples import Locations
from ..kriging import FittedKriging
from ..support.arrays import Array, nearest, search_tree
from ..support.deferred import Deferred
from ..support.ground import sampled_ground
from ..support.quadrature import chord_root, halved
from .local_variance import FittedLocalVariance
from .transformed import FittedTransformed

#: The fall begins at the kriging variance that this share of the surveyed ground stays below.
_SURVEYED = 0.7
#: It ends at the variance of the samples, or at this many times its beginning if that is more.
_LEAST_SPAN = 1.5
#: Standard deviations, in those of the samples, at which the regional level is worked out.
_SPREADS = np.geomspace(0.01, 30, 40)
#: It is sought within this many of those spreads, by halving and then along a straight line.
_REACH, _HALVINGS = 4.0, 7


def settled(fitted: Fitted, pilot: Fitted | None = None) -> Fitted:
    """Transformed kriging, made to settle. A trend or a covariate is left to lead the map.

    A settled `pilot` says where that begins, and on what level.
    """
    kriging = fitted.find(FittedKriging)
    plain = kriging and kriging.varies and not slopes(fitted)
    return FittedSettled(fitted, pilot) if plain and not fitted.samples.columns else fitted


def slopes(fitted: Fitted) -> bool:
    """Whether it found a trend across the map, on which no one level holds."""
    kriging = fitted.find(FittedKriging)
    return bool(kriging and kriging.problem.design.shape[1] > 1 and not fitted.samples.columns)


class FittedSettled(Fitted):
    """Far out, the mean is the declustered one, and the spread at least the samples'."""

    def __init__(self, inner: Fitted, pilot: Fitted | None = None) -> None:
        self._wrap(inner.samples, inner)
        self._kriging, self._local = inner.part(FittedKriging), inner.find(FittedLocalVariance)
        self._transform = inner.part(FittedTransformed).transform
        self._spread = float(self._kriging.samples.values.std())
        self._start: Deferred[float] = Deferred(self._usual_variance)
        self._mean: Deferred[float] = Deferred(self._regional_mean)
        if isinstance(pilot, FittedSettled):
            self._start, self._mean = pilot._start, pilot._mean
        self._levels = Deferred(self._regional_levels)

    def _usual_variance(self) -> float:
        plan, points = self.samples.plan, self.samples.coordinates
        places = sampled_ground(plan, 200)
        if self.samples.detours:  # each place is on the side of its nearest sample
            beside = points[nearest(search_tree(plan), places, 1)[1][:, 0]]
            places = np.hstack([places, beside[:, plan.shape[1] :]])
        return float(np.quantile(self._kriging.variances(Locations(places)), _SURVEYED))

    def _regional_mean(self) -> float:
        return declustered_mean(self.samples)

    def _regional_levels(self) -> Array:
        """For each spread, the transformed mean that turns back into the regional one."""
        mean, sds = self._mean.get(), self._spread * _SPREADS
        plain = self._transform.forward(np.array([mean]))
        reach, ends = _REACH * (sds + self._spread), np.ones(len(sds))

        def level(place: Array) -> Array:
            """The cube takes the finest steps where the answer usually lies."""
            return plain + reach * place**3

        def excess(levels: Array) -> Array:
            return np.minimum(self._transform.moments(levels, sds)[0] - mean, 1e300)  # not inf

        low, high = halved(lambda place: excess(level(place)), -ends, ends, _HALVINGS)
        return chord_root(excess, level(low), level(high))

    def _predict(self, locations: Locations) -> Prediction:
        kriged, start = self._kriging.predict(locations), self._start.get()
        found = self._local.scaled(kriged, locations.coordinates) if self._local else kriged
        span = max(self._spread**2, _LEAST_SPAN * start) - start
        share = np.clip((kriged.sd**2 - start) / span, 0.0, 1.0)
        if share.any():
            weight = share**2 * (3 - 2 * share)
            sd = np.sqrt(found.sd**2 + weight * np.maximum(kriged.sd**2 - found.sd**2, 0.0))
            pull = np.interp(sd, self._spread * _SPREADS, self._levels.get()) - found.mean
            found = Gaussian(found.mean + weight * pull, sd)
        return back_transformed(found, self._transform)
