"""Kriging from a few of the samples around one drift for the whole region.

That is what all-sample kriging does with distant samples: they settle the drift, and little
else. A model without a sill has no regional mean, so there each subset estimates its own.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, slices
from ..progress import checkpoint
from .problem import Problem, Targets
from .system import System

_TARGETS_PER_STEP = 1500


class Regional:
    """Estimates are of the residual; add `drift` to them."""

    def __init__(self, problem: Problem) -> None:
        self._design = problem.design
        self.coefficients, spread = problem.approximate_drift()
        self._own_terms = 0 if problem.covariance.variogram.has_sill else 1
        self._residuals = Problem(
            problem.covariance,
            problem.coordinates,
            problem.values - self.drift(problem.design),
            problem.design[:, : self._own_terms],
        )
        sizes, axes = np.linalg.eigh(spread)
        self._root = axes * np.sqrt(np.maximum(sizes, 0.0)) * (1 - self._own_terms)

    def drift(self, design: Array) -> Array:
        """The regional drift for rows of drift terms."""
        return design @ self.coefficients

    def estimate(self, members: Array, targets: Targets) -> tuple[Array, Array]:
        """The residual and the variance at the targets, from the samples in `members`."""
        system = System(self._residuals.take(members))
        probes = system.solved(self._design[members] @ self._root)
        local = Targets(targets.coordinates, targets.design[:, : self._own_terms], targets.cells)
        mean, variance = np.empty((2, len(targets)))
        for part in slices(len(targets), _TARGETS_PER_STEP):
            checkpoint()
            mean[part], variance[part], known = system.solve(local.take(part), probes)
            # What these samples cannot tell of the drift adds the coefficients' own variance.
            gap = self._root.T @ targets.design[part].T - known
            variance[part] += np.einsum("ij,ij->j", gap, gap)
        return mean, variance

    def leave_one_out(self, members: Array, indices: Array) -> tuple[Array, Array]:
        """The residual and the variance of each sample in `indices`, from the other members."""
        checkpoint()
        members = np.union1d(members, indices)
        return System(self._residuals.take(members)).leave_one_out(
            np.searchsorted(members, indices)
        )
