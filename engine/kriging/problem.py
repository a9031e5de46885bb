"""What a neighbourhood is given, and what it must answer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..covariance.covariance import Covariance
from ..fitting.likelihood import Likelihood
from ..support.arrays import Array, slices

# A cell is averaged over 4 x 4 Gauss-Legendre points, as in gstat.
_NODES, _NODE_WEIGHTS = (part / 2 for part in np.polynomial.legendre.leggauss(4))
_CELL_POINTS = np.array([(a, b) for a in _NODES for b in _NODES])
_CELL_WEIGHTS = np.outer(_NODE_WEIGHTS, _NODE_WEIGHTS).ravel()


@dataclass(frozen=True, eq=False)
class Problem:
    """Samples, their covariance, and their drift terms: none for a known mean of zero."""

    covariance: Covariance
    coordinates: Array
    values: Array
    design: Array

    def take(self, rows: Array) -> Problem:
        """The same problem on some of the samples."""
        return Problem(
            self.covariance, self.coordinates[rows], self.values[rows], self.design[rows]
        )

    def approximate_drift(self) -> tuple[Array, Array]:
        """Generalized least-squares coefficients and their covariance, at any size."""
        terms = self.design.shape[1]
        if not terms:
            return np.empty(0), np.empty((0, 0))
        variogram = self.covariance.variogram
        steady = replace(variogram, nugget=variogram.nugget + 1e-8 * variogram.sill)
        likelihood = Likelihood(
            self.coordinates, self.values, self.design, blocks_per_level=6 if terms == 1 else 100
        )
        found = likelihood.evaluate(steady)
        return found.coefficients, found.coefficient_covariance


def _rows_of(array: Any, rows: Array | slice) -> Any:
    if array is None:
        return None
    return array[rows] if isinstance(rows, slice) else array.take(rows, axis=0)


@dataclass(frozen=True, eq=False)
class Targets:
    """Points or cells to estimate, with their drift terms. They may be a stack of sets."""

    coordinates: Array
    design: Array
    cells: Array | None = None

    def __len__(self) -> int:
        return len(self.coordinates)

    def take(self, rows: Array | slice) -> Targets:
        """Some of the targets; a stack, if `rows` has two dimensions."""
        arrays = (self.coordinates, self.design, self.cells)
        return Targets(*(_rows_of(array, rows) for array in arrays))

    def support(self) -> list[tuple[float, Array]]:
        """Weights and points over which each target is an average."""
        if self.cells is None:
            return [(1.0, self.coordinates)]
        return [(w, self.coordinates + p @ self.cells) for w, p in zip(_CELL_WEIGHTS, _CELL_POINTS)]

    def covariances(self, covariance: Covariance, points: Array) -> Array:
        """Covariances with the points, which are the rows."""
        if self.cells is None:
            return covariance.between(points, self.coordinates)
        return np.sum([w * covariance.between(points, at) for w, at in self.support()], axis=0)

    def variance(self, covariance: Covariance) -> float | Array:
        """The variance before any sample is known, without the nugget."""
        if self.cells is None:
            return covariance.variance
        steps = (_CELL_POINTS[:, None] - _CELL_POINTS).reshape(-1, 2)
        weights = np.outer(_CELL_WEIGHTS, _CELL_WEIGHTS).ravel()
        cells = self.cells.reshape(-1, *self.cells.shape[-2:])
        if (cells == cells[0]).all():
            return float(covariance.at(steps @ cells[0]) @ weights)
        parts = [covariance.at(steps @ cells[part]) @ weights for part in slices(len(cells), 256)]
        return np.concatenate(parts).reshape(self.cells.shape[:-2])


class Neighbourhood(ABC):
    """A choice of which samples inform which location."""

    @abstractmethod
    def describe(self) -> str:
        """The choice in plain words."""

    @abstractmethod
    def estimate(self, targets: Targets) -> tuple[Array, Array]:
        """Mean and variance of the value without its nugget."""

    def leave_one_out(self, indices: Array) -> tuple[Array, Array]:
        """Mean and variance, nugget included, of each chosen sample given the others."""
        raise NotImplementedError

    def coefficients(self) -> Array:
        """The drift coefficients for the whole region."""
        raise NotImplementedError
