"""A system of its own for every location, from its nearest samples, as in gstat."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from ..support.arrays import Array, groups, slices, tiles
from ..support.neighbours import Neighbours
from ..support.parallel import parallel_map
from ..support.progress import checkpoint
from .problem import Neighbourhood, Problem, Targets
from .regional import RegionalDrift
from .solver import Systems

_ELEMENTS = 400_000
_TARGETS_PER_TASK = 2048
# A local trend that adds more than this many sills of variance is a wild extrapolation. A radius
# leaves a handful of samples at every edge, so there the limit is tight.
_WILDEST_DRIFT, _WILDEST_WITHIN_RADIUS = 100.0, 2.0


class Finder(Protocol):
    """What chooses the samples of each location, as `Neighbours` does."""

    def describe(self) -> str: ...

    def around(self, places: Array, own: Array | None = None) -> tuple[Array, Array]: ...


class Nearest(Neighbourhood):
    """At most `count` samples, within `radius`. Distance is Euclidean, whatever the anisotropy."""

    def __init__(
        self, problem: Problem, count: int, radius: float | None = None, sectors: int = 1
    ) -> None:
        self.problem, self._count, self._radius = problem, count, radius
        self._sectors = sectors
        self._search: Finder = Neighbours(problem.coordinates, count, radius, sectors)
        # Each system estimates the drift. Where it can find only a constant, it leans on this one.
        self._regional = RegionalDrift(problem) if problem.design.shape[1] > 1 else None

    def describe(self) -> str:
        return self._search.describe()

    def of_samples(self, rows: Array) -> Nearest:
        return Nearest(self.problem.take(rows), self._count, self._radius, self._sectors)

    def coefficients(self) -> Array:
        return (self._regional or RegionalDrift(self.problem)).coefficients

    def estimate(self, targets: Targets) -> tuple[Array, Array]:
        return self._estimate(targets, None)

    def leave_one_out(self, indices: Array) -> tuple[Array, Array]:
        own = self.problem.take(indices)
        mean, variance = self._estimate(Targets(own.coordinates, own.design), indices)
        return mean, variance + own.covariance.nuggets(own.coordinates) + own.noise

    def _estimate(self, targets: Targets, left_out: Array | None) -> tuple[Array, Array]:
        mean, variance = np.full((2, len(targets)), np.nan)

        def own(rows: Array) -> Array | None:
            return None if left_out is None else left_out[rows]

        def run(rows: Array) -> None:
            distances, found = self._search.around(targets.coordinates[rows], own(rows))
            counts = np.isfinite(distances).sum(axis=1)
            for same in groups(counts):
                count = counts[same[0]]
                if not count:  # no sample lies within the radius
                    continue
                for part in slices(len(same), _ELEMENTS // count**2):
                    checkpoint()
                    chosen, members = rows[same[part]], found[same[part], :count]
                    solved = self._solve(targets.take(chosen[:, None]), members, own(chosen))
                    mean[chosen], variance[chosen] = solved

        order = np.concatenate(tiles(targets.coordinates, 256))
        parallel_map(run, [order[part] for part in slices(len(order), _TARGETS_PER_TASK)])
        return mean, variance

    def _solve(self, targets: Targets, members: Array, own: Array | None) -> tuple[Array, Array]:
        systems = Systems(self.problem, members, self.problem.design.shape[1], targets)
        full = systems.krige(targets)
        if self._regional is None:
            return full.mean[:, 0], full.variance[:, 0]
        plain = systems.estimating(1).krige(targets)
        gaps = plain.gaps[..., 0].T
        leaning = plain.mean[:, 0] + self._regional.coefficients @ gaps
        if own is not None:
            leaning += self._regional.without(own, gaps)[0]
        covariance, places = self.problem.covariance, targets.coordinates
        sill = covariance.variances(places) + covariance.nuggets(places)
        limit = _WILDEST_WITHIN_RADIUS if self._radius else _WILDEST_DRIFT
        sound = systems.determined & (full.variance - plain.variance < limit * sill)[:, 0]
        return (
            np.where(sound, full.mean[:, 0], leaning),
            np.where(sound, full.variance[:, 0], plain.variance[:, 0]),
        )
