"""The automatic neighbourhood at size: the all-sample mean, and a variance from patches."""

from __future__ import annotations

import threading
from functools import cache
from typing import Any

import numpy as np

from ..core.method import Note
from ..support.arrays import Array, nearest, shuffled
from ..support.language import tr
from ..support.parallel import thread_count, use_threads
from ..support.progress import stage
from .global_mean import GlobalMean, global_mean
from .patches import PATCH_SAMPLES, Patches, blended
from .problem import Problem, Targets
from .summaries import Summaries

#: A patch needs to see this many times as far past its box as its emptiest point is from a
#: sample. Its own samples do, unless that is over `_SLACK` times their reach.
_ACROSS, _SLACK = 3.5, 1.45
#: A smooth model needs a multiple of that. The least is taken whose double changes the variance
#: by less than `_CLOSE`.
_WIDTHS, _CLOSE, _PROBES = (1.0, 1.5, 2.0, 3.0, 4.0), 0.005, 24


class Seamless(Patches):
    """The weights are solved when a map first needs them: leave-one-out needs only the patches."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._threads, self._lock, self._solved = thread_count(), threading.Lock(), False
        self._mean: GlobalMean | None = None

    def __getstate__(self) -> dict[str, Any]:
        """Solved first, or every worker of a cluster would solve it again."""
        self._solve()
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def _solve(self) -> GlobalMean | None:
        # Any other thread that needs it waits here, so this one may take their place.
        with self._lock, use_threads(self._threads), stage(0.0, 0.0):
            if not self._solved:
                self._mean = global_mean(self.problem)
                some = shuffled(self.problem.coordinates, 0)[:200]
                steps = nearest(self.tree, self.tree.data[some], 5)[0][:, -1]
                side = max(np.quantile(steps, 0.1), 1e-8 * np.ptp(self.tree.data))
                self._summaries = Summaries(self.problem, self.tree.data, side)
                self._width, self._solved = self._least_width(some[:_PROBES]), True
        return self._mean

    def _least_width(self, some: Array) -> float:
        """Tried beside some samples, and halfway between far ones, which finds any large gap."""
        beside = nearest(self.tree, self.tree.data[some], 5)[1][:, -1]
        first, second = (
            self.problem.take(np.r_[some, some]),
            self.problem.take(np.r_[beside, np.roll(some, 1)]),
        )
        probes = Targets(
            (first.coordinates + second.coordinates) / 2, (first.design + second.design) / 2
        )

        @cache
        def variances(width: float) -> Array:
            return self._variances(probes, width) + self.problem.covariance.nugget

        def settled(width: float) -> bool:
            change, wider = variances(width) - variances(2 * width), variances(2 * width)
            return (
                np.mean((change / np.maximum(wider, 1e-6 * wider.max() + 1e-300)) ** 2) <= _CLOSE**2
            )

        return next(filter(settled, _WIDTHS), 2 * _WIDTHS[-1])

    def _variances(self, targets: Targets, width: float) -> Array:
        shares, wider = self.shares(targets.coordinates), self._summaries.problem

        def solve(members: Array, entries: Array) -> tuple[Array, Array]:
            return self.regional.estimate(members, targets, shares.rows[entries], wider)

        return blended(solve, shares, self._widened(shares.leaves, width))[1]

    def _widened(self, leaves: Array, width: float) -> list[Array]:
        centres = self.partition.centres[leaves]
        distances, found = nearest(self.tree, centres, PATCH_SAMPLES)
        members, reached = list(np.sort(found, axis=1)), distances[:, -1]
        needed = self.partition.radii[leaves] + _ACROSS * self.partition.emptiest[leaves]
        wanted = width * np.where(needed > _SLACK * reached, needed, reached)
        rows = np.flatnonzero(wanted > reached)
        for row, groups in zip(
            rows, self._summaries.around(centres[rows], reached[rows], wanted[rows])
        ):
            members[row] = np.concatenate([members[row], groups])
        return members

    def describe(self) -> str:
        if self._solved and self._mean is None:
            return super().describe()
        return tr(
            "all {count} samples for the values, and overlapping patches for their uncertainty",
            count=len(self.problem),
        )

    def warnings(self) -> tuple[Note, ...]:
        text = tr(
            "This variogram is too ill-conditioned for the fast all-sample solution, so the map "
            "is blended from local patches, which a hillshade may show. A larger nugget mends that."
        )
        return (Note(text, warning=True),) if self._solved and self._mean is None else ()

    def coefficients(self) -> Array:
        mean = self._solve()
        return mean.coefficients if mean else super().coefficients()

    def estimate(self, targets: Targets) -> tuple[Array, Array]:
        mean = self._solve()
        if mean is None:
            return super().estimate(targets)
        return mean.at(targets), self._variances(targets, self._width)
