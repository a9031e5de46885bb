"""Weighted means of the samples by distance: IDW, and the general regression neural network."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable, ClassVar

import numpy as np

from ..core.distributions import Prediction
from ..core.method import Fitted, Method, Note
from ..core.samples import Locations, Samples
from ..kriging.fitted import Nugget
from ..learning.calibration import Calibration, quick_kriging
from ..learning.tuning import Curve, try_values
from ..support.arrays import Array, diameter, nearest, search_tree, shuffled, slices, spacing
from ..support.errors import require_choice, require_positive
from ..support.language import tr
from ..support.packages import spatial
from ..support.progress import checkpoint

_ALL_SAMPLES_UP_TO, _NEAREST_AT_SIZE, _TRIAL_SAMPLES = 2000, 64, 2000
_POWERS = (1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0, 6.0)


def _inside(u: Array) -> Array:
    return np.minimum(u, 1.0)


#: Weights at distances `u` in bandwidths. The unbounded ones are taken relative to the nearest
#: sample, which changes no mean and keeps them from underflowing far away.
SMOOTHING_KERNELS: dict[str, Callable[[Array], Array]] = {
    "gaussian": lambda u: np.exp(np.maximum(u.min(axis=1, keepdims=True) ** 2 - u**2, -200)),
    "exponential": lambda u: np.exp(np.maximum(u.min(axis=1, keepdims=True) - u, -200)),
    "cauchy": lambda u: 1 / (1 + u**2),
    "uniform": lambda u: (u <= 1).astype(float),
    "triangular": lambda u: 1 - _inside(u),
    "epanechnikov": lambda u: 1 - _inside(u) ** 2,
    "quartic": lambda u: (1 - _inside(u) ** 2) ** 2,
    "tricubic": lambda u: (1 - _inside(u) ** 2 * _inside(u)) ** 3,
    "spherical": lambda u: (1 - _inside(u)) ** 2 * (1 + _inside(u) / 2),
}


@dataclass(frozen=True)
class Smoother(Method):
    """Has one setting, given or chosen by leave-one-out.

    `neighbours` is None for all samples, or the 64 nearest if there are over 2,000; 0 for all.
    """

    neighbours: int | None = None
    exact: ClassVar[bool]

    @abstractmethod
    def weights(self, distances: Array, setting: float) -> Array:
        """A weight for each distance, with a row per location."""

    @abstractmethod
    def settings(self, samples: Samples) -> tuple[str, Sequence[float]]:
        """The setting's name, and the values to choose from."""

    def _fit(self, samples: Samples) -> FittedSmoother:
        return FittedSmoother(self, samples.without_covariates())


class FittedSmoother(Fitted):
    """The setting, and the uncertainty that its leave-one-out errors support."""

    def __init__(self, method: Smoother, samples: Samples) -> None:
        self.samples, self._method = samples, method
        automatic = _NEAREST_AT_SIZE if len(samples) > _ALL_SAMPLES_UP_TO else 0
        self._count = automatic if method.neighbours is None else method.neighbours
        self._tree = search_tree(samples.coordinates) if 0 < self._count < len(samples) else None
        rows = shuffled(samples.coordinates, 0)[: min(_TRIAL_SAMPLES, 4_000_000 // self._width())]
        distances, values = self._around(samples.coordinates[rows], rows)
        name, choices = method.settings(samples)
        self.curve: Curve = try_values(
            name, choices, lambda s: self._mean(distances, values, s) - samples.values[rows]
        )
        self.setting = self.curve.best
        self._reference = quick_kriging(
            samples, None, Nugget.FINE_SCALE if method.exact else Nugget.NOISE
        )
        errors = self._mean(distances, values, self.setting) - samples.values[rows]
        self._calibration = Calibration.of([(errors, self._reference.leave_one_out(rows).sd ** 2)])
        used = (
            tr("the {count} nearest samples", count=self._count)
            if self._tree
            else tr("all samples")
        )
        self.own_notes = (
            Note(tr("{name}: {value:.4g}, over {used}.", name=name, value=self.setting, used=used)),
        )

    def _width(self) -> int:
        return self._count if self._tree else len(self.samples)

    def _around(self, points: Array, own: Array | None = None) -> tuple[Array, Array]:
        """Distances and values of each point's samples. `own` names one to leave out for each."""
        if self._tree:
            distances, found = nearest(self._tree, points, self._count + (own is not None))
        else:
            distances = spatial.distance.cdist(points, self.samples.coordinates)
            found = np.arange(len(self.samples))[None, :]
        if own is not None:
            distances[found == own[:, None]] = 1e9 * diameter(self.samples.coordinates)
        return distances, self.samples.values[found]

    def _mean(self, distances: Array, values: Array, setting: float) -> Array:
        weights = self._method.weights(distances, setting)
        empty = np.flatnonzero(~weights.any(axis=1))  # beyond a compact kernel, take the nearest
        weights[empty, distances[empty].argmin(axis=1)] = 1.0
        total = np.einsum("ij,ij->i", weights, np.broadcast_to(values, weights.shape))
        return total / weights.sum(axis=1)

    def _predict(self, locations: Locations) -> Prediction:
        mean = np.empty(len(locations))
        for rows in slices(len(locations), 100_000 // self._width()):
            checkpoint()
            mean[rows] = self._mean(*self._around(locations.coordinates[rows]), self.setting)
        return self._calibration.apply(mean, self._reference.predict(locations.coordinates))


@dataclass(frozen=True)
class InverseDistance(Smoother):
    """Weights fall as a power of the distance."""

    power: float | None = None
    exact = True

    def __post_init__(self) -> None:
        require_positive(tr("power"), self.power)

    def settings(self, samples: Samples) -> tuple[str, Sequence[float]]:
        return tr("Power"), [self.power] if self.power else _POWERS

    def weights(self, distances: Array, setting: float) -> Array:
        logs = np.log(np.maximum(distances, 1e-300))
        return np.exp(np.maximum(setting * (logs.min(axis=1, keepdims=True) - logs), -200))


@dataclass(frozen=True)
class Grnn(Smoother):
    """Kernel regression: the cluster-weighted model with one constant component per sample."""

    kernel: str = "gaussian"
    bandwidth: float | None = None
    exact = False

    def __post_init__(self) -> None:
        require_choice("kernel", self.kernel, SMOOTHING_KERNELS)
        require_positive(tr("bandwidth"), self.bandwidth)

    def settings(self, samples: Samples) -> tuple[str, Sequence[float]]:
        if self.bandwidth:
            return tr("Bandwidth"), [self.bandwidth]
        size = diameter(samples.coordinates)
        widest = min(size, 30 * size / np.sqrt(len(samples)))
        narrowest = min(spacing(samples.coordinates), widest) / 4
        return tr("Bandwidth"), np.geomspace(narrowest, widest, 25).tolist()

    def weights(self, distances: Array, setting: float) -> Array:
        return SMOOTHING_KERNELS[self.kernel](distances / setting)
