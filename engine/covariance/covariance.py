"""A variogram as covariance matrices: the innermost loop of kriging."""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from ..support.arrays import Array, diameter
from ..support.linear import product
from ..support.packages import spatial
from .model import Structure, Variogram

# Lifts squared distances from a matrix product just clear of their rounding error.
_LIFT = 1 + 8 * np.finfo(float).eps


def power_offset(structure: Structure, span: float, dimensions: int) -> float:
    """The constant that makes a power structure a covariance over `span` units of its scale.

    Kriging with an unknown mean does not depend on it. The bound is twice that for a ball, from
    Chilès and Delfiner's locally equivalent stationary covariances.
    """
    if structure.family != "power":
        return 0.0
    half, exponent = dimensions / 2, structure.form
    bound = math.gamma(exponent / 2 + half) * math.gamma(1 - exponent / 2) / math.gamma(half)
    return 2 * structure.sill * bound * (span / 2) ** exponent


class Covariance:
    """The covariance of a variogram, for the region of the given sample coordinates."""

    def __init__(self, variogram: Variogram, coordinates: Array) -> None:
        dimensions = coordinates.shape[1]
        self.variogram = variogram
        self.nugget = variogram.nugget
        self._terms = [(s, s.metric(dimensions)) for s in variogram.structures if s.sill > 0]
        self._offset = sum(
            power_offset(s, diameter(coordinates @ metric), dimensions)
            for s, metric in self._terms
            if s.family == "power"
        )
        #: The variance of the structured part, without the nugget.
        self.variance = self._offset + sum(s.sill for s, _ in self._terms)

    def _total(self, squared: Callable[[Array], Array], shape: tuple[int, ...]) -> Array:
        """Sum the structures, given each one's squared distances as a function of its metric."""
        total = None
        for structure, metric in self._terms:
            term = structure.correlation(squared(metric))
            if structure.sill != 1:
                term *= structure.sill
            total = term if total is None else np.add(total, term, out=total)
        if total is None:
            return np.zeros(shape)
        return np.add(total, self._offset, out=total) if self._offset else total

    def among(self, points: Array) -> Array:
        """The covariance matrix of measurements at the points, nugget included."""
        centred = points - points[0]

        def squared(metric: Array) -> Array:
            scaled = centred @ metric
            return spatial.distance.cdist(scaled, scaled, "sqeuclidean")

        matrix = self._total(squared, (len(points), len(points)))
        matrix.flat[:: len(points) + 1] += self.nugget
        return matrix

    def between(self, points: Array, others: Array) -> Array:
        """Covariances without the nugget, with a row per point and a column per other.

        Both may be stacks of sets.
        """
        first, second = points - points[..., :1, :], others - points[..., :1, :]
        return self._total(
            lambda metric: squared_distances(_scaled(first, metric), _scaled(second, metric)),
            (*points.shape[:-1], others.shape[-2]),
        )

    def within(self, stacks: Array) -> Array:
        """Covariances without the nugget within each of a stack of point sets near the origin."""

        def squared(metric: Array) -> Array:
            scaled = _scaled(stacks, metric)
            return squared_distances(scaled, scaled)

        return self._total(squared, (*stacks.shape[:2], stacks.shape[1]))

    def at(self, lags: Array) -> Array:
        """Covariances without the nugget at lag vectors along the last axis."""

        def squared(metric: Array) -> Array:
            return _squared_lengths(_scaled(lags, metric))

        return self._total(squared, lags.shape[:-1])


def _scaled(points: Array, metric: Array) -> Array:
    return product(points.reshape(-1, points.shape[-1]), metric).reshape(points.shape)


def _squared_lengths(points: Array) -> Array:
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
    extended[..., dimensions + side, :] = _squared_lengths(points) * _LIFT + 1e-60
    extended[..., dimensions + 1 - side, :] = 1.0
    return extended
