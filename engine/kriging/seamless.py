"""The automatic neighbourhood at size: the all-sample mean, and a variance from patches."""

from __future__ import annotations

from functools import partial

from ..core.method import Note
from ..support.arrays import Array
from ..support.deferred import Deferred
from ..support.language import tr
from .global_mean import HEAVY, global_mean
from .patches import Patches
from .problem import Neighbourhood, Problem, Targets
from .wide_patches import WidePatches

#: Patches agree far better on a variance than on a mean, so they need less room to blend.
_OVERLAP = 0.35


class Seamless(Neighbourhood):
    """The weights are solved when a map first needs them: leave-one-out needs only the patches."""

    everywhere = True

    def __init__(self, problem: Problem) -> None:
        self._patches = Patches(problem, _OVERLAP)
        self._mean = Deferred(partial(global_mean, problem))
        self._wide = Deferred(partial(WidePatches, self._patches))

    def describe(self) -> str:
        if self.warnings():
            return self._patches.describe()
        return tr(
            "all {count} samples for the values, and overlapping patches for their uncertainty",
            count=len(self._patches.problem),
        )

    def warnings(self) -> tuple[Note, ...]:
        text = tr(
            "This variogram is too ill-conditioned for the fast all-sample solution, so the map "
            "is blended from local patches, which a hillshade may show. A larger nugget mends that."
        )
        return (Note(text, warning=True),) if None in self._mean.made else ()

    def coefficients(self) -> Array:
        mean = self._mean.get()
        return mean.coefficients if mean else self._patches.coefficients()

    def estimate(self, targets: Targets) -> tuple[Array, Array]:
        if len(self._patches.problem) > HEAVY:  # the solver gives its memory back first
            self._mean.get()
        self._mean.start()
        variances = self.variances(targets)
        return self.means(targets), variances

    def variances(self, targets: Targets) -> Array:
        return self._wide.get().variances(targets)

    def means(self, targets: Targets) -> Array:
        mean = self._mean.get()
        return mean.at(targets) if mean else self._patches.means(targets)

    def leave_one_out(self, indices: Array) -> tuple[Array, Array]:
        return self._patches.leave_one_out(indices)

    def leave_folds_out(self, indices: Array, folds: Array) -> tuple[Array, Array]:
        return self._patches.leave_folds_out(indices, folds)
