"""What a method learns from, and where it predicts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Array, shuffled
from ..support.errors import KrigboxError
from ..support.language import tr

FEWEST_SAMPLES = 3


@dataclass(frozen=True)
class Covariate:
    """Describes one column of covariates. A categorical one holds class codes."""

    name: str
    categorical: bool = False


def _freeze(owner: object, name: str, dimensions: int, rows: int | None = None) -> None:
    """Replace a field by a read-only float copy, after checking its shape."""
    given = getattr(owner, name)
    if given is None:
        return
    if np.ma.isMaskedArray(given):
        given = given.astype(float).filled(np.nan)
    array = np.array(given, dtype=float, order="C")
    if array.ndim == 1 and dimensions == 2 and rows is not None:
        array = array[:, None]
    if array.ndim != dimensions or rows not in (None, len(array)):
        raise KrigboxError(
            tr(
                "The {name} have shape {shape}. Give an array of {dimensions} dimension(s) with "
                "one row per point.",
                name=name,
                shape=array.shape,
                dimensions=dimensions,
            )
        )
    array.flags.writeable = False
    object.__setattr__(owner, name, array)


def _take(owner: Any, names: tuple[str, ...], rows: Array | slice) -> Any:
    arrays = {name: getattr(owner, name) for name in names}
    return replace(owner, **{n: a[rows] for n, a in arrays.items() if a is not None})


@dataclass(frozen=True, eq=False)
class Locations:
    """Places to predict at. A row with a NaN coordinate or covariate gets no prediction.

    `domains` holds a code per place, NaN outside every domain. `cells`, of shape (n, 2, d),
    holds the two edge vectors of a cell around each place, and asks kriging for cell averages.
    """

    coordinates: Array
    covariates: Array | None = None
    domains: Array | None = None
    cells: Array | None = None

    def __post_init__(self) -> None:
        _freeze(self, "coordinates", 2)
        for name, dimensions in (("covariates", 2), ("domains", 1), ("cells", 3)):
            _freeze(self, name, dimensions, len(self))

    @staticmethod
    def of(places: Locations | ArrayLike) -> Locations:
        """`places` itself, or locations at those coordinates."""
        return places if isinstance(places, Locations) else Locations(np.asanyarray(places))

    def __len__(self) -> int:
        return len(self.coordinates)

    def take(self, rows: Array | slice) -> Locations:
        """The chosen rows."""
        return _take(self, ("coordinates", "covariates", "domains", "cells"), rows)

    def complete(self) -> Array:
        """Which rows have all their coordinates and covariates."""
        known = np.ones(len(self), dtype=bool)
        for table in (self.coordinates, self.covariates):
            for column in () if table is None else table.T:
                known &= np.isfinite(column)
        return known


@dataclass(frozen=True, eq=False)
class Samples:
    """Measured values at Cartesian coordinates of shape (n, d).

    `weights` are declustering weights: they shape distributions and means, not kriging weights.
    `columns` names the covariates, which are numeric unless it says otherwise.
    `errors` are the standard deviations of the measurements, in the units of the values.
    `bounds` is -1 where the truth lies below the value, 1 where above, and 0 for a measurement.
    `Censored`, `Automatic` and `IndicatorKriging` use it; other methods take a limit for the value.
    `detours` counts the last coordinates, where those serve the covariance and are no place.
    """

    coordinates: Array
    values: Array
    weights: Array | None = None
    covariates: Array | None = None
    domains: Array | None = None
    columns: tuple[Covariate, ...] = ()
    errors: Array | None = None
    bounds: Array | None = None
    detours: int = 0

    def __post_init__(self) -> None:
        _freeze(self, "coordinates", 2)
        for name in ("values", "weights", "covariates", "domains", "errors", "bounds"):
            _freeze(self, name, 2 if name == "covariates" else 1, len(self))
        for name in ("coordinates", "values", "weights", "covariates", "errors"):
            array = getattr(self, name)
            if array is not None and not np.isfinite(array).all():
                raise KrigboxError(
                    tr(
                        "The {name} include NaN, infinity or masked entries. Remove those samples.",
                        name=name,
                    )
                )
        if self.weights is not None and (self.weights < 0).any():
            raise KrigboxError(tr("Some weights are negative. Give weights of zero or more."))
        if self.errors is not None and (self.errors < 0).any():
            raise KrigboxError(tr("Some errors are negative. Give standard deviations."))
        if self.bounds is not None and not np.isin(self.bounds, (-1, 0, 1)).all():
            raise KrigboxError(tr("Give each bound as -1, 0 or 1."))
        count = 0 if self.covariates is None else self.covariates.shape[1]
        if not self.columns:
            unnamed = tuple(Covariate(f"covariate {i + 1}") for i in range(count))
            object.__setattr__(self, "columns", unnamed)
        elif len(self.columns) != count:
            raise KrigboxError(tr("Give one entry in `columns` for each column of covariates."))

    def __len__(self) -> int:
        return len(self.coordinates)

    @property
    def locations(self) -> Locations:
        """The samples' places, without their values."""
        return Locations(self.coordinates, self.covariates, self.domains)

    @property
    def plan(self) -> Array:
        """The coordinates less the detours."""
        return self.coordinates[:, : self.coordinates.shape[1] - self.detours]

    @property
    def shares(self) -> Array:
        """The weights scaled to a sum of 1; equal where there are none."""
        if self.weights is None or not self.weights.any():
            return np.full(len(self), 1 / len(self))
        return self.weights / self.weights.sum()

    @property
    def error_variances(self) -> Array:
        """The variance of each measurement; zero where none is given."""
        return np.broadcast_to(0.0, len(self)) if self.errors is None else self.errors**2

    @property
    def censored(self) -> bool:
        """Whether any value is only a bound."""
        return self.bounds is not None and bool(self.bounds.any())

    def take(self, rows: Array | slice) -> Samples:
        """The chosen rows."""
        return _take(
            self,
            ("coordinates", "values", "weights", "covariates", "domains", "errors", "bounds"),
            rows,
        )

    def with_values(self, values: Array) -> Samples:
        """The same places with other values."""
        return replace(self, values=values)

    def bare(self, values: Array) -> Samples:
        """Those values at the same places, and nothing else."""
        return Samples(self.coordinates, values, detours=self.detours)

    def without_covariates(self) -> Samples:
        """The same samples, for a method that must not use covariates."""
        return replace(self, covariates=None, columns=())

    def at_most(self, count: int, seed: int = 0) -> Samples:
        """All samples, or a random `count` of them chosen without regard to their values."""
        if len(self) <= count:
            return self
        return self.take(np.sort(shuffled(self.coordinates, seed)[:count]))

    def require_enough(self) -> None:
        """Refuse too few distinct locations to interpolate from."""
        remaining, distinct = self.coordinates, 0
        while len(remaining) and distinct < FEWEST_SAMPLES:
            remaining = remaining[(remaining != remaining[0]).any(axis=1)]
            distinct += 1
        if distinct < FEWEST_SAMPLES:
            raise KrigboxError(
                tr(
                    "The samples lie at only {count} distinct location(s), and at least {fewest} "
                    "are needed. Add samples, or check the coordinates, selection and filter.",
                    count=distinct,
                    fewest=FEWEST_SAMPLES,
                )
            )
