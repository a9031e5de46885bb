"""The one solver: kriging as generalized least squares, on a stack of systems.

A neighbourhood only chooses the samples of each system. With W the whitener of their covariance
matrix, and Q = W F T an orthonormal basis for the drift terms F that the system estimates, a
target with covariances c and drift terms f has

    weights = Wᵀ (W c + Q g)        variance = c₀ - |W c|² + |g|²        g = Tᵀ f - Qᵀ W c

See Cressie (1993), section 3.4.5.
"""

from __future__ import annotations

from copy import copy
from typing import Callable, NamedTuple

import numpy as np

from ..support.arrays import Array
from ..support.errors import KrigboxError
from ..support.language import tr
from ..support.linear import (
    QuadraticForm,
    column_squares,
    diagonals,
    orthonormal,
    product,
    transposed,
)
from ..support.whitening import SingularError, Whitener
from .problem import Problem, Targets

#: Shares of its diagonal to add to a singular matrix. `repair` leaves few for these to mend.
JITTERS = (1e-8, 1e-6, 1e-4, 1e-2)


class Kriged(NamedTuple):
    """Each array runs over systems first and targets last.

    `gaps` are the targets' drift terms less those that the weights reproduce. They are zero for
    terms that the system estimates; any other adds its coefficient times its gap to the mean.
    """

    mean: Array
    variance: Array
    gaps: Array


def _whitener(problem: Problem, members: Array, right: Array) -> tuple[Whitener, bool]:
    """And whether any got jitter. Only a matrix that fails does, whatever else is in its stack."""
    jitters = np.zeros((len(members), 1))
    for jitter in (*JITTERS, np.nan):
        matrices = problem.matrices(members)
        if jitters.any():
            diagonals(matrices)[:] *= 1 + jitters
        try:
            return Whitener(matrices, right.copy()), bool(jitters.any())
        except SingularError as error:
            jitters[error.failed] = jitter
    raise KrigboxError(
        tr("The covariance is not positive definite. Add a nugget, or choose another model.")
    )


