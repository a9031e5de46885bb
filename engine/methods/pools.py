"""The two ways in which a self-organizing map chooses the samples that krige a place."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np

from ..core import sizes
from ..kriging.patches import Patches
from ..kriging.problem import Neighbourhood, Problem, Targets
from ..kriging.regional import Regional
from ..learning.som import FittedMap
from ..support.arrays import Array, groups, nearest, search_tree, shuffled, slices
from ..support.ground import sampled_ground
from ..support.language import tr
from ..support.progress import checkpoint

_FALLBACK_NEURONS = 5
_MOST_KEPT = 64


class Pools(Neighbourhood):
    """A location has no value, so its neurons are chosen by their coordinates alone.

    A pool's own mean rests on few samples, or on samples that were grouped by value. So pools
    krige around the mean of the whole region.
    """

    def __init__(self, problem: Problem, trained: FittedMap, size: int) -> None:
        self.problem, self._map, self._size = problem, trained, min(size, len(problem))
        self._tree = search_tree(trained.prototypes[:, :-1])
        self._regional = Regional(problem)
        self._large: dict[bytes, Neighbourhood] = {}

    @abstractmethod
    def chosen(self, points: Array) -> Array:
        """Which neurons each point pools, as a row of flags."""

    @abstractmethod
    def members(self, flags: Array) -> Array:
        """The samples of one such pool."""

    def _from_pool(self, flags: Array, targets: Targets) -> tuple[Array, Array]:
        key = flags.tobytes()
        if key in self._large:
            return self._large[key].estimate(targets)
        members = self.members(flags)
        if len(members) <= sizes.ALL_SAMPLES:
            rows = np.arange(len(targets))
            mean, variance = self._regional.estimate(members[None], targets, rows[None])
            return mean[0], variance[0]
        patches = Patches(self.problem.take(members))
        if len(self._large) < _MOST_KEPT:
            self._large[key] = patches
        return patches.estimate(targets)

    def estimate(self, targets: Targets) -> tuple[Array, Array]:
        packed = []
        for part in slices(len(targets), 500_000 // self._tree.n):
            checkpoint()
            packed.append(np.packbits(self.chosen(targets.coordinates[part]), axis=1))
        keys = np.vstack(packed)
        mean, variance = np.empty((2, len(targets)))
        pools = np.unique(keys.view(f"V{keys.shape[1]}").ravel(), return_inverse=True)[1]
        for rows in groups(pools):
            flags = np.unpackbits(keys[rows[0]], count=self._tree.n).astype(bool)
            mean[rows], variance[rows] = self._from_pool(flags, targets.take(rows))
        return mean, variance


class ValuePools(Pools):
    """The thesis's rule: the samples that won the nearest neurons, by place and by value."""

    def describe(self) -> str:
        return tr("the samples of the nearest neurons, until there are {count}", count=self._size)

    def chosen(self, points: Array) -> Array:
        order = nearest(self._tree, points, self._tree.n)[1]
        hits = self._map.hits[order]
        needed = np.cumsum(hits, axis=1) - hits < self._size
        needed[hits[:, 0] == 0, :_FALLBACK_NEURONS] = True
        flags = np.zeros(order.shape, dtype=bool)
        np.put_along_axis(flags, order, needed & (hits > 0), axis=1)
        return flags

    def members(self, flags: Array) -> Array:
        return np.flatnonzero(flags[self._map.neurons])


class GroundPools(Pools):
    """The samples on the ground nearest to one neuron, whatever their values, and a margin.

    A sample within the margin of that ground is at most twice the margin further from this neuron
    than from its nearest. The margin is the usual reach of `size` samples.
    """

    def __init__(self, problem: Problem, trained: FittedMap, size: int) -> None:
        super().__init__(problem, trained, size)
        points = problem.coordinates
        places = np.vstack([sampled_ground(points, 200), points[shuffled(points, 0)[:50]]])
        self._margin = np.median(nearest(search_tree(points), places, self._size)[0][:, -1])
        self._least = nearest(self._tree, points, 1)[0][:, 0]

    def describe(self) -> str:
        return tr(
            "the samples on the ground of the nearest neuron, and those near its edge",
        )

    def chosen(self, points: Array) -> Array:
        return nearest(self._tree, points, 1)[1] == np.arange(self._tree.n)

    def members(self, flags: Array) -> Array:
        distances = np.linalg.norm(self.problem.coordinates - self._tree.data[flags], axis=1)
        further = distances - self._least
        reach = max(2 * self._margin, np.partition(further, self._size - 1)[self._size - 1])
        return np.flatnonzero(further <= reach * (1 + 1e-9))
