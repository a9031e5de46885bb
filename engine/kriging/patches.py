"""A local neighbourhood for any covariance: a system per overlapping patch, smoothly blended."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..support.arrays import Array, mean_spacing, nearest, search_tree, shuffled
from ..support.language import tr
from ..support.parallel import parallel_map
from .partition import Partition, Shares
from .problem import Neighbourhood, Problem, Targets
from .regional import STACK_ELEMENTS, Regional

PATCH_SAMPLES = 72
# A patch with a gap takes more of the samples on its shore the wider the gap is, and a few from
# each of several ever thinner subsets, so that it sees the far side.
_SHORE_SAMPLES = 300
_THINNING, _THINNED_SAMPLES, _THINNED_LEVELS = 4, 40, 5


class Patches(Neighbourhood):
    """Each patch kriges the residuals from one regional drift."""

    def __init__(self, problem: Problem, overlap: float = 1.0) -> None:
        self.problem, self.regional = problem, Regional(problem)
        self._spacing, self._overlap = mean_spacing(problem.coordinates), overlap
        points = self.searched(problem.coordinates)
        self.tree = search_tree(points)
        self.partition = Partition(self.tree, min(PATCH_SAMPLES, len(points)), overlap)
        order = shuffled(problem.coordinates, 0)
        counts = [len(points) // _THINNING**level for level in range(1, _THINNED_LEVELS + 1)]
        self._thinned = [
            (order[:count], search_tree(points[order[:count]])) for count in counts if count >= 20
        ]

    def describe(self) -> str:
        return tr("overlapping patches of about {count} samples, blended", count=PATCH_SAMPLES)

    def of_samples(self, rows: Array) -> Patches:
        return Patches(self.problem.take(rows), self._overlap)

    def coefficients(self) -> Array:
        return self.regional.drift.coefficients

    def searched(self, coordinates: Array) -> Array:
        """Places in the space of the tree."""
        return self.problem.covariance.searched(coordinates, self._spacing)

    def shares(self, coordinates: Array) -> Shares:
        """The patches that bear on some places."""
        return self.partition.shares(self.searched(coordinates))

    def _members(self, leaves: Array) -> list[Array]:
        centres, gaps = self.partition.centres[leaves], self.partition.gaps[leaves]
        members = list(np.sort(nearest(self.tree, centres, PATCH_SAMPLES)[1], axis=1))
        gapped = np.flatnonzero(gaps)
        if len(gapped):
            shore = nearest(self.tree, centres[gapped], _SHORE_SAMPLES)[1]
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
        shares = self.shares(targets.coordinates)

        def solve(members: Array, entries: Array) -> tuple[Array, Array]:
            return self.regional.estimate(members, targets, shares.rows[entries])

        return blended(solve, shares, self._members(shares.leaves))

    def leave_one_out(self, indices: Array) -> tuple[Array, Array]:
        shares = self.shares(self.problem.coordinates[indices])
        left_out = np.split(indices[shares.rows], shares.starts[1:])
        patches = list(map(np.union1d, self._members(shares.leaves), left_out))
        places = np.concatenate(list(map(np.searchsorted, patches, left_out)))

        def solve(members: Array, entries: Array) -> tuple[Array, Array]:
            return self.regional.leave_one_out(members, places[entries])

        return blended(solve, shares, patches)


def blended(
    solve: Callable[[Array, Array], tuple[Array, Array]], shares: Shares, members: list[Array]
) -> tuple[Array, Array]:
    """`solve` takes a stack of patches' members, and of their entries in `shares`."""
    mean, variance = np.empty((2, len(shares.rows)))

    def run(stack: list[int]) -> None:
        # A patch with fewer targets than the stack's first repeats its last one.
        counts = shares.counts[stack, None]
        entries = shares.starts[stack, None] + np.minimum(np.arange(counts[0, 0]), counts - 1)
        mean[entries], variance[entries] = solve(np.array([members[i] for i in stack]), entries)

    parallel_map(run, _stacks([len(own) for own in members], shares.counts.tolist()))
    return shares.blend(mean), shares.blend(variance)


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
