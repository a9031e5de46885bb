"""The automatic neighbourhood at size: the all-sample mean, and a variance from patches."""

from __future__ import annotations

import threading
from typing import Any

from ..core.method import Note
from ..support.arrays import Array
from ..support.language import tr
from ..support.parallel import thread_count, use_threads
from ..support.progress import stage
from .global_mean import GlobalMean, global_mean
from .patches import Patches
from .problem import Problem, Targets
from .wide_patches import WidePatches

#: Patches agree far better on a variance than on a mean, so they need less room to blend.
_OVERLAP = 0.35


class Seamless(Patches):
    """The weights are solved when a map first needs them: leave-one-out needs only the patches."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, _OVERLAP)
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
                self._wide, self._solved = WidePatches(self), True
        return self._mean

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
        values = mean.at(targets) if mean else super().estimate(targets)[0]
        return values, self._wide.variances(targets)
