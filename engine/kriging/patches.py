"""The automatic neighbourhood at size: one system per overlapping patch, smoothly blended."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..arrays import Array, diameter, nearest, search_tree, shuffled, slices
from ..language import tr
from ..parallel import parallel_map
from ..variogram.model import Variogram
from .partition import Partition
from .problem import Neighbourhood, Problem, Targets
from .regional import Regional

PATCH_SAMPLES = 112
# A patch with a gap also takes a few samples from each of several ever thinner subsets, so that
# it sees the far side of the gap.
_THINNING, _THINNED_SAMPLES, _THINNED_LEVELS = 4, 40, 5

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
    """Each patch kriges the residuals from one regional drift."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._regional = problem, Regional(problem)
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
        return self._regional.coefficients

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
        mean, variance = self._blend(
            targets.coordinates,
            lambda members, rows: self._regional.estimate(members, targets.take(rows)),
        )
        return mean + self._regional.drift(targets.design), variance

    def leave_one_out(self, indices: Array) -> tuple[Array, Array]:
        own = self._problem.take(indices)
        mean, variance = self._blend(
            own.coordinates,
            lambda members, rows: self._regional.leave_one_out(members, indices[rows]),
        )
        return mean + self._regional.drift(own.design), variance
