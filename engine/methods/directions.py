"""Kriging of directions, as the two components of their vectors."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..core.distributions import Gaussian, Prediction
from ..core.method import Method
from ..core.samples import Samples
from ..kriging import OrdinaryKriging
from ..support.arrays import Array
from ..support.progress import checkpoint
from .components import FittedComponents

#: Points that stand for a standard normal in the plane: rings of equal chance, on a golden spiral.
_RADII = np.sqrt(-2 * np.log(1 - (np.arange(48) + 0.5) / 48))
_CLOUD = _RADII * np.exp(2.399963j * np.arange(48)) / np.sqrt(np.mean(_RADII**2) / 2)


@dataclass(frozen=True)
class DirectionKriging(Method):
    """Values and predictions are in degrees; `axial` ones, such as strikes, repeat after 180.

    The samples' `weights` are the lengths of their vectors, such as speeds. The standard deviation
    of a prediction is that of its angle.
    """

    axial: bool = False
    kriging: OrdinaryKriging = field(default_factory=OrdinaryKriging)

    @property
    def has_leave_one_out(self) -> bool:
        return True

    def _fit(self, samples: Samples) -> FittedDirectionKriging:
        return FittedDirectionKriging(samples.without_covariates(), self)


class FittedDirectionKriging(FittedComponents):
    """The components follow the vectors' principal axes, so that turning all turns the map."""

    def __init__(self, samples: Samples, method: DirectionKriging) -> None:
        self.period = 180.0 if method.axial else 360.0
        lengths = (
            np.ones(len(samples)) if samples.weights is None else len(samples) * samples.shares
        )
        vectors = lengths * np.exp(2j * np.pi * samples.values / self.period)
        spread = np.mean((vectors - vectors.mean()) ** 2)
        self._axis = np.angle(spread) / 2 if abs(spread) > 1e-12 else np.angle(vectors.mean())
        own = np.round(vectors * np.exp(-1j * self._axis), 12)
        super().__init__(samples, method.kriging, [own.real, own.imag])

    def combined(self, means: Array, sds: Array) -> Prediction:
        centre, squares = means[0] + 1j * means[1], np.zeros(means.shape[1])
        for point in (*_CLOUD, *-_CLOUD):
            checkpoint()
            moved = centre + sds[0] * point.real + 1j * sds[1] * point.imag
            squares += np.angle(moved * centre.conj()) ** 2 / (2 * len(_CLOUD))
        degrees = self.period / (2 * np.pi)
        angles = np.round((np.angle(centre) + self._axis) * degrees, 9) % self.period
        return Gaussian(angles, np.sqrt(squares) * degrees)
