"""A cheap approximation of the samples' precision, for conjugate gradients.

Vecchia's sparse factor alone is poor where noise outweighs the structure over many samples, since
ten neighbours cannot average it away. There the factors of ever larger groups' means are added.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..support.arrays import Array, shuffled
from ..support.linear import orthonormal, product
from ..support.packages import sparse
from ..support.progress import stage
from .problem import Problem
from .sequence import Sequence

_NEIGHBOURS, _GROUP = 10, 8
#: Groups help while their members' noise is this many times the variation among them.
_NOISY = 4.0


class _Factor:
    """V, with VᵀV about the precision of a problem's measurements."""

    def __init__(self, problem: Problem) -> None:
        with stage(0.0, 0.0):
            steps = Sequence(problem, 0, _NEIGHBOURS, shuffled(problem.coordinates, 0))
        count, width = steps.weights.shape
        self._scales = np.maximum(steps.variances, 1e-12 * steps.variances.max()) ** -0.5
        starts = width * np.arange(count + 1, dtype=np.int32)
        rows = (steps.weights.ravel(), steps.neighbours.ravel(), starts)
        self._weights = sparse.csr_matrix(rows, (count, count))

    def times(self, values: Array) -> Array:
        return ((values - self._weights @ values).T * self._scales).T

    def turned_times(self, white: Array) -> Array:
        scaled = self._scales * white
        return scaled - scaled @ self._weights


def _grouped(problem: Problem) -> tuple[Problem, Any] | None:
    """The means of runs of samples, and the matrix that takes them; None if they would not help."""
    covariance, points, count = problem.covariance, problem.coordinates, len(problem)
    noise = problem.noise + covariance.nugget
    if count < 20 * _GROUP or not noise.all():
        return None
    starts, labels = np.arange(0, count, _GROUP), np.arange(count) // _GROUP
    precisions = np.add.reduceat(1 / noise, starts)
    rows = (1 / noise / precisions[labels], np.arange(count), np.append(starts, count))
    means = sparse.csr_matrix(rows, (len(starts), count))
    centres = means @ points
    shared = covariance.between(points[:, None], centres[labels, None])[:, 0, 0]
    variation = means @ (covariance.variances(points) - shared)
    if np.mean(_GROUP / precisions > _NOISY * variation) < 0.3:
        return None
    # A mean is not quite the value at its centre.
    noise = 1 / precisions + 0.3 * variation - covariance.nugget
    return Problem(
        covariance, centres, np.zeros(len(starts)), np.empty((len(starts), 0)), noise
    ), means


class Preconditioner:
    """For samples in an order that keeps neighbours together. The drift is projected out."""

    def __init__(self, problem: Problem) -> None:
        level = replace(problem.coarse(), design=problem.design[:, :0])
        self._factors, self._means = [_Factor(level)], []
        while grouped := _grouped(level):
            level = grouped[0]
            self._factors.append(_Factor(level))
            self._means.append(grouped[1])
        white = np.concatenate(self._whitened(problem.design))
        self._basis, self._root = (stack[0] for stack in orthonormal(white[None]))

    def _whitened(self, values: Array) -> list[Array]:
        parts = [self._factors[0].times(values)]
        for factor, means in zip(self._factors[1:], self._means):
            values = means @ values
            parts.append(factor.times(values))
        return parts

    def __call__(self, residuals: Array) -> tuple[Array, Array]:
        """About the dual weights of these values, and their drift coefficients."""
        parts = self._whitened(residuals)
        white = np.concatenate(parts)
        along = product(white, self._basis)
        parts = np.split(white - product(self._basis, along), np.cumsum(list(map(len, parts)))[:-1])
        total = self._factors[-1].turned_times(parts[-1])
        for factor, means, part in zip(self._factors[-2::-1], self._means[::-1], parts[-2::-1]):
            total = factor.turned_times(part) + total @ means
        return total, self._root @ along
