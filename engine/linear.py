"""Dense linear algebra in steps short enough to cancel, and free of the interpreter lock."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .arrays import Array, slices
from .packages import lapack
from .progress import checkpoint

_PANEL = 64
_DIRECT = 1200


def invert_lower(factor: Array) -> Array:
    """Invert a lower triangular matrix in place."""
    inverse, status = lapack.dtrtri(factor.T, lower=0, overwrite_c=1)
    if status:
        raise np.linalg.LinAlgError("singular triangular factor")
    return inverse.T


def invert_lowers(factors: Array) -> Array:
    """Invert a stack of lower triangular matrices in place.

    By halves, which leaves most of the work to products: LAPACK is slower, and holds the lock.
    """
    half = factors.shape[-1] // 2
    if half <= 12:
        for factor in factors:
            factor[:] = invert_lower(factor)
    else:
        top, bottom = (
            invert_lowers(factors[:, :half, :half]),
            invert_lowers(factors[:, half:, half:]),
        )
        factors[:, half:, :half] = -(bottom @ (factors[:, half:, :half] @ top))
    return factors


def lower_products(lower: Array, right: Array) -> Iterator[Array]:
    """`lower @ right` in panels of rows, skipping the zeros: half the work of the full product.

    Both may be stacks.
    """
    count = lower.shape[-1]
    height = min(max(count // 6, 24), 4 * _PANEL)
    for rows in slices(count, -(-count // max(1, round(count / height)))):
        yield lower[..., rows, : rows.stop] @ right[..., : rows.stop, :]


def steadied_cholesky(matrices: Array) -> Array:
    """The factors of a stack. `repair` has made it sound; the jitter is for what that missed."""
    for jitter in (1e-8, 1e-6, 1e-4):
        try:
            return np.linalg.cholesky(matrices)
        except np.linalg.LinAlgError:
            diagonals(matrices)[:] *= 1 + jitter
    return np.linalg.cholesky(matrices)


def diagonals(matrices: Array) -> Array:
    """A writable view of the diagonals of a stack."""
    return np.einsum("bii->bi", matrices)


def whitener(matrix: Array) -> Array:
    """The inverse of the Cholesky factor, so that `W.T @ W` inverts `matrix`, which it may reuse.

    Raises `LinAlgError` unless the matrix is positive definite.
    """
    if len(matrix) <= _DIRECT:
        return invert_lower(np.linalg.cholesky(matrix))
    for rows in slices(len(matrix), 4 * _PANEL):
        done = rows.start
        above = matrix[:done, :done]
        factor = np.empty((rows.stop - done, done))
        spread = np.zeros_like(factor)
        for part in slices(done, 8 * _PANEL):
            checkpoint()
            panel = above[part, : part.stop]
            factor[:, part] = matrix[rows, : part.stop] @ panel.T
            spread[:, : part.stop] += factor[:, part] @ panel
        corner = whitener(matrix[rows, rows] - factor @ factor.T)
        matrix[rows, :done] = -corner @ spread
        matrix[rows, rows] = corner
        matrix[rows, rows.stop :] = 0.0
    return matrix
