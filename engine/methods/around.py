"""Any method, with influence that goes around barriers."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.distributions import Prediction
from ..core.method import Fitted, Method
from ..core.samples import Locations, Samples
from ..covariance.barriers import Barriers
from ..support.arrays import Array
from ..support.errors import KrigboxError
from ..support.language import tr


def lifted_samples(samples: Samples, barriers: Barriers) -> Samples:
    """The samples with the barriers' coordinates."""
    if samples.coordinates.shape[1] != 2:
        raise KrigboxError(tr("Barriers lie in a plane. Give samples with two coordinates."))
    coordinates = barriers.lifted(samples.coordinates)
    return replace(samples, coordinates=coordinates, detours=barriers.detours)


@dataclass(frozen=True)
class Around(Method):
    """For methods that go by distance: kriging, the automatic map, IDW and simulation."""

    method: Method
    barriers: Barriers

    @property
    def has_leave_one_out(self) -> bool:
        return self.method.has_leave_one_out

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
