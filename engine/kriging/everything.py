"""Kriging from all the samples: a stack of one system, factored once for any number of targets."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Array, groups, slices
from ..support.language import tr
from ..support.parallel import parallel_map
from ..support.progress import checkpoint, track
from .problem import Neighbourhood, Problem, Targets
from .solver import Systems

# Covariances per step: few enough to stay in cache, enough for BLAS to reach its speed.
_ELEMENTS = 400_000


class AllSamples(Neighbourhood):
    """Every sample informs every location."""

    everywhere = True

    def __init__(self, problem: Problem) -> None:
        self.problem, self._count = problem, len(problem)
        self.system = Systems(problem, np.arange(self._count)[None], problem.design.shape[1])

    def describe(self) -> str:
        return tr("all {count} samples", count=self._count)

    def coefficients(self) -> Array:
        return self.system.coefficients[0]

    def estimate(self, targets: Targets) -> tuple[Array, Array]:
        mean, variance = np.empty((2, len(targets)))
        step = max(_ELEMENTS // self._count, 128)

        def run(rows: Array) -> None:
            for part in slices(len(rows), step):
                checkpoint()
                found = self.system.krige(targets.take(rows[None, part]))
                mean[rows[part]], variance[rows[part]] = found.mean[0], found.variance[0]

        parallel_map(run, [np.arange(s.start, s.stop) for s in slices(len(targets), 8 * step)])
        return mean, variance

    def leave_one_out(self, indices: Array) -> tuple[Array, Array]:
        found = self.system.leave_one_out()
        return found.mean[0, indices], found.variance[0, indices]

    def leave_folds_out(self, indices: Array, folds: Array) -> tuple[Array, Array]:
        mean, variance = np.empty((2, self._count))
        wanted = set(folds[indices].tolist())
        for rows in track([rows for rows in groups(folds) if folds[rows[0]] in wanted]):
            mean[rows], variance[rows] = self.system.leave_group_out(rows)
        return mean[indices], variance[indices]
