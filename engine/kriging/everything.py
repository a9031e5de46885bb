"""Kriging from all the samples: a stack of one system, factored once for any number of targets."""

from __future__ import annotations

from functools import partial
from typing import cast

import numpy as np

from ..core import sizes
from ..covariance import Stationary
from ..support.arrays import Array, groups, slices
from ..support.deferred import Deferred
from ..support.language import tr
from ..support.parallel import parallel_map, quiet_map
from ..support.progress import checkpoint, track
from .condensed import FEWEST_IN_BOX, Boxes, can_condense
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
        self._left_out = Deferred(self.system.leave_one_out)
        self._boxes: Deferred[Boxes] | None = None
        if can_condense(problem) and self._count > sizes.PLAIN_ALL_SAMPLES:
            covariance = cast(Stationary, problem.covariance)
            self._boxes = Deferred(partial(Boxes, self.system, covariance, problem.coordinates))

    def describe(self) -> str:
        return tr("all {count} samples", count=self._count)

    def coefficients(self) -> Array:
        return self.system.coefficients[0]

    def estimate(self, targets: Targets) -> tuple[Array, Array]:
        mean, variance = np.empty((2, len(targets)))
        step, plain = max(_ELEMENTS // self._count, 128), np.ones(len(targets), dtype=bool)

        def condensed(boxes: Boxes, rows: Array) -> None:
            for part, *found in boxes.krige(targets.take(rows)):
                mean[rows[part]], variance[rows[part]] = found
                plain[rows[part]] = False

        def run(rows: Array) -> None:
            for part in slices(len(rows), step):
                checkpoint()
                found = self.system.krige(targets.take(rows[None, part]))
                mean[rows[part]], variance[rows[part]] = found.mean[0], found.variance[0]

        if self._boxes and targets.cells is None and len(targets) >= FEWEST_IN_BOX:
            boxes = self._boxes.get()
            full = [rows for rows in boxes.of(targets.coordinates) if len(rows) >= FEWEST_IN_BOX]
            quiet_map(partial(condensed, boxes), full)
        rest = np.flatnonzero(plain)
        parallel_map(run, [rest[part] for part in slices(len(rest), 8 * step)])
        return mean, variance

    def leave_one_out(self, indices: Array) -> tuple[Array, Array]:
        found = self._left_out.get()
        return found.mean[0, indices], found.variance[0, indices]

    def leave_folds_out(self, indices: Array, folds: Array) -> tuple[Array, Array]:
        mean, variance = np.empty((2, self._count))
        wanted = set(folds[indices].tolist())
        for rows in track([rows for rows in groups(folds) if folds[rows[0]] in wanted]):
            mean[rows], variance[rows] = self.system.leave_group_out(rows)
        return mean[indices], variance[indices]
