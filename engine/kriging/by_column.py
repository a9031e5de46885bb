"""A system for every location from several holes or stations, so that none fills it alone."""

from __future__ import annotations

import numpy as np

from ..core import sizes
from ..core.columns import Columns
from ..core.distributions import Gaussian
from ..core.method import Note
from ..core.samples import Samples
from ..support.arrays import Array, nearest, ragged, search_tree
from ..support.distances import squared_lengths
from ..support.language import tr
from .choice import check_search
from .everything import AllSamples
from .fitted import FittedKriging
from .nearest import Nearest
from .problem import Neighbourhood, Problem, Targets
from .regional import RegionalDrift
from .solver import Systems

#: The nearest column gives this share of the neighbours, and each further one less.
_FIRST_SHARE, _DECLINE = 0.125, 0.6
_AT_SIZE = 56


class ColumnSearch:
    """Columns are ranked by their nearest sample, and each gives a run of samples around that."""

    def __init__(self, columns: Columns, count: int) -> None:
        self._columns, self._count, self._factor = columns, count, columns.stretch()
        self._points = np.c_[columns.plan, columns.levels * self._factor]
        self._trees = search_tree(columns.places), search_tree(self._points)
        shares = _FIRST_SHARE / np.arange(1, 2 * count + 3) ** _DECLINE
        self._quotas = np.ceil(count * shares / min(shares[: len(columns)].sum(), 1) - 0.3).clip(1)

    def describe(self) -> str:
        """The choice in plain words."""
        return tr("{count} samples, shared among the nearest holes or stations", count=self._count)

    def around(self, places: Array, own: Array | None = None) -> tuple[Array, Array]:
        """As `Neighbours` does, but with distances of 0. The whole column of `own` is left out."""
        columns, count = self._columns, self._count
        levels, points = places[:, [columns.axis]], columns.stretched(places, self._factor)
        candidates = [nearest(self._trees[0], points[:, :-1], (2 * count) // 3 + 1)[1]]
        if len(columns) > candidates[0].shape[1]:
            wanted = count + 1 if np.median(columns.sizes) < 3 else count // 4 + 1
            candidates.append(columns.numbers[nearest(self._trees[1], points, wanted)[1]])
        numbers = np.sort(np.hstack(candidates), axis=1)
        used = np.diff(numbers, axis=1, prepend=-1) > 0
        if own is not None:
            used &= numbers != columns.numbers[own, None]
        spots = columns.closest(numbers, levels)
        gaps = squared_lengths(self._points[columns.order[spots]] - points[:, None])
        ranks = np.argsort(np.where(used, gaps, np.inf), axis=1, kind="stable")
        numbers, spots, used = (np.take_along_axis(a, ranks, 1) for a in (numbers, spots, used))
        taken = np.minimum(self._quotas[: ranks.shape[1]], columns.sizes[numbers]) * used
        taken = np.diff(np.minimum(np.cumsum(taken, axis=1), count), axis=1, prepend=0).astype(int)
        later = levels > columns.levels[columns.order[spots]]
        starts = columns.starts[numbers]
        firsts = np.clip(
            spots - (taken - later) // 2, starts, starts + columns.sizes[numbers] - taken
        )
        which, rank = ragged(taken.ravel())
        filled = np.arange(count) < taken.sum(axis=1, keepdims=True)
        found = np.zeros(filled.shape, dtype=np.intp)
        found[filled] = columns.order[firsts.ravel()[which] + rank]
        return np.where(filled, 0.0, np.inf), found


class ByColumn(Nearest):
    """Each system finds its own constant, and takes any further drift from the whole region."""

    def __init__(self, problem: Problem, count: int, numbers: Array, axis: int) -> None:
        self.problem, self._count, self._numbers, self._axis = problem, count, numbers, axis
        columns = Columns(Samples(problem.coordinates, problem.values, domains=numbers), axis)
        self._search = ColumnSearch(columns, count)
        self._regional = RegionalDrift(problem) if problem.design.shape[1] > 1 else None

    def of_samples(self, rows: Array) -> ByColumn:
        return ByColumn(self.problem.take(rows), self._count, self._numbers[rows], self._axis)

    def _solve(self, targets: Targets, members: Array, own: Array | None) -> tuple[Array, Array]:
        kriged = Systems(self.problem, members, 1, targets).krige(targets)
        mean, variance = self._regional.add(kriged) if self._regional else kriged[:2]
        return mean[:, 0], variance[:, 0]


def column_neighbourhood(
    columns: Columns, neighbours: int | None, problem: Problem
) -> tuple[Neighbourhood, tuple[Note, ...]]:
    """None is automatic, 0 is all samples, and any other number is that many."""
    count = len(problem)
    check_search(count, neighbours, None)
    if neighbours == 0 or count <= (neighbours or sizes.ALL_IN_COLUMNS):
        return AllSamples(problem), ()
    return ByColumn(problem, neighbours or _AT_SIZE, columns.numbers, columns.axis), ()


def without_columns(
    kriging: FittedKriging, columns: Columns, indices: Array, folds: Array | None
) -> Gaussian:
    """`leave_out`, where without `folds` each sample leaves with its whole column."""
    if folds is None and columns.sizes.max() > 1 and isinstance(kriging.neighbourhood, AllSamples):
        folds = columns.numbers
    return kriging.leave_out(indices, folds)
