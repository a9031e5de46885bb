"""Any method, with influence that goes around barriers."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.distributions import Prediction
from ..core.method import Fitted, Wrapper
from ..core.samples import Locations, Samples
from ..covariance.barriers import Barriers
from ..support.arrays import Array, nearest, search_tree, without_own
from ..support.errors import KrigboxError
from ..support.language import tr

#: A sample is odd if it differs from so many neighbours by so many times the usual.
_NEIGHBOURS, _ODD = 5, 5.0


def lifted_samples(samples: Samples, barriers: Barriers) -> Samples:
    """The samples with the barriers' coordinates."""
    if samples.coordinates.shape[1] != 2:
        raise KrigboxError(tr("Barriers lie in a plane. Give samples with two coordinates."))
    coordinates = barriers.lifted(samples.coordinates)
    return replace(samples, coordinates=coordinates, detours=barriers.detours)


def across_barriers(samples: Samples, barriers: Barriers) -> Array:
    """Which samples lie at a barrier, and are plainly like their neighbours on its other side."""
    step, points = barriers.ground.step, barriers.lifted(samples.coordinates)
    tree, rows = search_tree(points), np.arange(len(points))

    def errors(places: Array, own: Array) -> Array:
        found = nearest(tree, places, _NEIGHBOURS + 1)[1]
        return np.abs(
            np.median(samples.values[without_own(own, found, found)], axis=1) - samples.values[own]
        )

    here, astray = errors(points, rows), np.zeros(len(points), dtype=bool)
    odd = np.flatnonzero(here > _ODD * np.quantile(here, 0.8))
    for move in np.r_[np.eye(2), -np.eye(2)] * step / 2 if len(odd) else ():
        moved = barriers.lifted(samples.coordinates[odd] + move)
        crossed = np.linalg.norm(moved - points[odd], axis=1) > 3 * step
        astray[odd] |= crossed & (errors(moved, odd) < here[odd] / 4)
    return astray


@dataclass(frozen=True)
class Around(Wrapper):
    """For methods that go by distance: kriging, the automatic map, IDW and simulation."""

    barriers: Barriers

    def _fit(self, samples: Samples) -> FittedAround:
        inner = self.method.fit(lifted_samples(samples, self.barriers))
        return FittedAround(samples, self.barriers, inner)


class FittedAround(Fitted):
    """The method inside takes only `lifted` locations."""

    inner: Fitted
    estimated = False

    def __init__(self, samples: Samples, barriers: Barriers, inner: Fitted) -> None:
        self._wrap(samples, inner)
        self.barriers = barriers

    def lifted(self, locations: Locations) -> Locations:
        """A cell lies wholly on the side of its centre."""
        cells, more = locations.cells, ((0, 0), (0, 0), (0, self.barriers.detours))
        return replace(
            locations,
            coordinates=self.barriers.lifted(locations.coordinates),
            cells=None if cells is None else np.pad(cells, more),
        )

    def _predict(self, locations: Locations) -> Prediction:
        return self.inner.predict(self.lifted(locations))

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        return self.inner.leave_out(indices, folds)

    def trend(self, locations: Locations) -> Array:
        return self.inner.trend(self.lifted(locations))

    def modelled(self) -> Fitted | None:
        modelled = self.inner.modelled()
        return modelled and FittedAround(self.samples, self.barriers, modelled)
