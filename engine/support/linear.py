"""All the heavy linear algebra, on a sound BLAS and in steps short enough to cancel.

Matrices may be stacks. numpy stores them by rows and Fortran by columns, so each routine sees the
transposes: our lower triangle is its upper one, and our left factor its right one.
"""

from __future__ import annotations

import numpy as np

from .arrays import Array, slices
from .blas import call
from .progress import checkpoint

# Below this many multiplications for each matrix, the plainest loop beats the cost of a call.
_TINY = 5000
_PANEL = 256
_DIRECT = 1200


def product(left: Array, right: Array) -> Array:
    """`left @ right`."""
    if left.ndim == 1:
        return product(left[None], right)[..., 0, :] if right.ndim > 1 else left @ right
    if right.ndim == 1:
        return product(left, right[:, None])[..., 0]
    (rows, depth), columns = left.shape[-2:], right.shape[-1]
    if rows * depth * columns < _TINY or depth != right.shape[-2]:
        return left @ right
    stack = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    (a, a_turned, a_step), (b, b_turned, b_step) = (_operand(one, stack) for one in (left, right))
    out = np.empty((*stack, rows, columns))
    flat = out.reshape(-1, rows, columns)
    if rows == 1 or columns == 1:
        matrix, turned, step = (b, b_turned, b_step) if rows == 1 else (a, not a_turned, a_step)
        vector, shape = (a[:, 0], (columns, depth)) if rows == 1 else (b[..., 0], (rows, depth))
        sizes, stride = shape[::-1] if turned else shape, vector.strides[1] // 8 or 1
        how = "NT"[turned]
        call("dgemv", len(flat), how, *sizes, 1.0, matrix, step, vector, stride, 0.0, flat, 1)
    else:
        form = ("NT"[b_turned], "NT"[a_turned], columns, rows, depth)
        call("dgemm", len(flat), *form, 1.0, b, b_step, a, a_step, 0.0, flat, columns)
    return out


def inner(first: Array, second: Array) -> float:
    """The sum of the products of two arrays' elements."""
    return float(np.einsum("i,i", first.ravel(), second.ravel()))


def _operand(matrices: Array, stack: tuple[int, ...]) -> tuple[Array, bool, int]:
    """A stack that BLAS can read; whether it lies by columns; the step between rows or columns."""
    shape = matrices.shape[-2:]
    if matrices.shape[:-2] != stack and matrices.size != shape[0] * shape[1]:
        matrices = np.broadcast_to(matrices, stack + shape)
    matrices = np.require(matrices, float, "A").reshape(-1, *shape)
    for turned in (False, True):
        across, along = matrices.strides[1 + turned], matrices.strides[2 - turned]
        length = shape[1 - turned]
        if along == 8 and (across >= 8 * length or shape[turned] == 1):
            return matrices, turned, across // 8 if shape[turned] > 1 else length
    return matrices.copy(), False, shape[1]


def _own(matrices: Array) -> Array:
    """A stack that LAPACK may overwrite: a view, if the array allows that."""
    return np.require(matrices, float, ["C", "A", "W"]).reshape(-1, *matrices.shape[-2:])


def cholesky(matrices: Array) -> Array:
    """The lower factors. It reads only the lower triangles, and may reuse the array.

    Raises `LinAlgError` unless every matrix is positive definite.
    """
    factors, size = _own(matrices), matrices.shape[-1]
    failed = np.zeros(len(factors), dtype=np.int64)
    call("dpotrf", len(factors), "U", size, factors, size, failed)
    if failed.any() or not np.isfinite(factors[:, -1, -1]).all():
        raise np.linalg.LinAlgError("not positive definite")
    factors *= np.tri(size)
    return factors.reshape(matrices.shape)


def lower_product(lower: Array, right: Array) -> Array:
    """`lower @ right`, at half the work of the full product. It may reuse `right`."""
    return _triangular("dtrmm", "N", lower, right)


def solve_lower(lower: Array, right: Array, transposed: bool = False) -> Array:
    """The inverse of `lower`, or of its transpose, times `right`, which it may reuse."""
    return _triangular("dtrsm", "NT"[transposed], lower, right)


def _triangular(routine: str, how: str, lower: Array, right: Array) -> Array:
    size, columns = right.shape[-2:]
    if lower.shape != (*right.shape[:-1], size):
        raise ValueError("the shapes do not match")
    if not right.size:
        return right
    out, triangle = _own(right), _own(lower)
    call(routine, len(out), "R", "U", how, "N", columns, size, 1.0, triangle, size, out, columns)
    return out.reshape(right.shape)


def steadied_cholesky(matrices: Array) -> Array:
    """The factors of a stack. `repair` has made it sound; the jitter is for what that missed."""
    for jitter in (1e-8, 1e-6, 1e-4):
        try:
            return cholesky(matrices.copy())
        except np.linalg.LinAlgError:
            diagonals(matrices)[:] *= 1 + jitter
    return cholesky(matrices)


def diagonals(matrices: Array) -> Array:
    """A writable view of the diagonals of a stack."""
    return np.einsum("bii->bi", matrices)


def whitener(matrices: Array) -> Array:
    """The inverse of the Cholesky factor, so that `W.T @ W` inverts a matrix, which it may reuse.

    Raises `LinAlgError` unless every matrix is positive definite.
    """
    size = matrices.shape[-1]
    if size <= _PANEL // 2:  # LAPACK inverts a small triangle more slowly than it solves with it
        return solve_lower(cholesky(matrices), np.broadcast_to(np.eye(size), matrices.shape))
    stack = _own(matrices)
    if size <= _DIRECT:
        stack, failed = cholesky(stack), np.zeros(len(stack), dtype=np.int64)
        call("dtrtri", len(stack), "U", "N", size, stack, size, failed)
    else:
        for matrix in stack:
            _whiten_by_panels(matrix)
    return stack.reshape(matrices.shape)


def _whiten_by_panels(matrix: Array) -> None:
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
        corner = whitener(matrix[rows, rows] - product(factor, factor.T))
        matrix[rows, :done] = -product(corner, spread)
        matrix[rows, rows] = corner
        matrix[rows, rows.stop :] = 0.0
