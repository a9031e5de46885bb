"""Products and bases, on a sound BLAS.

Matrices may be stacks. numpy stores them by rows and Fortran by columns, so each routine sees the
transposes, and our left factor is its right one.
"""

from __future__ import annotations

import numpy as np

from .arrays import Array
from .blas import call

# Below this many multiplications for each matrix, the plainest loop beats the cost of a call.
_TINY = 5000
# A column depends on others if they leave less than this share of its length.
_DEPENDENT = 1e-9


def product(left: Array, right: Array) -> Array:
    """`left @ right`."""
    if left.ndim == 1:
        return product(left[None], right)[..., 0, :] if right.ndim > 1 else left @ right
    if right.ndim == 1:
        return product(left, right[:, None])[..., 0]
    (rows, depth), columns = left.shape[-2:], right.shape[-1]
    if rows * depth * columns < _TINY or depth != right.shape[-2]:
        return left @ right
    stack = left.shape[:-2]
    if stack != right.shape[:-2]:
        stack = np.broadcast_shapes(stack, right.shape[:-2])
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
    if matrices.dtype != float or not matrices.flags.aligned:
        matrices = matrices.astype(float)
    matrices = matrices.reshape(-1, *shape)
    for turned in (False, True):
        across, along = matrices.strides[1 + turned], matrices.strides[2 - turned]
        length = shape[1 - turned]
        if along == 8 and (across >= 8 * length or shape[turned] == 1):
            return matrices, turned, across // 8 if shape[turned] > 1 else length
    return matrices.copy(), False, shape[1]


def diagonals(matrices: Array) -> Array:
    """A writable view of the diagonals of a stack."""
    return np.einsum("...ii->...i", matrices)


def transposed(matrices: Array) -> Array:
    """A view of a stack with each matrix transposed."""
    return matrices.swapaxes(-1, -2)


def column_squares(matrices: Array) -> Array:
    """The sum of squares of each column of a stack."""
    return np.einsum("...ij,...ij->...j", matrices, matrices)


class QuadraticForm:
    """The squared length of a tall matrix times each of many columns, from half its Gram matrix."""

    def __init__(self, matrix: Array) -> None:
        rows, size = matrix.shape
        self._half = np.zeros((1, size, size))
        tall = np.ascontiguousarray(matrix, dtype=float)[None]
        call("dsyrk", 1, "U", "N", size, rows, 2.0, tall, size, 0.0, self._half, size)
        diagonals(self._half)[:] /= 2

    def __call__(self, columns: Array) -> Array:
        out, (size, count) = np.array(columns[None], float, order="C"), columns.shape
        if size != self._half.shape[1]:
            raise ValueError("the shapes do not match")
        call("dtrmm", 1, "R", "U", "N", "N", count, size, 1.0, self._half, size, out, count)
        return np.einsum("ij,ij->j", out[0], columns)


def orthonormal(columns: Array) -> tuple[Array, Array]:
    """Q and a triangular T with Q = `columns` T, for a stack, by Gram-Schmidt done twice.

    A column that adds nothing to those before it is zero in both.
    """
    count, _, width = columns.shape
    rows, mixes = transposed(columns).copy(), np.tile(np.eye(width), (count, 1, 1))
    floors = _DEPENDENT**2 * column_squares(columns)
    for index in range(width):
        row, mix = rows[:, index : index + 1], mixes[:, index : index + 1]
        for _ in range(2 if index else 0):
            shared = product(row, transposed(rows[:, :index]))
            row -= product(shared, rows[:, :index])
            mix -= product(shared, mixes[:, :index])
        squares = column_squares(transposed(row))[:, 0]
        scale = np.where(squares > floors[:, index], squares, np.inf)[:, None, None] ** -0.5
        row *= scale
        mix *= scale
    return transposed(rows), transposed(mixes)
