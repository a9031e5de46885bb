"""A system of its own for every location, from its nearest samples, as in gstat."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Array, groups, nearest, search_tree, slices, tiles, without_own
from ..support.language import tr
from ..support.linear import diagonals, steadied_cholesky
from ..support.parallel import parallel_map
from ..support.progress import checkpoint
from .problem import Neighbourhood, Problem, Targets

_ELEMENTS = 300_000
_TARGETS_PER_TASK = 2048
# A local trend that adds more than this many sills of variance is a wild extrapolation. A radius
# leaves a handful of samples at every edge, so there the limit is tight.
_WILDEST_DRIFT, _WILDEST_WITHIN_RADIUS = 100.0, 2.0


class Nearest(Neighbourhood):
    """At most `count` samples, within `radius`. Distance is Euclidean, whatever the anisotropy."""

    def __init__(self, problem: Problem, count: int, radius: float | None = None) -> None:
        self._count, self._radius = count, radius
        self._tree = search_tree(problem.coordinates)
        self._problem = problem
        # Local systems re-estimate the drift. Where they cannot, they lean on this one.
        self._regional = np.zeros(problem.design.shape[1])
        if len(self._regional) > 1:
            self._regional = problem.approximate_drift()[0]
        self._residuals = problem.values - problem.design @ self._regional

    def describe(self) -> str:
        if self._radius is None:
            return tr("the {count} nearest samples", count=self._count)
        return tr(
            "the samples within {radius:g}, at most the {count} nearest",
            radius=self._radius,
            count=self._count,
        )

    def coefficients(self) -> Array:
        return self._regional if len(self._regional) > 1 else self._problem.approximate_drift()[0]

    def estimate(self, targets: Targets) -> tuple[Array, Array]:
        return self._estimate(targets, None)

    def leave_one_out(self, indices: Array) -> tuple[Array, Array]:
        own = self._problem.take(indices)
        mean, variance = self._estimate(Targets(own.coordinates, own.design), indices)
        return mean, variance + self._problem.covariance.nugget

    def _estimate(self, targets: Targets, left_out: Array | None) -> tuple[Array, Array]:
        mean, variance = np.full((2, len(targets)), np.nan)

        def run(rows: Array) -> None:
            found = self._search(
                targets.coordinates[rows], None if left_out is None else left_out[rows]
            )
            counts = (found < self._tree.n).sum(axis=1)
            for same in groups(counts):
                count = counts[same[0]]
                if not count:  # no sample lies within the radius
                    continue
                for part in slices(len(same), _ELEMENTS // (count + 3) ** 2):
                    checkpoint()
                    chosen = rows[same[part]]
                    solved = self._solve(targets.take(chosen), found[same[part], :count])
                    mean[chosen], variance[chosen] = solved

        order = np.concatenate(tiles(targets.coordinates, 256))
        parallel_map(run, [order[part] for part in slices(len(order), _TARGETS_PER_TASK)])
        return mean, variance

    def _search(self, points: Array, left_out: Array | None) -> Array:
        """Neighbours by distance, padded with the sample count."""
        reach = np.nextafter(self._radius, np.inf) if self._radius else np.inf
        found = nearest(self._tree, points, self._count + (left_out is not None), reach)[1]
        return found if left_out is None else without_own(left_out, found, found)

    def _numbered(self, neighbours: Array, border: int) -> tuple[Array, Array]:
        """The distinct samples, and each neighbour's place among them, padded by `border`."""
        present = np.zeros(self._tree.n, dtype=bool)
        present[neighbours] = True
        used = np.flatnonzero(present)
        place = np.empty(self._tree.n, dtype=np.int32)
        place[used] = np.arange(len(used))
        local = np.zeros((len(neighbours), neighbours.shape[1] + border), dtype=np.intp)
        local[:, :-border] = place[neighbours]
        return used, local

    def _matrices(self, neighbours: Array, border: int) -> Array:
        """Covariance matrices with room for `border` more rows and columns."""
        covariance, points = self._problem.covariance, self._problem.coordinates
        targets, count = neighbours.shape
        used, local = self._numbered(neighbours, border)
        if len(used) ** 2 <= targets * count**2:
            # Close targets share most samples, so look their covariances up in one table.
            table = covariance.among(points[used])
            places = (local * len(used))[:, :, None] + local[:, None, :]
            return table.ravel().take(places, mode="wrap")  # which skips a check of the bounds
        own = points[used[local]]
        matrices = covariance.at(own[:, :, None] - own[:, None, :])
        diagonals(matrices)[:] += covariance.nugget
        return matrices

    def _whitened(self, neighbours: Array, rows: Array) -> Array:
        """`rows` times each system's whitener.

        numpy has no stacked triangular solve, but the Cholesky factor of a matrix bordered by
        the rows holds the result, and costs half of a stacked general solve.
        """
        count, border = neighbours.shape[1], rows.shape[1]
        matrices = self._matrices(neighbours, border)
        matrices[:, count:, :count] = rows
        matrices[:, count:, count:] = 1e100 * np.eye(border)
        return steadied_cholesky(matrices)[:, count:, :count]

    def _solve(self, targets: Targets, neighbours: Array) -> tuple[Array, Array]:
        problem, terms = self._problem, len(self._regional)
        points = problem.coordinates.take(neighbours, axis=0)
        rows = np.zeros((len(targets), 2 + terms, neighbours.shape[1]))
        for weight, at in targets.support():
            rows[:, 0] += weight * problem.covariance.at(points - at[:, None])
        rows[:, 1] = self._residuals.take(neighbours)
        rows[:, 2:3] = 1.0
        if terms > 1:  # centred on the target, where every term but the constant is then zero
            offsets = problem.design[neighbours] - targets.design[:, None]
            rows[:, 3:] = offsets.swapaxes(1, 2)[:, 1:]
        white = np.ascontiguousarray(self._whitened(neighbours, rows))
        products = white @ white.swapaxes(1, 2)
        mean = targets.design @ self._regional + products[:, 0, 1]
        variance = targets.variance(problem.covariance) - products[:, 0, 0]
        if terms:
            gap = np.eye(1, terms) - products[:, 0, 2:]
            pull = self._drift_weights(products[:, 2:, 2:], gap)
            mean += (pull * products[:, 1, 2:]).sum(axis=1)
            variance += (pull * gap).sum(axis=1)
        return mean, variance

    def _drift_weights(self, information: Array, gap: Array) -> Array:
        """Solve for the Lagrange terms, with a local constant alone where more is unsound."""
        constant = np.eye(1, gap.shape[1]) * (gap[:, 0] / information[:, 0, 0])[:, None]
        if gap.shape[1] == 1:
            return constant
        scale = np.sqrt(np.maximum(diagonals(information), 1e-200))
        sizes, axes = np.linalg.eigh(information / (scale[:, :, None] * scale[:, None, :]))
        along = np.einsum("bij,bi->bj", axes, gap / scale) / np.maximum(sizes, 1e-12)
        pull = np.einsum("bij,bj->bi", axes, along) / scale
        covariance = self._problem.covariance
        sill = covariance.variance + covariance.nugget
        limit = _WILDEST_WITHIN_RADIUS if self._radius else _WILDEST_DRIFT
        sound = (pull * gap).sum(axis=1) < limit * sill
        return np.where((sound & (sizes[:, 0] > 1e-10))[:, None], pull, constant)
