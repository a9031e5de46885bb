"""Squared distances, as fast as numpy allows."""

from __future__ import annotations

import numpy as np

from .arrays import Array
from .linear import product

# Lifts squared distances from a matrix product just clear of their rounding error.
_LIFT = 1 + 8 * np.finfo(float).eps


def squared_lengths(points: Array) -> Array:
    """Axis by axis, because numpy is slow along an axis of two or three."""
    total = points[..., 0] ** 2
    for axis in range(1, points.shape[-1]):
        total += points[..., axis] ** 2
    return total


def squared_distances(first: Array, second: Array) -> Array:
    """Squared distances, all above zero, between two sets or stacks of points near the origin.

    |a - b|² = |a|² + |b|² - 2 a·b is one matrix product, four times as fast as `cdist`.
    """
    return product(_extended(first, 1.0, 0).swapaxes(-1, -2), _extended(second, -2.0, 1))


def _extended(points: Array, factor: float, side: int) -> Array:
    """A row for each axis, and two for the squared lengths and for ones."""
    *stack, count, dimensions = points.shape
    extended = np.empty((*stack, dimensions + 2, count))
    np.multiply(points.swapaxes(-1, -2), factor, out=extended[..., :dimensions, :])
    extended[..., dimensions + side, :] = squared_lengths(points) * _LIFT + 1e-60
    extended[..., dimensions + 1 - side, :] = 1.0
    return extended
