"""Kriging from a few of the samples around one drift for the whole region.

That is what all-sample kriging does with distant samples: they settle the drift, and little
else. A model without a sill has no regional mean, so there each subset estimates its own.
"""

from __future__ import annotations

import numpy as np

from ..support.arrays import Array, slices
from ..support.linear import diagonals, product, solve_lower, steadied_cholesky
from ..support.progress import checkpoint
from .problem import Problem, Targets
from .system import System

#: Covariances per step, over a whole stack.
STACK_ELEMENTS = 800_000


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
        self._root = axes * np.sqrt(np.maximum(sizes, 0.0))

    def drift(self, design: Array) -> Array:
        """The regional drift for rows of drift terms."""
        return design @ self.coefficients

    def estimate(self, members: Array, targets: Targets, rows: Array) -> tuple[Array, Array]:
        """The residual and the variance at each row of `rows`, from that row of `members`.

        This is `System` for a stack of small problems, where Python would outweigh the algebra.
        """
        covariance = self._residuals.covariance
        points = self._residuals.coordinates.take(members, axis=0)
        matrices = covariance.between(points, points)
        diagonals(matrices)[:] = covariance.variance + covariance.nugget
        factors = steadied_cholesky(matrices)
        level, root, columns = self._whitened(members, factors)
        mean, variance = np.empty((2, *rows.shape))
        for part in slices(rows.shape[1], STACK_ELEMENTS // members.size):
            checkpoint()
            some = targets.take(rows[:, part])
            white = solve_lower(factors, some.covariances(covariance, points))
            known = product(columns.swapaxes(1, 2), white)
            mean[:, part] = level + known[:, 0]
            # What these samples cannot tell of the drift adds the coefficients' own variance.
            gap = (some.design @ root).swapaxes(1, 2) - known[:, 1:]
            total = some.variance(covariance) + np.einsum("bij,bij->bj", gap, gap)
            variance[:, part] = total - np.einsum("bij,bij->bj", white, white)
        return mean, variance

    def _whitened(self, members: Array, factors: Array) -> tuple[float | Array, Array, Array]:
        """Each subset's own mean, the root of the drift's covariance, and the whitened columns:
        the values, then the drift terms times that root.
        """
        white = solve_lower(
            factors, np.dstack([self._residuals.values[members], self._design[members]])
        )
        values, terms = white[..., :1], white[..., 1:]
        if not self._own_terms:
            return 0.0, self._root, np.concatenate([values, terms @ self._root], axis=2)
        norm = np.linalg.norm(terms[..., :1], axis=1, keepdims=True)
        ones = terms[..., :1] / norm
        level = ones.swapaxes(1, 2) @ values
        root = np.eye(terms.shape[2], 1) / norm
        return (level / norm)[:, 0], root, np.concatenate([values - level * ones, ones], axis=2)

    def leave_one_out(self, members: Array, indices: Array) -> tuple[Array, Array]:
        """The residual and the variance of each sample in `indices`, from the other members."""
        checkpoint()
        members = np.union1d(members, indices)
        return System(self._residuals.take(members)).leave_one_out(
            np.searchsorted(members, indices)
        )
