"""Weighted means of the samples by distance: IDW, and the general regression neural network."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable, ClassVar

import numpy as np

from ..core import sizes
from ..core.distributions import Prediction
from ..core.method import Fitted, Method, Note
from ..core.samples import Locations, Samples
from ..kriging.fitted import Nugget
from ..learning.calibration import Calibration, quick_kriging
from ..learning.tuning import Curve, try_values
from ..support.arrays import Array, diameter, shuffled, slices, spacing
from ..support.errors import require_choice, require_positive
from ..support.language import tr
from ..support.neighbours import Neighbours, Sectored, check_sectors
from ..support.packages import spatial
from ..support.progress import checkpoint

_NEAREST_AT_SIZE = 64
# Beyond this many neighbours, measuring every distance is faster than a tree, where it can be done.
_MOST_FROM_TREE = 128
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
class Smoother(Method, Sectored):
    """Has one setting, given or chosen by leave-one-out.

    `neighbours` is 0 for all samples. None is all of up to 2,000, and falls to the 64 nearest of
    3,000 or more.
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
        check_sectors(self.sectors, self.neighbours)
        return FittedSmoother(self, samples.without_covariates())


def _neighbour_count(asked: int | None, count: int) -> int:
    """Left to itself, it falls steeply with the number of samples, but without a jump."""
    if asked is None:
        falling = sizes.SMOOTH_ALL_SAMPLES * (sizes.SMOOTH_ALL_SAMPLES / count) ** 9
        asked = max(math.ceil(falling), _NEAREST_AT_SIZE)
    return min(asked or count, count)


class FittedSmoother(Fitted):
    """The setting, and the uncertainty that its leave-one-out errors support."""

    def __init__(self, method: Smoother, samples: Samples) -> None:
        self.samples, self._method = samples, method
        self._count = _neighbour_count(method.neighbours, len(samples))
        dense = self._count > _MOST_FROM_TREE and method.neighbours is None
        self._search = None
        if self._count < len(samples) and not dense:
            self._search = Neighbours(samples.coordinates, self._count, None, method.sectors)
        tried = min(sizes.MOST_FOR_TUNING, 4_000_000 // self._width())
        rows = shuffled(samples.coordinates, 0)[:tried]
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
        self._calibration = Calibration.of(
            [(errors, self._reference.held_out(rows).sd ** 2)], self._reference
        )
        self._alike_in_gaps = self._reference.errs_alike_in_gaps()
        used = tr("the {count} nearest samples", count=self._count)
        if self._search or self._count == len(samples):
            used = self._search.describe() if self._search else tr("all samples")
        self.own_notes = (
            Note(tr("{name}: {value:.4g}, over {used}.", name=name, value=self.setting, used=used)),
        )

    def _width(self) -> int:
        return self._count if self._search else len(self.samples)

    def _around(self, points: Array, own: Array | None = None) -> tuple[Array, Array]:
        """Distances and values of each point's samples. `own` names one to leave out for each."""
        if self._search:
            distances, found = self._search.around(points, own)
            return distances, self.samples.values[found]
        distances = spatial.distance.cdist(points, self.samples.coordinates)
        if own is not None:
            distances[np.arange(len(own)), own] = 1e9 * diameter(self.samples.coordinates)
        if self._count == len(self.samples):
            return distances, self.samples.values[None]
        found = np.argpartition(distances, self._count - 1, axis=1)[:, : self._count]
        return np.take_along_axis(distances, found, 1), self.samples.values[found]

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
        kriged = self._reference.predict(locations.coordinates)
        found = self._calibration.apply(mean, kriged)
        if self._alike_in_gaps:
            return found
        # No sample shows the error in a gap. It is kriging's, and the distance from kriging.
        return found.with_errors(np.abs(mean - kriged.mean))


@dataclass(frozen=True)
class InverseDistance(Smoother):
    """Weights fall as a power of the distance."""

    power: float | None = None
    sectors: int = 1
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
    sectors: int = 1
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
