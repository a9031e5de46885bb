"""The dual weights K⁻¹(z - Fβ) of all samples, by conjugate gradients."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ..support.arrays import Array, shuffled
from ..support.linear import inner, orthonormal, product
from ..support.packages import sparse
from ..support.progress import checkpoint, stage
from .problem import Problem
from .sequence import Sequence

_NEIGHBOURS = 10
#: The share of the first residual to stop at, and the most steps.
_TOLERANCE, _MOST_STEPS = 3e-4, 500


class Preconditioner:
    """Vecchia's sparse approximation VᵀV of the precision, with the drift projected out."""

    def __init__(self, problem: Problem) -> None:
        order, count = shuffled(problem.coordinates, 0).astype(np.int32), len(problem)
        with stage(0.0, 0.0):
            bare = replace(problem, design=problem.design[:, :0])
            steps = Sequence(bare.take(order), 0, _NEIGHBOURS)
        back, width = np.argsort(order), steps.weights.shape[1]
        self._scales = np.maximum(steps.variances, 1e-12 * steps.variances[0])[back] ** -0.5
        rows = (steps.weights[back].ravel(), order[steps.neighbours[back]].ravel())
        self._weights = sparse.csr_matrix((*rows, width * np.arange(count + 1)), (count, count))
        white = self._scales[:, None] * (problem.design - self._weights @ problem.design)
        self._basis, self._root = (stack[0] for stack in orthonormal(white[None]))

    def __call__(self, residuals: Array) -> tuple[Array, Array]:
        """About the dual weights of these values, and their drift coefficients."""
        white = self._scales * (residuals - self._weights @ residuals)
        along = product(white, self._basis)
        white = self._scales * (white - product(self._basis, along))
        return white - white @ self._weights, self._root @ along


def dual_weights(
    problem: Problem, times: Callable[[Array], Array], precondition: Preconditioner
) -> tuple[Array, Array] | None:
    """The weights and the drift coefficients; None if the product `times` is too rough to settle.

    Every step keeps the weights orthogonal to the drift terms, so one solve gives both.
    """
    weights, coefficients = np.zeros(len(problem)), np.zeros(problem.design.shape[1])
    residuals, direction, change = (
        problem.values.copy(),
        np.zeros(len(problem)),
        np.zeros(len(problem)),
    )
    first, curvature = None, 1.0
    for _ in range(_MOST_STEPS):
        checkpoint()
        guess, drift = precondition(residuals)
        residuals -= product(problem.design, drift)
        coefficients += drift
        left = inner(guess, residuals)
        first = left if first is None else first
        if left <= _TOLERANCE**2 * first:
            return weights, coefficients
        direction = guess - inner(guess, change) / curvature * direction
        change = times(direction)
        curvature = inner(direction, change)
        if not curvature > 0:
            break
        length = inner(direction, residuals) / curvature
        weights += length * direction
        residuals -= length * change
    return None
