"""The automatic neighbourhood at size: one system per overlapping patch, smoothly blended."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..arrays import Array, diameter, nearest, search_tree, shuffled, slices
from ..language import tr
from ..parallel import parallel_map
from ..progress import checkpoint
from ..variogram.model import Variogram
from .partition import Partition
from .problem import Neighbourhood, Problem, Targets
from .system import System

PATCH_SAMPLES = 112
# A patch with a gap also takes a few samples from each of several ever thinner subsets, so that
# it sees the far side of the gap.
_THINNING, _THINNED_SAMPLES, _THINNED_LEVELS = 4, 40, 5
_TARGETS_PER_STEP = 1500

Local = Callable[[Array, Array], "tuple[Array, Array]"]


def search_metric(variogram: Variogram, coordinates: Array) -> Array:
    """A linear map under which the variogram is about isotropic at the spacing of a patch."""
    dimensions = coordinates.shape[1]
    if variogram.isotropic:
        return np.eye(dimensions)
    distance = diameter(coordinates) * len(coordinates) ** (-1 / dimensions)
    blend = np.zeros((dimensions, dimensions))
    for structure in variogram.structures:
        metric = structure.metric(dimensions)
        gram = metric @ metric.T
        blend += structure.semivariance(distance * np.eye(dimensions)).max() * gram / np.trace(gram)
    sizes, axes = np.linalg.eigh(blend + 1e-300 * np.eye(dimensions))
    return axes * np.sqrt(np.maximum(sizes / sizes.max(), 0.01))


class Patches(Neighbourhood):
    """Each patch kriges the residuals from one regional drift, as all-sample kriging would.

    A model without a sill has no regional mean, so there each patch estimates its own.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._coefficients, spread = problem.approximate_drift()
        residuals = problem.values - problem.design @ self._coefficients
        local = 0 if problem.covariance.variogram.has_sill else 1
        self._local = Problem(
            problem.covariance, problem.coordinates, residuals, problem.design[:, :local]
        )
        sizes, axes = np.linalg.eigh(spread)
        self._drift_root = axes * np.sqrt(np.maximum(sizes, 0.0)) * (1 - local)
        self._origin = problem.coordinates[0]
        self._metric = search_metric(problem.covariance.variogram, problem.coordinates)
        points = self._mapped(problem.coordinates)
        self._tree = search_tree(points)
        self._partition = Partition(self._tree, min(PATCH_SAMPLES, len(points)))
        order = shuffled(problem.coordinates, 0)
        counts = [len(points) // _THINNING**level for level in range(1, _THINNED_LEVELS + 1)]
        self._thinned = [
            (order[:count], search_tree(points[order[:count]])) for count in counts if count >= 20
        ]

    def describe(self) -> str:
        return tr("overlapping patches of about {count} samples, blended", count=PATCH_SAMPLES)

    def coefficients(self) -> Array:
        return self._coefficients

    def _mapped(self, coordinates: Array) -> Array:
        return (coordinates - self._origin) @ self._metric

    def _members(self, leaves: list[int]) -> list[Array]:
        centres = self._partition.centres[leaves]
        members = list(np.sort(nearest(self._tree, centres, PATCH_SAMPLES)[1], axis=1))
        gapped = np.flatnonzero(self._partition.gapped[leaves])
        if len(gapped) and self._thinned:
            far = [
                rows[nearest(t, centres[gapped], _THINNED_SAMPLES)[1]] for rows, t in self._thinned
            ]
            for index, extra in zip(gapped, np.hstack(far)):
                members[index] = np.union1d(members[index], extra)
        return members

    def _blend(self, coordinates: Array, solve: Local) -> tuple[Array, Array]:
        """The weighted mean of what `solve` gives for each patch's samples and points."""
        shares = list(self._partition.shares(self._mapped(coordinates)))
        members = self._members([leaf for leaf, _, _ in shares])

        def run(part: slice) -> list[tuple[Array, Array]]:
            return [solve(own, rows) for own, (_, rows, _) in zip(members[part], shares[part])]

        solved = [pair for part in parallel_map(run, slices(len(shares), 32)) for pair in part]
        rows = np.concatenate([rows for _, rows, _ in shares])
        weights = np.concatenate([weights for _, _, weights in shares])
        total = np.bincount(rows, weights)
        mean, variance = (np.bincount(rows, weights * np.concatenate(one)) for one in zip(*solved))
        return mean / total, variance / total

    def estimate(self, targets: Targets) -> tuple[Array, Array]:
        local = Targets(
            targets.coordinates, targets.design[:, : self._local.design.shape[1]], targets.cells
        )
        drift = targets.design @ self._drift_root

        def solve(members: Array, rows: Array) -> tuple[Array, Array]:
            system = System(self._local.take(members))
            probes = system.solved(self._problem.design[members] @ self._drift_root)
            mean, variance = np.empty((2, len(rows)))
            for part in slices(len(rows), _TARGETS_PER_STEP):
                checkpoint()
                mean[part], variance[part], known = system.solve(local.take(rows[part]), probes)
                # What the patch cannot tell of the drift adds the regional coefficients' variance.
                variance[part] += ((drift[rows[part]].T - known) ** 2).sum(axis=0)
            return mean, variance

        mean, variance = self._blend(targets.coordinates, solve)
        return mean + targets.design @ self._coefficients, variance

    def leave_one_out(self, indices: Array) -> tuple[Array, Array]:
        def solve(members: Array, rows: Array) -> tuple[Array, Array]:
            checkpoint()
            members = np.union1d(members, indices[rows])
            return System(self._local.take(members)).leave_one_out(
                np.searchsorted(members, indices[rows])
            )

        mean, variance = self._blend(self._problem.coordinates[indices], solve)
        return mean + self._problem.design[indices] @ self._coefficients, variance
