"""Ordinary, simple and universal kriging."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar, Union

import numpy as np

from ..core.declustering import declustered_mean
from ..core.drift import TRENDS, Drift
from ..core.method import Fitted, Method, Note
from ..core.samples import Samples
from ..covariance import Covariance, Variogram, parse_variogram
from ..fitting import CovarianceFit, VariogramFit
from ..support.arrays import Array
from ..support.errors import KrigboxError, require_choice
from ..support.language import tr
from ..support.neighbours import Sectored, check_sectors
from .choice import check_search, choose_neighbourhood
from .fitted import FittedKriging, Nugget, Search

Model = Union[Variogram, str, Covariance, VariogramFit, CovarianceFit]
M = TypeVar("M")


@dataclass(frozen=True)
class Kriging(Method, Sectored):
    """The settings that all kriging shares.

    `variogram` is a variogram, its text, any other covariance, or the settings of a fit.
    `neighbours` is None for the automatic choice, 0 for all samples, or the number of nearest
    samples, which 4 or 8 `sectors` may share.
    """

    variogram: Model = field(default_factory=VariogramFit)
    neighbours: int | None = None
    radius: float | None = None
    measurement_error: bool = False

    def __post_init__(self) -> None:
        check_sectors(self.sectors, self.neighbours)
        if isinstance(self.variogram, str):
            object.__setattr__(self, "variogram", parse_variogram(self.variogram))

    @property
    def has_leave_one_out(self) -> bool:
        return True

    @abstractmethod
    def _mean(self, samples: Samples) -> Drift | float:
        """The drift to estimate, or the known mean."""

    def _used(self, samples: Samples) -> Samples:
        return samples.without_covariates()

    def _search(self, samples: Samples) -> Search:
        check_search(len(samples), self.neighbours, self.radius)
        return partial(
            choose_neighbourhood,
            neighbours=self.neighbours,
            radius=self.radius,
            sectors=self.sectors,
        )

    def fit_after(self, samples: Samples, pilot: Fitted) -> Fitted:
        return replace(self, variogram=taken_over(self.variogram, pilot)).fit(samples)

    def _fit(self, samples: Samples) -> FittedKriging:
        samples = self._used(samples)
        search, mean = self._search(samples), self._mean(samples)
        design = mean.design(samples.locations) if isinstance(mean, Drift) else None
        variogram, notes = resolve_model(self.variogram, samples, design)
        reading = Nugget.of(self.measurement_error)
        estimated = isinstance(self.variogram, (VariogramFit, CovarianceFit))
        fitted = FittedKriging(samples, variogram, mean, search, reading, notes, estimated)
        fitted.estimated |= isinstance(variogram, Variogram) and fitted.variogram != variogram
        return fitted


@dataclass(frozen=True)
class OrdinaryKriging(Kriging):
    """Kriging with an unknown constant mean.

    >>> samples = Samples([[0, 0], [4, 0], [0, 4], [4, 4]], [1.0, 2.0, 3.0, 6.0])
    >>> OrdinaryKriging("1 spherical(10)").fit(samples).predict([[2, 2], [4, 4]]).mean.round(6)
    array([3., 6.])
    """

    sectors: int = 1

    def _mean(self, samples: Samples) -> Drift:
        return Drift(samples)


@dataclass(frozen=True)
class UniversalKriging(Kriging):
    """Kriging with a polynomial trend, and with the samples' covariates as external drift."""

    trend: str = "linear"
    sectors: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("trend", self.trend, TRENDS)

    def _used(self, samples: Samples) -> Samples:
        return samples

    def _mean(self, samples: Samples) -> Drift:
        return Drift(samples, self.trend)


@dataclass(frozen=True)
class SimpleKriging(Kriging):
    """Kriging with a known mean; the declustered mean if none is given."""

    mean: float | None = None
    sectors: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        require_sill(self.variogram)

    def _mean(self, samples: Samples) -> float:
        return declustered_mean(samples) if self.mean is None else self.mean

    def _fit(self, samples: Samples) -> FittedKriging:
        fitted = super()._fit(samples)
        fitted.estimated |= self.mean is None
        low, high = samples.values.min(), samples.values.max()
        if self.mean is None:
            text = tr(
                "The mean is the declustered mean, {mean:.6g}.",
                mean=np.mean(samples.values - fitted.residuals),
            )
            fitted.own_notes += (Note(text),)
        elif not low <= self.mean <= high and samples.errors is None:
            text = tr(
                "The mean, {mean:g}, lies outside the values, {low:.4g} to {high:.4g}. With a "
                "transform, give it in transformed units.",
                mean=self.mean,
                low=low,
                high=high,
            )
            fitted.own_notes += (Note(text, warning=True),)
        return fitted


def resolve_model(
    model: Model, samples: Samples, design: Array | None = None
) -> tuple[Variogram | Covariance, tuple[Note, ...]]:
    """The model itself, whether it was given, written as text or is still to be fitted."""
    if isinstance(model, (VariogramFit, CovarianceFit)):
        return model.fit(samples, design)
    return parse_variogram(model) if isinstance(model, str) else model, ()


def taken_over(model: M, pilot: Fitted) -> M | Variogram:
    """The pilot's variogram in place of a fit, unless its samples were too alike to give one."""
    kriging = pilot.find(FittedKriging)
    usable = isinstance(model, VariogramFit) and kriging is not None and kriging.varies
    return pilot.part(FittedKriging).variogram if usable else model


def require_sill(variogram: Model) -> None:
    """Refuse a power model where the method needs a mean."""
    fitted_power = isinstance(variogram, VariogramFit) and variogram.model == "power"
    if fitted_power or (isinstance(variogram, Variogram) and not variogram.has_sill):
        raise KrigboxError(
            tr(
                "A power model has no sill, which simple kriging and simulation need. Choose "
                "another model, or use ordinary kriging."
            )
        )
