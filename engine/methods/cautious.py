"""Any method, less sure of itself where a covariate runs beyond the samples' range of it.

No validation can see the error there, since no sample lies there.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.distributions import Prediction, Widened, assemble
from ..core.method import Fitted, Wrapper
from ..core.samples import Locations, Samples
from ..support.arrays import Array, nearest, search_tree, slices
from ..support.progress import checkpoint

#: How far a covariate may pass its range, as a share of it. Half of all places would pass a small
#: neighbourhood's range by a little.
_MARGIN, _LOCAL_MARGIN = 0.25, 0.5
#: The standard deviation that is added, over the change that the covariate's slope would make.
_DOUBT = 1.0


@dataclass(frozen=True)
class Cautious(Wrapper):
    """`neighbours` is the number of samples from which the method takes each local trend.

    A covariate counts even if the method drops it: that it has no effect is known only there.
    """

    neighbours: int | None = None

    def _fit(self, samples: Samples) -> Fitted:
        inner = self.method.fit(samples)
        if all(column.categorical for column in samples.columns):
            return inner
        return FittedCautious(samples, inner, SampledRanges(samples, self.neighbours))


class SampledRanges:
    """The range of each numeric covariate, over all the samples or the nearest few."""

    def __init__(self, samples: Samples, neighbours: int | None = None) -> None:
        self._table = np.asarray(samples.covariates)
        self.low, self.high = self._table.min(axis=0), self._table.max(axis=0)
        self._counted = [not one.categorical for one in samples.columns] & (self.high > self.low)
        self.neighbours = neighbours if neighbours and neighbours < len(samples) else 0
        self._tree = search_tree(samples.coordinates) if self.neighbours else None

    def excess(self, locations: Locations) -> Array:
        """How far each covariate lies beyond its range and the margin, with a row per location."""
        table, span = np.asarray(locations.covariates), self.high - self.low
        beyond = np.maximum(self.low - table, table - self.high) - _MARGIN * span
        for rows in slices(len(table), 200_000 // self.neighbours) if self.neighbours else ():
            checkpoint()
            near = self._table[nearest(self._tree, locations.coordinates[rows], self.neighbours)[1]]
            low, high = near.min(axis=1), near.max(axis=1)
            margin = np.maximum(_LOCAL_MARGIN * (high - low), _MARGIN * span)
            local = np.maximum(low - table[rows], table[rows] - high) - margin
            beyond[rows] = np.maximum(beyond[rows], local)
        return np.maximum(beyond, 0.0) * self._counted


class FittedCautious(Fitted):
    """Beyond the range, a slope may flatten or double."""

    inner: Fitted
    estimated = False

    def __init__(self, samples: Samples, inner: Fitted, ranges: SampledRanges) -> None:
        self.samples, self.inner = samples, inner
        self._ranges, self._floor = ranges, 0.0 if samples.values.min() >= 0 else -np.inf
        table, values = np.asarray(samples.covariates), samples.values - samples.values.mean()
        spread = np.where(ranges.high > ranges.low, table.std(axis=0), np.inf)
        effect = (
            np.abs(np.einsum("i,ij->j", values, table - table.mean(axis=0))) / len(values) / spread
        )
        # A slope that the samples cannot tell from zero may still be as large as its own error.
        self._slopes = np.hypot(effect, values.std() / np.sqrt(len(values))) / spread

    def _predict(self, locations: Locations) -> Prediction:
        extra = _DOUBT * np.linalg.norm(self._ranges.excess(locations) * self._slopes, axis=1)
        beyond, within = np.flatnonzero(extra), np.flatnonzero(extra == 0)
        if not len(beyond):
            return self.inner.predict(locations)
        parts = [self.inner.predict(locations.take(rows)) for rows in (beyond, within)]
        parts[0] = Widened(parts[0], extra[beyond], self._floor)
        return assemble(len(locations), [beyond, within], parts)

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        return self.inner.leave_out(indices, folds)
