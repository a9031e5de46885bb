"""Kriging from a few of the samples around one drift for the whole region.

That is what all-sample kriging does with distant samples: they settle the drift, and little
else. A covariance without a mean has no regional constant, so there each system finds its own.
"""

from __future__ import annotations

import numpy as np

from ..core import sizes
from ..fitting.blocks import Batch, conditional_blocks
from ..support.arrays import Array, slices
from ..support.linear import column_squares, orthonormal, product, transposed
from ..support.parallel import quiet_map
from ..support.progress import checkpoint
from .problem import Problem, Targets
from .solver import Kriged, Systems, held_out_variance

#: Covariances per step, over a whole stack.
STACK_ELEMENTS = 800_000


class RegionalDrift:
    """Generalized least squares at any size, with the fit's blocks standing in for the precision.

    Leaving a sample out is the same as giving it a drift term of its own, which has a closed form.
    """

    def __init__(self, problem: Problem) -> None:
        terms = problem.design.shape[1]
        self.coefficients, self._root = np.empty(0), np.empty((0, 0))
        if not terms:
            return
        most = 6 if terms == 1 else 100
        batches = conditional_blocks(problem.coordinates, sizes.EXACT_FIT, most)
        parts = quiet_map(lambda batch: _whitened_block(problem, batch), batches)
        white, pulls = (np.vstack(arrays) for arrays in zip(*parts))
        basis, self._root = (stack[0] for stack in orthonormal(white[None, :, 1:]))
        self.coefficients = self._root @ product(white[:, 0], basis)
        members = np.concatenate([batch.indices.ravel() for batch in batches])
        self._members, places = np.unique(members, return_inverse=True)
        self._pulls = np.column_stack([np.bincount(places, column) for column in pulls.T])

    def add(self, kriged: Kriged) -> tuple[Array, Array]:
        """Mean and variance, with what the system's own samples cannot tell of the drift."""
        unsure = column_squares(product(self._root.T, kriged.gaps))
        return kriged.mean + product(self.coefficients, kriged.gaps), kriged.variance + unsure

    def without(self, indices: Array, gaps: Array) -> tuple[Array, Array]:
        """What leaving out each sample adds to the mean and variance of its column of gaps."""
        if not len(self.coefficients):
            return np.zeros(len(indices)), np.zeros(len(indices))
        places = np.searchsorted(self._members, indices).clip(max=len(self._members) - 1)
        pulls = self._pulls[places]
        leverage = product(pulls[:, 2:], self._root)
        variance = held_out_variance(pulls[:, 0], column_squares(leverage.T))
        variance[self._members[places] != indices] = 0.0
        error = (pulls[:, 1] - product(pulls[:, 2:], self.coefficients)) * variance
        effect = np.einsum("ij,ji->i", leverage, product(self._root.T, gaps))
        return -effect * error, effect**2 * variance


def _whitened_block(problem: Problem, batch: Batch) -> tuple[Array, Array]:
    """The whitened data of its responses; and for every member, its share of the precision's
    diagonal and of the precision times the data.
    """
    checkpoint()
    systems = Systems(problem, batch.indices, 0)
    tail, white = (a[:, batch.conditions :] for a in (systems.whitener.matrices(), systems.white))
    pulls = np.dstack([column_squares(tail), product(transposed(tail), white)])
    return white.reshape(-1, white.shape[2]), pulls.reshape(-1, pulls.shape[2])


class Regional:
    """Kriging from given subsets of the samples."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.drift = problem.coarse(), RegionalDrift(problem)
        self._terms = 0 if problem.covariance.has_mean else 1

    def estimate(
        self, members: Array, targets: Targets, rows: Array, wider: Problem | None = None
    ) -> tuple[Array, Array]:
        """Mean and variance at the targets in each row of `rows`, from that row of `members`.

        Those may be from a `wider` problem.
        """
        systems = Systems(wider or self._problem, members, self._terms)
        mean, variance = np.empty((2, *rows.shape))
        for part in slices(rows.shape[1], STACK_ELEMENTS // members.size):
            checkpoint()
            kriged = systems.krige(targets.take(rows[:, part]))
            mean[:, part], variance[:, part] = self.drift.add(kriged)
        return mean, variance

    def leave_one_out(self, members: Array, places: Array) -> tuple[Array, Array]:
        """The same for the measurements at some `places` in each row, from the rest of it."""
        checkpoint()
        everyone = Systems(self._problem, members, self._terms).leave_one_out()
        kriged = Kriged(
            np.take_along_axis(everyone.mean, places, 1),
            np.take_along_axis(everyone.variance, places, 1),
            np.take_along_axis(everyone.gaps, places[:, None], 2),
        )
        mean, variance = self.drift.add(kriged)
        indices, gaps = np.take_along_axis(members, places, 1), np.hstack(list(kriged.gaps))
        shift, doubt = self.drift.without(indices.ravel(), gaps)
        return mean + shift.reshape(mean.shape), variance + doubt.reshape(mean.shape)
