"""The kriging system for one set of samples, factored once for any number of targets."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Array, slices
from ..support.language import tr
from ..support.linear import lower_product, product, whitener
from ..support.parallel import parallel_map
from ..support.progress import checkpoint
from .problem import Neighbourhood, Problem, Targets

# Covariances per step: few enough to stay in cache, enough for BLAS to reach its speed.
_ELEMENTS = 400_000


def _covariance_matrix(problem: Problem) -> Array:
    points, covariance = problem.coordinates, problem.covariance
    if len(points) <= 2000:
        return covariance.among(points)
    matrix = np.zeros((len(points), len(points)))
    for rows in slices(len(points), 500):
        checkpoint()
        matrix[rows, : rows.start] = covariance.between(points[rows], points[: rows.start])
        matrix[rows, rows] = covariance.among(points[rows])
    return matrix


def _whiten(problem: Problem) -> Array:
    """`repair` has made the system sound; the jitter is for a patch that its probes missed."""
    jitter = 0.0
    while True:
        matrix = _covariance_matrix(problem)
        if jitter:
            matrix.flat[:: len(matrix) + 1] *= 1 + jitter
        try:
            return whitener(matrix)
        except np.linalg.LinAlgError:
            if jitter > 1e-3:
                raise
            jitter = jitter * 100 or 1e-8


class System(Neighbourhood):
    """Kriging from all the samples of a problem, as generalized least squares.

    With W the whitener of the covariance matrix and W F = Q R for the drift terms F, a target
    with covariances c and drift terms f has

        mean = f·β + c·α        variance = c₀ - |W c|² + |R⁻ᵀ f - Qᵀ W c|²

    where β = R⁻¹ Qᵀ W z and α = Wᵀ W (z - F β). See Cressie (1993), section 3.4.5.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._whitener = _whiten(problem)
        residuals = product(self._whitener, problem.values)
        self._coefficients, self._root = np.empty(0), np.empty((0, 0))
        basis = problem.design
        if basis.shape[1]:
            basis, triangle = np.linalg.qr(product(self._whitener, basis))
            self._root = np.linalg.inv(triangle)
            self._coefficients = self._root @ (residuals @ basis)
            residuals = residuals - basis @ (residuals @ basis)
        self._squares = float(residuals @ residuals)
        self._weights = product(residuals, self._whitener)
        self._drift_weights = product(basis.T, self._whitener)

    def describe(self) -> str:
        return tr("all {count} samples", count=len(self.problem.values))

    def coefficients(self) -> Array:
        return self._coefficients

    def log_likelihood(self) -> float:
        """The Gaussian log density of the values, at the estimated drift."""
        scales = np.log(np.diagonal(self._whitener) / np.sqrt(2 * np.pi))
        return float(scales.sum() - self._squares / 2)

    def least_variance(self) -> float:
        """The least variance of a sample given those before it: near zero if near singular."""
        return float(np.diagonal(self._whitener).max() ** -2)

    def estimate(self, targets: Targets) -> tuple[Array, Array]:
        mean, variance = np.empty(len(targets)), np.empty(len(targets))
        step = max(_ELEMENTS // len(self._weights), 128)

        def run(rows: slice) -> None:
            for start in range(rows.start, rows.stop, step):
                checkpoint()
                part = slice(start, min(start + step, rows.stop))
                mean[part], variance[part] = self._solve(targets.take(part))

        parallel_map(run, slices(len(targets), 8 * step))
        return mean, variance

    def _solve(self, targets: Targets) -> tuple[Array, Array]:
        covariance = self.problem.covariance
        shared = targets.covariances(covariance, self.problem.coordinates)
        mean = product(self._weights, shared)
        variance = np.zeros(len(targets)) + targets.variance(covariance)
        if len(self._coefficients):
            mean += targets.design @ self._coefficients
            gap = self._drift_gap(targets, shared)
            variance += np.einsum("ij,ij->j", gap, gap)
        white = lower_product(self._whitener, shared)
        return mean, variance - np.einsum("ij,ij->j", white, white)

    def factors(self, targets: Targets) -> tuple[Array, Array]:
        """A and B, such that the samples change the targets' covariances by BᵀB - AᵀA."""
        shared = targets.covariances(self.problem.covariance, self.problem.coordinates)
        gap = self._drift_gap(targets, shared)
        for part in slices(len(targets), 512):
            checkpoint()
            shared[:, part] = lower_product(self._whitener, shared[:, part])
        return shared, gap

    def _drift_gap(self, targets: Targets, shared: Array) -> Array:
        return self._root.T @ targets.design.T - product(self._drift_weights, shared)

    def leave_one_out(self, indices: Array) -> tuple[Array, Array]:
        # Dubrule (1983): both follow from the diagonal of the inverse kriging matrix.
        plain = np.einsum("ij,ij->j", self._whitener, self._whitener)[indices]
        precision = plain - (self._drift_weights[:, indices] ** 2).sum(axis=0)
        # A sample that alone decides a drift term cannot be predicted from the others.
        precision = np.where(precision > 1e-9 * plain, precision, np.nan)
        return self.problem.values[indices] - self._weights[indices] / precision, 1 / precision
