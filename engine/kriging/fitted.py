"""Kriging with a known covariance: the fitted half of every kriging method."""

from __future__ import annotations

from enum import Enum, auto
from functools import cached_property
from typing import Callable

import numpy as np

from ..core.distributions import Gaussian
from ..core.drift import Drift, least_squares_residuals
from ..core.method import Fitted, Note
from ..core.samples import Locations, Samples
from ..covariance import Covariance, Stationary
from ..covariance.model import Variogram
from ..fitting.advice import constant_warning
from ..fitting.gaps import gap_note
from ..support.arrays import Array
from ..support.errors import KrigboxError
from ..support.ground import crowded
from ..support.language import tr
from .blocks import Blocks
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

    #: The model as it is used, where that is a variogram.
    variogram: Variogram

    def __init__(
        self,
        samples: Samples,
        model: Variogram | Covariance,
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
        notes += self.drift.notes if self.drift else ()
        #: Values without variation need no variogram: solve with any, and report no variance.
        self.varies = not isinstance(model, Variogram) or model.sill > 0
        if not self.varies:
            notes += (self._constant_note(),)
        if isinstance(model, Variogram):
            self.variogram, mended = repair(model, samples.with_values(self.residuals))
            model = Stationary(
                self.variogram if self.varies else Variogram(1.0),
                samples.coordinates,
                detours=samples.detours,
            )
            notes += mended
        self.covariance = model
        self.problem = Problem(model, samples.coordinates, values, design, samples.error_variances)
        self.neighbourhood, found = search(self.problem)
        self.own_notes = notes + found

    @cached_property
    def sites(self) -> Sites:
        """Finds the locations that lie on a sample."""
        return Sites(self.samples.plan)

    def _constant_note(self) -> Note:
        if np.ptp(self.residuals) > 1e-11 * np.abs(self.samples.values).max():
            raise KrigboxError(
                tr("The variogram is zero, but the values vary. Give a sill or nugget above zero.")
            )
        return Note(constant_warning(), warning=True)

    def _design(self, locations: Locations) -> Array:
        return self.drift.design(locations) if self.drift else np.empty((len(locations), 0))

    def _predict(self, locations: Locations) -> Gaussian:
        if locations.cells is not None:  # the nugget averages out over a cell
            mean, variance = self._blocks.estimate(locations)
            return Gaussian(mean + self.level, np.sqrt(np.maximum(variance, 0.0) * self.varies))
        noiseless = self._reading is Nugget.FILTERED
        mean, variance = self.neighbourhood.estimate(
            Targets(locations.coordinates, self._design(locations), noiseless=noiseless)
        )
        mean += self.level
        variance = np.maximum(variance, 0.0) * self.varies
        nuggets = self.covariance.nuggets(locations.coordinates) * self.varies
        if self._reading is Nugget.FILTERED:
            return Gaussian(mean, np.sqrt(variance), nuggets)
        if self._reading is Nugget.FINE_SCALE:
            rows, sites = self.sites.matches(locations.coordinates)
            # At a sample, its nugget is part of the value. Only its own error is left in doubt.
            errors = self.problem.noise[sites]
            doubt = errors / np.where(errors > 0, errors + nuggets[rows], 1.0)
            mean[rows] = (1 - doubt) * self.samples.values[sites] + doubt * mean[rows]
            variance[rows] *= doubt**2
            nuggets[rows] *= doubt
        return Gaussian(mean, np.sqrt(variance + nuggets))

    def variances(self, locations: Locations) -> Array:
        """Of a measurement at points between the samples, without the cost of the mean."""
        found = self.neighbourhood.variances(
            Targets(locations.coordinates, self._design(locations))
        )
        return np.maximum(found, 0.0) + self.covariance.nuggets(locations.coordinates)

    @cached_property
    def _blocks(self) -> Blocks:
        return Blocks(self.problem, self.neighbourhood, self._design)

    def exact_at(self, points: Array) -> tuple[Array, Array]:
        """The rows of `points` that lie on a sample without an error, and those samples."""
        rows, sites = self.sites.matches(points)
        exact = self.problem.noise[sites] == 0
        return rows[exact], sites[exact]

    def leave_out(self, indices: Array, folds: Array | None = None) -> Gaussian:
        if folds is None:
            mean, variance = self.neighbourhood.leave_one_out(indices)
        else:
            mean, variance = self.neighbourhood.leave_folds_out(indices, folds)
        variance = np.maximum(variance - self.problem.noise[indices], 0.0)
        return Gaussian(mean + self.level, np.sqrt(variance * self.varies))

    def errs_alike_in_gaps(self) -> bool:
        """Whether errors at samples with close neighbours say anything of those on the map."""
        return gap_note() not in self.own_notes and not crowded(self.samples.plan)

    def trend(self, locations: Locations) -> Array:
        return self.level + self._design(locations) @ self._trend_coefficients

    @cached_property
    def _trend_coefficients(self) -> Array:
        coefficients = self.neighbourhood.coefficients().copy()
        if not self.covariance.has_mean:  # the constant is then arbitrary, so centre the residuals
            coefficients[0] -= (self._design(self.samples.locations) @ coefficients).mean()
        return coefficients
