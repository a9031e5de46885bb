"""What a neighbourhood is given, and what it must answer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Callable, ClassVar

import numpy as np

from ..core.method import Note
from ..covariance import Covariance, Stationary
from ..support.arrays import Array, groups, slices
from ..support.linear import diagonals
from ..support.parallel import parallel_map
from ..support.progress import checkpoint
from ..support.quadrature import cell_rule, lag_rule

# Values that are computed in one step of an average over cells.
_AVERAGED_AT_ONCE = 400_000
# A larger matrix is built in steps, which can be cancelled.
_WHOLE = 2000


@dataclass(frozen=True, eq=False)
class Problem:
    """Samples, their covariance, and their drift terms: none for a known mean of zero."""

    covariance: Covariance
    coordinates: Array
    values: Array
    design: Array
    #: The variance that each sample has of its own, besides the nugget.
    noise: Array

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: Array) -> Problem:
        """The same problem on some of the samples."""
        arrays = (self.coordinates, self.values, self.design, self.noise)
        return Problem(self.covariance, *(array[rows] for array in arrays))

    def coarse(self) -> Problem:
        """The same with a quicker covariance, for what is an approximation anyway."""
        return replace(self, covariance=self.covariance.coarse())

    def matrices(self, members: Array) -> Array:
        """The covariance matrix of the measurements in each row of `members`, or its lower half."""
        if len(members) == 1:
            return self._matrix(members[0])[None]
        if _overlap(members) > 0.5:
            # Close targets share most samples, so look their covariances up in one table.
            used, places = _numbered(members, len(self))
            if len(used) ** 2 <= members.size * members.shape[1] and len(used) <= _WHOLE:
                pairs = (places * len(used))[:, :, None] + places[:, None, :]
                return self._matrix(used).ravel().take(pairs, mode="wrap")  # skips a bounds check
        return self._among(members)

    def _among(self, members: Array) -> Array:
        matrices = self.covariance.among(self.coordinates.take(members, axis=0))
        diagonals(matrices)[:] += self.noise[members]
        return matrices

    def _matrix(self, members: Array) -> Array:
        if len(members) <= _WHOLE:
            return self._among(members)
        points, matrix = self.coordinates[members], np.zeros((len(members),) * 2)
        for rows in slices(len(members), 500):
            checkpoint()
            matrix[rows, : rows.start] = self.covariance.between(points[rows], points[: rows.start])
            matrix[rows, rows] = self._among(members[rows])
        return matrix


def _overlap(members: Array) -> float:
    """The share of samples that a few rows have in common with the next."""
    step = len(members) // 8 + 1
    first, second = members[:-1:step], members[1::step]
    return float((first[:, :, None] == second[:, None, :]).any(axis=2).mean())


def _numbered(members: Array, count: int) -> tuple[Array, Array]:
    """The distinct samples, and each member's place among them."""
    present = np.zeros(count, dtype=bool)
    present[members] = True
    used = np.flatnonzero(present)
    place = np.empty(count, dtype=np.int32)
    place[used] = np.arange(len(used))
    return used, place[members].astype(np.intp)


@dataclass(frozen=True, eq=False)
class Targets:
    """Points or cells to estimate, with their drift terms. They may be a stack of sets."""

    coordinates: Array
    design: Array
    cells: Array | None = None
    #: Whether their variance will be given without the nugget, and so must be right by itself.
    noiseless: bool = False
    #: A cell stands as this many panels each way, of 4 by 4 points. Zero is gstat's rule: one
    #: panel, whose points give the cell's own variance too.
    panels: int = 0

    def __len__(self) -> int:
        return len(self.coordinates)

    def take(self, rows: Array) -> Targets:
        """Some of the targets; a stack, if `rows` has two dimensions."""
        cells = None if self.cells is None else self.cells.take(rows, axis=0)
        coordinates, design = self.coordinates.take(rows, axis=0), self.design.take(rows, axis=0)
        return replace(self, coordinates=coordinates, design=design, cells=cells)

    def averaged(self, function: Callable[[Array], Array], width: int = 1) -> Array:
        """The mean over each target of a function that gives `width` rows, a column per point."""
        if self.cells is None:
            return function(self.coordinates)
        nodes, weights = cell_rule(self.panels or 1)
        total: Array = np.zeros(())
        for part in slices(len(nodes), _AVERAGED_AT_ONCE // (width * self.cells[..., 0, 0].size)):
            checkpoint()
            points = self.coordinates[..., None, :] + nodes[part] @ self.cells
            values = function(points.reshape(*points.shape[:-3], -1, points.shape[-1]))
            values = values.reshape(*values.shape[:-1], -1, points.shape[-2])
            total = total + np.einsum("...k,k->...", values, weights[part])
        return total

    def covariances(self, covariance: Covariance, points: Array) -> Array:
        """Covariances with the points, which are the rows."""
        return self.averaged(lambda at: covariance.between(points, at), points.shape[-2])

    def variance(self, covariance: Covariance) -> Array:
        """The variance before any sample is known, without the nugget."""
        if self.cells is None:
            return covariance.variances(self.coordinates)
        centres = self.coordinates.reshape(-1, 1, self.coordinates.shape[-1])
        cells = self.cells.reshape(-1, *self.cells.shape[-2:])

        def own(part: slice) -> Array:
            if self.panels and isinstance(covariance, Stationary):
                lags, weights = lag_rule()
                pairs = covariance.between(centres[part], centres[part] + lags @ cells[part])
                return np.einsum("ik,k->i", pairs[:, 0], weights)
            nodes, weights = cell_rule(min(self.panels, 2) or 1)
            return covariance.cell_variances(centres[part] + nodes @ cells[part], weights)

        parts = [own(part) for part in slices(len(cells), 1024)]
        return np.concatenate(parts).reshape(self.cells.shape[:-2])


class Neighbourhood(ABC):
    """A choice of which samples inform which location."""

    problem: Problem
    #: Whether the same samples give the value at every location.
    everywhere: ClassVar[bool] = False

    @abstractmethod
    def describe(self) -> str:
        """The choice in plain words."""

    @abstractmethod
    def estimate(self, targets: Targets) -> tuple[Array, Array]:
        """Mean and variance of the value without its nugget."""

    def means(self, targets: Targets) -> Array:
        """The mean alone, where that is cheaper."""
        return self.estimate(targets)[0]

    def variances(self, targets: Targets) -> Array:
        """Likewise the variance."""
        return self.estimate(targets)[1]

    def warnings(self) -> tuple[Note, ...]:
        """What came to light only as it made a map."""
        return ()

    def leave_one_out(self, indices: Array) -> tuple[Array, Array]:
        """Mean and variance of each chosen measurement, all its noise included, given the rest."""
        raise NotImplementedError

    def leave_folds_out(self, indices: Array, folds: Array) -> tuple[Array, Array]:
        """`leave_one_out`, where each leaves together with the rest of its fold."""
        mean, variance = np.empty((2, len(indices)))

        def run(rows: Array) -> None:
            held = self.problem.take(indices[rows])
            rest = self.of_samples(np.flatnonzero(folds != folds[indices[rows[0]]]))
            mean[rows], variance[rows] = rest.estimate(Targets(held.coordinates, held.design))
            variance[rows] += held.covariance.nuggets(held.coordinates) + held.noise

        parallel_map(run, groups(folds[indices]))
        return mean, variance

    def of_samples(self, rows: Array) -> Neighbourhood:
        """The same choice among some of the samples."""
        raise NotImplementedError

    def coefficients(self) -> Array:
        """The drift coefficients for the whole region."""
        raise NotImplementedError
