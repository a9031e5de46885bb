"""Cholesky factors of stacks of matrices, in steps short enough to cancel.

Fortran sees each matrix transposed, so our lower triangle is its upper one.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from .arrays import Array, slices
from .blas import call
from .linear import diagonals, product, transposed
from .progress import checkpoint

_PANEL = 256
_DIRECT = 1200


class SingularError(np.linalg.LinAlgError):
    """`failed` marks the matrices of a stack that are not positive definite."""

    def __init__(self, failed: Array | bool = True) -> None:
        super().__init__("not positive definite")
        self.failed = failed


class Whitener:
    """W, the inverse of the Cholesky factor of each matrix of a stack, so that WᵀW inverts it.

    `white` is W times `right`. It reads only the lower triangles, and may overwrite both stacks.
    Raises `SingularError`.
    """

    def __init__(self, matrices: Array, right: Array) -> None:
        self._count, self._size = count, size = matrices.shape[:2]
        # One large system serves many targets, and multiplying is faster than solving.
        self._inverted = count == 1 and size > _PANEL // 2
        if self._is_narrow(right):
            # The factor of a matrix that is bordered by some columns holds them whitened.
            width = right.shape[2]
            bordered = np.empty((count, size + width, size + width))
            bordered[:, :size, :size], bordered[:, size:, :size] = matrices, transposed(right)
            bordered[:, :, size:] = 1e200 * np.eye(size + width, width, -size)
            factors = _cholesky(bordered)
            self._triangles = factors[:, :size, :size]
            self.white = transposed(factors[:, size:, :size].copy())
            return
        self._triangles = _own(matrices)
        if self._inverted:
            _invert_factor(self._triangles[0])
        else:
            self._triangles = _cholesky(self._triangles)
        self.white = self.times(right)

    def _is_narrow(self, right: Array) -> bool:
        """Whether a call for each matrix would be so short that threads queue for the lock."""
        return self._count >= 64 >= self._size and right.shape[2] <= 8

    def diagonal(self) -> Array:
        """One over the standard deviation of each variable, given those before it."""
        return diagonals(self._triangles) ** (1.0 if self._inverted else -1.0)

    def matrices(self) -> Array:
        """W itself."""
        if self._inverted:
            return self._triangles
        return self.times(np.broadcast_to(np.eye(self._size), self._triangles.shape))

    def times(self, right: Array, turned: bool = False) -> Array:
        """W, or Wᵀ if `turned`, times a stack, which it may overwrite."""
        if right.shape[:2] != (self._count, self._size):
            raise ValueError("the shapes do not match")
        if not right.size:
            return right
        if self._is_narrow(right):
            return _substituted(self._triangles, right, turned)
        out, (size, columns), step = _own(right), right.shape[1:], self._triangles.strides[1] // 8
        routine, form = "dtrmm" if self._inverted else "dtrsm", ("R", "U", "NT"[turned], "N")
        call(routine, self._count, *form, columns, size, 1.0, self._triangles, step, out, columns)
        return out


def _own(matrices: Array) -> Array:
    """A stack that LAPACK may overwrite: a view, if the array allows that."""
    return np.require(matrices, float, ["C", "A", "W"]).reshape(-1, *matrices.shape[-2:])


def _cholesky(matrices: Array) -> Array:
    """The lower factors. What lies above their diagonals is undefined."""
    if matrices.shape[1] <= 16 < len(matrices):  # even without LAPACK, numpy's loop beats calls
        with suppress(np.linalg.LinAlgError):
            factors = np.linalg.cholesky(matrices)
            if np.isfinite(factors[:, -1, -1]).all():
                return factors
    size, status = matrices.shape[1], np.zeros(len(matrices), dtype=np.int64)
    call("dpotrf", len(matrices), "U", size, matrices, size, status)
    failed = (status != 0) | ~np.isfinite(matrices[:, -1, -1])
    if failed.any():
        raise SingularError(failed)
    return matrices


def _substituted(factors: Array, right: Array, turned: bool) -> Array:
    """A row at a time, for the whole stack."""
    size, columns = factors.shape[1], np.ascontiguousarray(right.transpose(2, 0, 1))
    triangles = transposed(factors) if turned else factors
    for row in reversed(range(size)) if turned else range(size):
        known = slice(row + 1, size) if turned else slice(row)
        rest = np.einsum("bj,cbj->cb", triangles[:, row, known], columns[..., known])
        columns[..., row] = (columns[..., row] - rest) / triangles[:, row, row]
    return columns.transpose(1, 2, 0)


def _invert_factor(matrix: Array) -> None:
    """Turn one matrix into its whitener."""
    if len(matrix) <= _DIRECT:
        call(
            "dtrtri",
            1,
            "U",
            "N",
            len(matrix),
            _cholesky(matrix[None]),
            len(matrix),
            np.zeros(1, np.int64),
        )
        matrix *= np.tri(len(matrix), dtype=bool)
        return
    for rows in slices(len(matrix), _PANEL):
        done = rows.start
        above = matrix[:done, :done]
        factor = np.empty((rows.stop - done, done))
        spread = np.zeros_like(factor)
        for part in slices(done, 2 * _PANEL):
            checkpoint()
            panel = above[part, : part.stop]
            factor[:, part] = product(matrix[rows, : part.stop], panel.T)
            spread[:, : part.stop] += product(factor[:, part], panel)
        corner = matrix[rows, rows] - product(factor, factor.T)
        _invert_factor(corner)
        matrix[rows, :done] = -product(corner, spread)
        matrix[rows, rows] = corner
        matrix[rows, rows.stop :] = 0.0
