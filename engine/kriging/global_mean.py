"""The mean of all-sample kriging at any size, for a stationary variogram in the plane.

The mean is f·β + Σ αⱼ k(x - xⱼ), so it needs only the dual weights α and a fast sum. Every result
is checked against the plain sum at some places, and made again more finely if its slopes are off.
"""

from __future__ import annotations

from typing import cast

import numpy as np

from ..covariance import Stationary
from ..support.arrays import Array, nearest, search_tree, shuffled, slices
from ..support.linear import product
from ..support.memory import release_freed_memory
from ..support.parallel import quiet_map
from ..support.progress import checkpoint
from .dual import dual_weights
from .preconditioner import Preconditioner
from .problem import Problem, Targets
from .summation import Fineness, summations

_FINENESS = (Fineness(3.5, 3, 3), Fineness(14, 6, 5), Fineness(56, 12, 5))
#: No finer attempt is made that would take more lattice nodes than this.
_MOST_NODES = 6_000_000
#: Errors in slope, as shares of the slope: good enough to stop at, and no better than patches.
#: The bar is higher once an attempt has failed, since such errors lie where few probes fall.
_GOOD_AT_FIRST, _GOOD_LATER, _USELESS = 0.015, 0.008, 0.15
#: The plain sum costs as much as the rest, unless a large survey is probed at fewer places.
_MOST_PROBES, _FEWEST_PROBES, _PROBED_PAIRS = 128, 40, 600_000
#: From about here on, the solver's memory is worth the time that it takes to release it.
HEAVY = 200_000


class GlobalMean:
    """`error` is that of its slopes; infinite if the weights did not settle."""

    def __init__(self, problem: Problem, precondition: Preconditioner, fineness: Fineness) -> None:
        variogram = cast(Stationary, problem.covariance).variogram
        self._sums, self.error = summations(variogram, problem.coordinates, fineness), np.inf
        solved = self._solve(problem, precondition)
        if solved:
            weights, self.coefficients = solved
            for one in self._sums:
                one.charge(weights)
            self.error = self._slope_error(problem, weights)

    def _solve(self, problem: Problem, precondition: Preconditioner) -> tuple[Array, Array] | None:
        operators = []
        for one in self._sums:
            _make_room(problem)
            operators.append(one.operator())
        _make_room(problem)
        noise = problem.noise + problem.covariance.nugget
        return dual_weights(
            problem, lambda x: sum((apply(x) for apply in operators), noise * x), precondition
        )

    def _sum(self, points: Array) -> Array:
        return sum((one.at(points) for one in self._sums), np.zeros(len(points)))

    def _slope_error(self, problem: Problem, weights: Array) -> float:
        """Over short steps in random directions: among the samples, and anywhere in their box."""
        points, rng = problem.coordinates, np.random.default_rng(0)
        count = min(max(_PROBED_PAIRS // len(points), _FEWEST_PROBES), _MOST_PROBES)
        some, tree = points[shuffled(points, 0)[:count]], search_tree(points)
        turns = rng.standard_normal((3 * len(some), points.shape[1]))
        among = some + turns[: len(some)] * nearest(tree, some, 8)[0][:, -1:] / 2
        starts = np.vstack([among, rng.uniform(tree.mins, tree.maxes, some.shape)])
        steps = np.maximum(nearest(tree, starts, 8)[0][:, -1:], 1e-9 * np.ptp(points)) / 50
        places = np.vstack([starts, starts + steps * turns[len(some) :]])

        def plain(rows: slice) -> Array:
            checkpoint()
            return product(weights[rows], problem.covariance.between(points[rows], places))

        exact = np.sum(quiet_map(plain, slices(len(points), 1000)), axis=0)

        def squared_slopes(sums: Array) -> Array:
            slopes = (sums[len(starts) :] - sums[: len(starts)]) / steps[:, 0]
            return (slopes**2).reshape(2, -1).sum(axis=1)

        true, wrong = squared_slopes(exact), squared_slopes(self._sum(places) - exact)
        # Between two distant fields the map is level, and no slope there matters.
        return float(np.sqrt(wrong / np.maximum(true, 1e-3 * true.max() + 1e-300)).max())

    def at(self, targets: Targets) -> Array:
        """The mean at points, or over cells."""

        def part(rows: slice) -> Array:
            checkpoint()
            some = targets.take(np.arange(rows.start, rows.stop))
            return some.averaged(self._sum, 6) + product(some.design, self.coefficients)

        return np.concatenate(quiet_map(part, slices(len(targets), 16_384)))


def _make_room(problem: Problem) -> None:
    if len(problem) > HEAVY:
        release_freed_memory()


def global_mean(problem: Problem) -> GlobalMean | None:
    """None if no lattice that can be afforded is fine enough."""
    problem = problem.take(search_tree(problem.coordinates).indices)  # which keeps work in cache
    first, *finer = _FINENESS
    finer = [one for one in finer if one.nodes_per_sample * len(problem) <= _MOST_NODES]
    # A spherical model bends sharply at its range, which the coarsest lattice seldom catches.
    structures = cast(Stationary, problem.covariance).variogram.structures
    bends = finer and any(one.family == "spherical" for one in structures)
    _make_room(problem)
    precondition, best = Preconditioner(problem), None
    for fineness in finer if bends else [first, *finer]:
        attempt = GlobalMean(problem, precondition, fineness)
        if attempt.error < (best.error if best else _USELESS):
            best = attempt
        if attempt.error < (_GOOD_AT_FIRST if fineness is first else _GOOD_LATER):
            break
    _make_room(problem)
    return best
