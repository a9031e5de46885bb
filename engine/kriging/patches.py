"""The automatic neighbourhood at size: one system per overlapping patch, smoothly blended."""

from __future__ import annotations

import numpy as np

from ..covariance.model import Variogram
from ..support.arrays import Array, diameter, nearest, search_tree, shuffled, slices
from ..support.language import tr
from ..support.parallel import parallel_map
from .partition import Partition
from .problem import Neighbourhood, Problem, Targets
from .regional import STACK_ELEMENTS, Regional

PATCH_SAMPLES = 72
# A patch with a gap takes more of the samples on its shore the wider the gap is, and a few from
# each of several ever thinner subsets, so that it sees the far side.
_SHORE_SAMPLES = 300
_THINNING, _THINNED_SAMPLES, _THINNED_LEVELS = 4, 40, 5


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

    def _members(self, leaves: Array) -> list[Array]:
        centres, gaps = self._partition.centres[leaves], self._partition.gaps[leaves]
        members = list(np.sort(nearest(self._tree, centres, PATCH_SAMPLES)[1], axis=1))
        gapped = np.flatnonzero(gaps)
        if len(gapped):
            shore = nearest(self._tree, centres[gapped], _SHORE_SAMPLES)[1]
            far = [
                rows[nearest(tree, centres[gapped], _THINNED_SAMPLES)[1]]
                for rows, tree in self._thinned
            ]
            for row, patch in enumerate(gapped):
                near = shore[row, : int(PATCH_SAMPLES * max(2 * gaps[patch], 1))]
                levels = far if gaps[patch] > 1 else far[:1]  # a small hole, or the survey's edge
                members[patch] = np.unique(np.concatenate([near, *(one[row] for one in levels)]))
        return members

    def estimate(self, targets: Targets) -> tuple[Array, Array]:
        shares = self._partition.shares(self._mapped(targets.coordinates))
        members = self._members(shares.leaves)
        mean, variance = np.empty((2, len(shares.rows)))

        def run(stack: list[int]) -> None:
            # A patch with fewer targets than the stack's first repeats its last one.
            counts = shares.counts[stack, None]
            entries = shares.starts[stack, None] + np.minimum(np.arange(counts[0, 0]), counts - 1)
            own = np.array([members[patch] for patch in stack])
            solved = self._regional.estimate(own, targets, shares.rows[entries])
            mean[entries], variance[entries] = solved

        parallel_map(run, _stacks([len(own) for own in members], shares.counts.tolist()))
        return shares.blend(mean) + self._regional.drift(targets.design), shares.blend(variance)

    def leave_one_out(self, indices: Array) -> tuple[Array, Array]:
        own = self._problem.take(indices)
        shares = self._partition.shares(self._mapped(own.coordinates))
        members, left_out = self._members(shares.leaves), indices[shares.rows]
        patches = list(zip(members, np.split(left_out, shares.starts[1:])))

        def run(part: slice) -> Array:
            return np.hstack([self._regional.leave_one_out(*patch) for patch in patches[part]])

        mean, variance = np.hstack(parallel_map(run, slices(len(patches), 32)))
        return shares.blend(mean) + self._regional.drift(own.design), shares.blend(variance)


def _stacks(sizes: list[int], counts: list[int]) -> list[list[int]]:
    """Patches of one size and with like numbers of targets, the most first, to solve together."""
    stacks: list[list[int]] = []
    room = size = 0
    for patch in sorted(range(len(sizes)), key=lambda patch: (sizes[patch], -counts[patch])):
        if room < 1 or sizes[patch] != size:
            stacks.append([])
            size = sizes[patch]
            room = STACK_ELEMENTS // (size * max(counts[patch], size))
        stacks[-1].append(patch)
        room -= 1
    return stacks
