"""Samples in units of their own size, so that a fit does not depend on the units of the data."""

from __future__ import annotations

import numpy as np

from ..core.drift import least_squares_residuals
from ..core.samples import Samples
from ..covariance.model import Variogram
from ..support.arrays import Array, diameter, unit_box


def only_rounding(residuals: Array, values: Array) -> bool:
    """Whether what a drift leaves of the values is no more than their rounding error."""
    return bool(residuals.std() <= 1e-13 * np.abs(values).max())


class Standardized:
    """Least-squares residuals of unit variance, at coordinates of unit diameter."""

    def __init__(self, samples: Samples, design: Array) -> None:
        residuals = least_squares_residuals(design, samples.values)
        spread = float(residuals.std())
        #: Whether the drift leaves nothing but rounding error.
        self.constant = only_rounding(residuals, samples.values)
        self.length = diameter(samples.plan) or 1.0
        self.variance = spread**2
        scale, errors = spread or 1.0, samples.errors
        self.samples = Samples(
            unit_box(samples.coordinates) * (diameter(samples.coordinates) / self.length),
            np.round(residuals / scale, 9),
            errors=None if errors is None else np.round(errors / scale, 9),
            detours=samples.detours,
        )
        #: The values as they were given.
        self.values = samples.values
        self.planar = samples.plan.shape[1] == 2

    def distance(self, given: float | None) -> float | None:
        """A fixed distance in these units."""
        return None if given is None else given / self.length

    def sill(self, given: float | None) -> float | None:
        """A fixed variance in these units."""
        return None if given is None else given / self.variance

    def restore(self, variogram: Variogram) -> Variogram:
        """A variogram in the data's units."""
        return variogram.rescaled(self.length, self.variance)
