"""A system for every location from the nearest samples of each variable, as in gstat."""

from __future__ import annotations

from typing import cast

import numpy as np

from ..covariance.coregional import Coregional
from ..support.arrays import Array, groups, slices, tiles
from ..support.language import tr
from ..support.neighbours import Neighbours
from ..support.parallel import parallel_map
from ..support.progress import checkpoint
from .problem import Neighbourhood, Problem, Targets
from .solver import Systems

_ELEMENTS, _TARGETS_PER_TASK = 400_000, 1024


class PerVariable(Neighbourhood):
    """`count` samples of each variable, or all that it has."""

    def __init__(self, problem: Problem, count: int) -> None:
        self.problem, self._count = problem, count
        self._rows = groups(cast(Coregional, problem.covariance).kinds(problem.coordinates))
        self._searches = [
            Neighbours(problem.coordinates[rows, :-1], count + 1) for rows in self._rows
        ]

    def describe(self) -> str:
        return tr("the {count} nearest samples of each variable", count=self._count)

    def of_samples(self, rows: Array) -> PerVariable:
        return PerVariable(self.problem.take(rows), self._count)

    def estimate(self, targets: Targets) -> tuple[Array, Array]:
        return self._estimate(targets, False)

    def leave_one_out(self, indices: Array) -> tuple[Array, Array]:
        """The other variables at its place leave with it."""
        own = self.problem.take(indices)
        mean, variance = self._estimate(Targets(own.coordinates, own.design), True)
        return mean, variance + own.covariance.nuggets(own.coordinates) + own.noise

    def _members(self, places: Array, apart: bool) -> Array:
        columns = []
        for rows, search in zip(self._rows, self._searches):
            distances, found = search.around(places)
            count = min(self._count, len(rows) - apart)
            skipped = apart & (distances[:, :1] == 0)
            columns.append(rows[np.take_along_axis(found, np.arange(count) + skipped, axis=1)])
        return np.hstack(columns)

    def _estimate(self, targets: Targets, apart: bool) -> tuple[Array, Array]:
        mean, variance = np.empty((2, len(targets)))

        def run(rows: Array) -> None:
            members = self._members(targets.coordinates[rows, :-1], apart)
            for part in slices(len(rows), _ELEMENTS // members.shape[1] ** 2):
                checkpoint()
                some = targets.take(rows[part, None])
                found = Systems(self.problem, members[part], some.design.shape[2], some).krige(some)
                mean[rows[part]], variance[rows[part]] = found.mean[:, 0], found.variance[:, 0]

        order = np.concatenate(tiles(targets.coordinates, 256))
        parallel_map(run, [order[part] for part in slices(len(order), _TARGETS_PER_TASK)])
        return mean, variance
