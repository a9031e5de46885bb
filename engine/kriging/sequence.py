"""Each of a sequence of points kriged from its nearest predecessors (Vecchia, 1988).

A simulation draws along such a sequence, and its weights approximate the inverse of a covariance.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..support.arrays import Array, mean_spacing, nearest, search_tree, slices
from ..support.parallel import parallel_map
from ..support.progress import checkpoint, stage
from .problem import Problem, Targets
from .solver import Systems

_GROWTH = 1.25
_STEPS_PER_TASK = 4096


class Sequence:
    """A step for each point of a problem from `first` on, with any drift estimated at each step.

    The points are taken in `order`, if there is one, but the results keep the problem's numbers.
    A step with fewer predecessors than `count` has zero weights for the rest. Its variance is that
    of the measurement, were the drift known.
    """

    def __init__(
        self, problem: Problem, first: int, count: int, order: Array | None = None
    ) -> None:
        total, count = len(problem), min(count, len(problem) - 1)
        order = np.arange(total) if order is None else order
        self.neighbours = np.zeros((total - first, count), dtype=np.int32)
        self.weights = np.zeros((total - first, count))
        points, covariance = problem.coordinates, problem.covariance
        self.variances = covariance.nuggets(points[first:]) + problem.noise[first:]
        searched, start = covariance.searched(points[order], mean_spacing(points)), first
        if not first:
            self.variances[order[0]] += covariance.variances(points[order[:1]])[0]
            start = 1
        while start < total:
            # Until there are enough predecessors, each step has one neighbour more than the last.
            stop = start + 1 if start < count else min(math.ceil(start * _growth(start)), total)
            with stage((start - first) / (total - first), (stop - first) / (total - first)):
                self._solve(problem, order, search_tree(searched[:stop]), start)
            start = stop

    def _solve(self, problem: Problem, order: Array, tree: Any, start: int) -> None:
        """The steps from `start` to the end of the tree."""
        in_place = tree.indices[tree.indices >= start]  # the tree's order keeps queries in cache
        first, count = len(problem) - len(self.weights), min(self.weights.shape[1], start)
        targets = Targets(problem.coordinates, problem.design)

        def run(part: slice) -> None:
            nodes, found = order[in_place[part]], order[_earlier(tree, in_place[part], count)]
            for rows in slices(len(nodes), 500_000 // count**2):
                checkpoint()
                own, steps = targets.take(nodes[rows, None]), nodes[rows] - first
                systems = Systems(problem, found[rows], own.design.shape[2], own)
                weights, variances = systems.weights(own)
                self.neighbours[steps, :count] = found[rows]
                self.weights[steps, :count] = weights[..., 0]
                self.variances[steps] += np.maximum(variances[:, 0], 0.0)

        size = min(_STEPS_PER_TASK, max(len(in_place) // 2 + 1, 1024))
        parallel_map(run, slices(len(in_place), size))


def _growth(start: int) -> float:
    """Short stretches waste less of each search, but cost more than that while points are few."""
    return _GROWTH if start > 4000 else 2.0


def _earlier(tree: Any, nodes: Array, count: int) -> Array:
    """The `count` nearest among the points before each of `nodes`."""
    result = np.empty((len(nodes), count), dtype=np.intp)
    pending, asked = np.arange(len(nodes)), int(count * tree.n / nodes.min()) + 4
    while len(pending):
        found = nearest(tree, tree.data[nodes[pending]], asked)[1]
        earlier = found < nodes[pending, None]
        rank = np.cumsum(earlier, axis=1)
        enough = rank[:, -1] >= count
        chosen = found[earlier & (rank <= count) & enough[:, None]]
        result[pending[enough]] = chosen.reshape(-1, count)
        pending, asked = pending[~enough], 2 * asked
    return result
