"""Kriging with a known variogram: the fitted half of every kriging method."""

from __future__ import annotations

from enum import Enum, auto
from functools import cached_property
from typing import Callable

import numpy as np

from ..core.distributions import Gaussian
from ..core.drift import Drift, least_squares_residuals
from ..core.method import Fitted, Note
from ..core.samples import Locations, Samples
from ..covariance.covariance import Covariance
from ..covariance.model import Variogram
from ..fitting.advice import constant_warning
from ..support.arrays import Array
from ..support.errors import KrigboxError
from ..support.language import tr
from .problem import Neighbourhood, Problem, Targets
from .repair import repair
from .sites import Sites

Search = Callable[[Problem], "tuple[Neighbourhood, tuple[Note, ...]]"]


class Nugget(Enum):
    """How the nugget is read."""

    #: Variation too fine to resolve: the map passes through the samples.
    FINE_SCALE = auto()
    #: Measurement error: the map is smooth, and describes the noise-free value.
    FILTERED = auto()
    #: Measurement error, but the map describes a new measurement.
    NOISE = auto()

    @staticmethod
    def of(measurement_error: bool) -> Nugget:
        """The reading that kriging's `measurement_error` setting asks for."""
        return Nugget.FILTERED if measurement_error else Nugget.FINE_SCALE


class FittedKriging(Fitted):
    """`mean` is a drift to estimate, or the known mean."""

    def __init__(
        self,
        samples: Samples,
        variogram: Variogram,
        mean: Drift | float,
        search: Search,
        reading: Nugget = Nugget.FINE_SCALE,
        notes: tuple[Note, ...] = (),
        estimated: bool = True,
    ) -> None:
        self.samples, self.estimated, self._reading = samples, estimated, reading
        self.drift = mean if isinstance(mean, Drift) else None
        #: The known mean, or else the plain mean, about which the system is solved.
        self.level = float(samples.values.mean()) if isinstance(mean, Drift) else mean
        design, values = self._design(samples.locations), samples.values - self.level
        #: The values less the mean, or less their least-squares trend.
        self.residuals = least_squares_residuals(design, values) if self.drift else values
        # Values without variation need no variogram: solve with any, and report no variance.
        self._varies = variogram.sill > 0
        notes += self.drift.notes if self.drift else ()
        self.variogram, mended = repair(variogram, samples.coordinates, self.residuals)
        if not self._varies:
            notes += (self._constant_note(),)
        working = self.variogram if self._varies else Variogram(1.0)
        covariance = Covariance(working, samples.coordinates)
        self.neighbourhood, found = search(Problem(covariance, samples.coordinates, values, design))
        self.own_notes = notes + mended + found
        self.sites = Sites(samples.coordinates)

    def _constant_note(self) -> Note:
        if np.ptp(self.residuals) > 1e-11 * np.abs(self.samples.values).max():
            raise KrigboxError(
                tr("The variogram is zero, but the values vary. Give a sill or nugget above zero.")
            )
        return Note(constant_warning(), warning=True)

    def _design(self, locations: Locations) -> Array:
        return self.drift.design(locations) if self.drift else np.empty((len(locations), 0))

    def _predict(self, locations: Locations) -> Gaussian:
        targets = Targets(locations.coordinates, self._design(locations), locations.cells)
        mean, variance = self.neighbourhood.estimate(targets)
        mean += self.level
        variance = np.maximum(variance, 0.0) * self._varies
        if locations.cells is not None:  # the nugget averages out over a cell
            return Gaussian(mean, np.sqrt(variance))
        if self._reading is Nugget.FILTERED:
            return Gaussian(mean, np.sqrt(variance), self.variogram.nugget)
        variance += self.variogram.nugget
        if self._reading is Nugget.FINE_SCALE:
            rows, sites = self.sites.matches(locations.coordinates)
            if len(rows):
                mean[rows], variance[rows] = self.samples.values[sites], 0.0
        return Gaussian(mean, np.sqrt(variance))

    def leave_one_out(self, indices: Array) -> Gaussian:
        mean, variance = self.neighbourhood.leave_one_out(indices)
        return Gaussian(mean + self.level, np.sqrt(np.maximum(variance, 0.0) * self._varies))

    def trend(self, locations: Locations) -> Array:
        return self.level + self._design(locations) @ self._trend_coefficients

    @cached_property
    def _trend_coefficients(self) -> Array:
        coefficients = self.neighbourhood.coefficients().copy()
        if not self.variogram.has_sill:  # the constant is then arbitrary, so centre the residuals
            coefficients[0] -= (self._design(self.samples.locations) @ coefficients).mean()
        return coefficients
