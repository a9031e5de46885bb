"""Any method, with each outlier kept to the ground around it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.distributions import Prediction, Pulled, assemble
from ..core.method import Fitted, Wrapper
from ..core.outliers import find_outliers
from ..core.samples import Locations, Samples
from ..support.arrays import Array, nearest, search_tree

#: An outlier reaches no further than its neighbour of this rank.
_REACH = 4


@dataclass(frozen=True)
class Confined(Wrapper):
    """The method never sees an outlier. The map still passes through it, in case it is true.

    Its influence ends where another sample is nearer, and inside that the intervals allow for both
    a true and a false value. Without outliers, this is the method itself.
    """

    def _fit(self, samples: Samples) -> Fitted:
        outliers = find_outliers(samples)
        if not outliers.any():
            return self.method.fit(samples)
        return FittedConfined(samples, outliers, self.method.fit(samples.take(~outliers)))


class FittedConfined(Fitted):
    """`outliers` flags the samples that the method inside did not get."""

    inner: Fitted

    def __init__(self, samples: Samples, outliers: Array, inner: Fitted) -> None:
        self._wrap(samples, inner)
        self.outliers, self._odd = outliers, samples.take(outliers)
        self._tree, self._others = map(
            search_tree, (self._odd.coordinates, inner.samples.coordinates)
        )
        self._reach = np.maximum(
            nearest(self._others, self._odd.coordinates, _REACH)[0][:, -1], 1e-300
        )

    def _pull(self, points: Array, skipped: int = 0) -> tuple[Array, Array]:
        """The nearest outlier's value and weight. `skipped` is 1 at the other samples' places."""
        distance, which = (column[:, 0] for column in nearest(self._tree, points, 1))
        weights = np.maximum(1 - (distance / self._reach[which]) ** 2, 0.0)
        near = np.flatnonzero(weights)
        other = nearest(self._others, points[near], 1 + skipped)[0][:, -1]
        weights[near] *= np.maximum(1 - distance[near] / np.maximum(other, 1e-300), 0.0)
        return self._odd.values[which], weights

    def touched(self) -> Array:
        """The outliers, and the samples whose held-out predictions they reach."""
        return self.outliers | (self._pull(self.samples.coordinates, 1)[1] > 0)

    def pulled(self, values: Array, points: Array) -> Array:
        """One realization of the method inside, with the outliers' mean effect."""
        odd, weights = self._pull(points)
        return values + weights * (odd - values)

    def _predict(self, locations: Locations) -> Prediction:
        values, weights = self._pull(locations.coordinates)
        near, far = np.flatnonzero(weights), np.flatnonzero(weights == 0)
        if not len(near):
            return self.inner.predict(locations)
        parts = [self.inner.predict(locations.take(rows)) for rows in (near, far)]
        parts[0] = Pulled(parts[0], values[near], weights[near])
        return assemble(len(locations), [near, far], parts)

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        odd, numbers = self.outliers[indices], np.cumsum(~self.outliers) - 1
        values, weights = self._pull(self.samples.coordinates[indices], 1)
        near = ~odd & (weights > 0)
        rows = [np.flatnonzero(odd)]
        parts = [self.inner.predict(self.samples.locations.take(indices[odd]))]
        for own in filter(len, (np.flatnonzero(near), np.flatnonzero(~odd & ~near))):
            held = self.inner.leave_out(
                numbers[indices[own]], None if folds is None else folds[~self.outliers]
            )
            rows.append(own)
            parts.append(Pulled(held, values[own], weights[own]) if near[own[0]] else held)
        return assemble(len(indices), rows, parts)
