"""The dual weights K⁻¹(z - Fβ) of all samples, by conjugate gradients."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..support.arrays import Array
from ..support.linear import inner, product
from ..support.progress import checkpoint
from .preconditioner import Preconditioner
from .problem import Problem

#: The share of the first residual to stop at, and the most steps.
_TOLERANCE, _MOST_STEPS = 3e-4, 500


def dual_weights(
    problem: Problem, times: Callable[[Array], Array], precondition: Preconditioner
) -> tuple[Array, Array] | None:
    """The weights and the drift coefficients; None if the product `times` is too rough to settle.

    Every step keeps the weights orthogonal to the drift terms, so one solve gives both.
    """
    weights, coefficients = np.zeros(len(problem)), np.zeros(problem.design.shape[1])
    direction, change = np.zeros((2, len(problem)))
    residuals, first, curvature = problem.values.copy(), None, 1.0
    for _ in range(_MOST_STEPS):
        checkpoint()
        guess, drift = precondition(residuals)
        residuals -= product(problem.design, drift)
        coefficients += drift
        left = inner(guess, residuals)
        # Values that follow their model start at one per sample. An outlier must not raise the bar.
        first = min(left, len(problem)) if first is None else first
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