class Systems:
    """A system for each row of `members`, which estimates the first `terms` drift terms.

    Naming `targets` at once saves time when they are asked for, if they are few.
    """

    def __init__(
        self, problem: Problem, members: Array, terms: int, targets: Targets | None = None
    ) -> None:
        self._covariance, self._points = problem.covariance, problem.coordinates.take(members, 0)
        self._data = np.dstack([problem.values[members], problem.design.take(members, axis=0)])
        right, width, self._targets = self._data, self._data.shape[2], targets
        if targets is not None:
            right = np.dstack([right, targets.covariances(self._covariance, self._points)])
        self.whitener, self.jittered = _whitener(problem, members, right)
        #: The values and then the drift terms, whitened.
        self.white, self._white_targets = np.split(self.whitener.white, [width], axis=2)
        self._estimate_drift(terms)

    def _estimate_drift(self, terms: int) -> None:
        self._terms = terms
        self._basis, self._root = orthonormal(self.white[..., 1 : 1 + terms])
        self._along = product(transposed(self._basis), self.white)

    def estimating(self, terms: int) -> Systems:
        """The same systems with another number of their own drift terms."""
        other = copy(self)
        other._estimate_drift(terms)
        return other

    @property
    def determined(self) -> Array:
        """Which systems can tell all their drift terms apart."""
        return (diagonals(self._root) != 0).all(axis=1)

    @property
    def coefficients(self) -> Array:
        """The estimated drift coefficients."""
        return product(self._root, self._along[..., :1])[..., 0]

    def log_likelihoods(self) -> Array:
        """The Gaussian log density of the values, at the estimated drift."""
        scales = np.log(self.whitener.diagonal() / np.sqrt(2 * np.pi)).sum(axis=1)
        return scales - column_squares(self._residuals()[..., :1])[:, 0] / 2

    def _residuals(self) -> Array:
        return self.white - product(self._basis, self._along)

    def dual_weights(self) -> Array:
        """The factor on each member's covariance with a target, in the mean."""
        return self.whitener.times(self._residuals()[..., :1].copy(), turned=True)[..., 0]

    def factors(self, targets: Targets) -> tuple[Array, Array]:
        """W c and g, for a stack of targets. The samples lower their covariances by the products
        of the first, and raise them by those of the second.
        """
        white = self._white_targets
        if targets is not self._targets:
            white = self.whitener.times(targets.covariances(self._covariance, self._points))
        wanted = transposed(product(targets.design[..., : self._terms], self._root))
        return white, wanted - product(transposed(self._basis), white)

    def krige(self, targets: Targets) -> Kriged:
        """The value without its nugget at each system's own row of targets."""
        white, pull = self.factors(targets)
        known = product(transposed(self.white), white) + product(transposed(self._along), pull)
        variance = targets.variance(self._covariance) - column_squares(white) + column_squares(pull)
        return Kriged(known[:, 0], variance, transposed(targets.design) - known[:, 1:])

    def through(self, near: Array, table: Array) -> Callable[[Array, Targets], tuple[Array, Array]]:
        """For a single system: kriges targets by their mixes.

        Those are the covariances with the `near` members, and then the factors on the columns of
        `table` that give the rest.
        """
        white = np.hstack(
            [self.whitener.matrices()[0][:, near], self.whitener.times(table[None])[0]]
        )
        squares, along = QuadraticForm(white), product(self._basis[0].T, white)
        values = product(self.white[0, :, 0], white)

        def krige(mixes: Array, targets: Targets) -> tuple[Array, Array]:
            pull = product(targets.design, self._root[0]).T - product(along, mixes)
            known = squares(mixes) - column_squares(pull)
            mean = product(values, mixes) + product(self._along[0, :, 0], pull)
            return mean, targets.variance(self._covariance) - known

        return krige

    def jointly(self, targets: Targets) -> tuple[Array, Array]:
        """The means at some points, and the covariances of their errors without the nugget."""
        white, pull = self.factors(targets)
        known = product(transposed(self.white), white) + product(transposed(self._along), pull)
        prior = self._covariance.between(targets.coordinates, targets.coordinates)
        return known[:, 0], prior - product(transposed(white), white) + product(
            transposed(pull), pull
        )

    def weights(self, targets: Targets) -> tuple[Array, Array]:
        """The weights, with a column per target; and the variance, were the drift known."""
        white, pull = self.factors(targets)
        variance = targets.variance(self._covariance) - column_squares(white)
        return self.whitener.times(white + product(self._basis, pull), turned=True), variance

    def leave_one_out(self) -> Kriged:
        """Each member from the others, as a measurement with all its noise.

        Dubrule (1983): this follows from the diagonal of the inverse kriging matrix.
        """
        plain = column_squares(self.whitener.matrices())
        lost = self.whitener.times(self._basis.copy(), turned=True)
        variance = held_out_variance(plain, column_squares(transposed(lost)))
        errors = transposed(self.whitener.times(self._residuals(), turned=True)) * variance[:, None]
        return Kriged(self._data[..., 0] - errors[:, 0], variance, errors[:, 1:])

    def leave_group_out(self, rows: Array) -> tuple[Array, Array]:
        """Mean and variance of some members of a single system, from the rest.

        Their block of the inverse kriging matrix is the precision of their errors. NaN if they
        alone decide a drift term.
        """
        chosen = np.zeros((1, self._data.shape[1], len(rows)))
        chosen[0, rows, np.arange(len(rows))] = 1.0
        white = self.whitener.times(chosen)
        plain = column_squares(white)[0]
        white = white - product(self._basis, product(transposed(self._basis), white))
        pull = product(transposed(white), self._residuals()[..., :1])
        try:
            block = Whitener(product(transposed(white), white), pull)
        except SingularError:
            return np.full(len(rows), np.nan), np.full(len(rows), np.nan)
        errors = block.times(block.white.copy(), turned=True)[0, :, 0]
        variance = column_squares(block.matrices())[0]
        variance[variance * plain > 1e12] = np.nan
        return self._data[0, rows, 0] - errors + 0 * variance, variance


def held_out_variance(precision: Array, lost: Array) -> Array:
    """One over a sample's precision less what the drift takes of it.

    NaN for a sample that alone decides a drift term, which the others cannot predict.
    """
    return 1 / np.where(precision - lost > 1e-9 * precision, precision - lost, np.nan)
