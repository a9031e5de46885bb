"""Uncertainty for a method that has none of its own, from out-of-fold errors.

Kriging is the best linear predictor, so another method's squared error is about the kriging
variance plus a constant. The variance gives the shape, which grows away from the samples; the
held-out errors give the constant.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..core.distributions import Gaussian, Prediction
from ..core.drift import Drift
from ..core.samples import Samples
from ..covariance import Variogram
from ..fitting.settings import QUICK_FIT
from ..kriging.choice import rough_neighbourhood
from ..kriging.fitted import FittedKriging, Nugget
from ..support.arrays import Array


def quick_kriging(
    samples: Samples, variogram: Variogram | None = None, reading: Nugget = Nugget.NOISE
) -> FittedKriging:
    """Ordinary kriging for variances and trials, by one exponential unless given a model."""
    samples = samples.without_covariates()
    if variogram is None:
        variogram = QUICK_FIT.fit(samples)[0]
    if not variogram.sill and np.ptp(samples.values):
        variogram = Variogram(float(samples.values.var()))
    return FittedKriging(samples, variogram, Drift(samples), rough_neighbourhood, reading)


@dataclass(frozen=True)
class Calibration:
    """Turns a reference variance into `factor * variance + excess`."""

    factor: float = 1.0
    excess: float = 0.0

    @staticmethod
    def of(held_out: Iterable[tuple[Array, Array]], reference: FittedKriging) -> Calibration:
        """From pairs of held-out errors and their variances under the reference."""
        errors, variances = map(np.concatenate, zip(*held_out))
        known = np.isfinite(errors) & np.isfinite(variances)
        if not known.any():
            return Calibration()
        actual, expected = float(np.mean(errors[known] ** 2)), float(variances[known].mean())
        if actual >= expected:
            return Calibration(1.0, actual - expected)
        return Calibration(max(actual / expected, 0.05 if reference.errs_alike_in_gaps() else 1.0))

    def apply(self, mean: Array, reference: Prediction) -> Gaussian:
        """A prediction with this mean. Where the reference is exact, so is the result."""
        variance, noise = reference.sd**2, reference.with_noise().sd ** 2 - reference.sd**2
        total = self.factor * variance + self.excess * (variance + noise > 0)
        return Gaussian(mean, np.sqrt(total) + 0 * mean, self.factor * noise)
