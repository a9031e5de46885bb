"""The covariance of a variogram: the innermost loop of kriging and of its fit."""

from __future__ import annotations

import math
from copy import copy
from functools import partial
from typing import Any, Callable

import numpy as np

from ..support.arrays import Array, diameter
from ..support.distances import squared_distances, squared_lengths
from ..support.linear import diagonals, inner, product, transposed
from ..support.packages import spatial
from .base import Covariance, Slopes
from .families import FAMILIES
from .model import Structure, Variogram

_SHAPE_STEP = 1e-4
#: Single precision is harmless to a rough model whose nugget is this share of its sill.
_DAMPING_NUGGET = 0.005


def _power_offset(structure: Structure, span: float, dimensions: int) -> float:
    """The constant that makes a power structure a covariance over `span` units of its scale.

    Kriging with an unknown mean does not depend on it. The bound is twice that for a ball, from
    Chilès and Delfiner's locally equivalent stationary covariances.
    """
    half, exponent = dimensions / 2, structure.form
    bound = math.gamma(exponent / 2 + half) * math.gamma(1 - exponent / 2) / math.gamma(half)
    return 2 * structure.sill * bound * (span / 2) ** exponent


class Stationary(Covariance):
    """A variogram's covariance, for the region of some coordinates.

    `offset` multiplies the constant that a power structure needs. Slopes by a smoothness or an
    exponent are costly, and zero unless `shapes` asks for them. `detours` are as in `Samples`.
    """

    def __init__(
        self,
        variogram: Variogram,
        coordinates: Array,
        offset: float = 1.0,
        shapes: bool = False,
        detours: int = 0,
    ) -> None:
        self._detours, self._single = detours, False
        self.variogram, self.nugget, self.has_mean = variogram, variogram.nugget, variogram.has_sill
        self._dimensions, self._shapes = coordinates.shape[1], shapes
        self._terms = [(s, s.metric(self._dimensions)) for s in variogram.structures]
        self._offset = offset * sum(
            _power_offset(s, diameter(coordinates @ metric), self._dimensions)
            for s, metric in self._terms
            if s.family == "power"
        )
        self._variance = self._offset + sum(s.sill for s in variogram.structures)

    def _total(self, squared: Callable[[Array], Array], shape: tuple[int, ...]) -> Array:
        """Sum the structures, given each one's squared distances as a function of its metric."""
        total = None
        for structure, metric in self._terms:
            term = squared(metric)
            if self._single:
                term[...] = structure.correlation(term.astype(np.float32))
            else:
                term = structure.correlation(term)
            if structure.sill != 1:
                term *= structure.sill
            total = term if total is None else np.add(total, term, out=total)
        if total is None:
            return np.zeros(shape)
        return np.add(total, self._offset, out=total) if self._offset else total

    def between(self, points: Array, others: Array) -> Array:
        shape = (*points.shape[:-1], others.shape[-2])
        if shape[-1] == 1:
            return self._total(
                lambda m: squared_lengths(_scaled(points - others, m))[..., None], shape
            )
        first, second = points - points[..., :1, :], others - points[..., :1, :]
        return self._total(
            lambda m: squared_distances(_scaled(first, m), _scaled(second, m)), shape
        )

    def variances(self, points: Array) -> Array:
        return np.full(points.shape[:-1], self._variance)

    def among(self, points: Array) -> Array:
        shape, centred = (*points.shape[:-1], points.shape[-2]), points - points[..., :1, :]
        matrices = self._total(lambda metric: _squared_within(_scaled(centred, metric)), shape)
        diagonals(matrices)[:] = self._variance + self.nugget
        return matrices

    def cell_variances(self, points: Array, weights: Array) -> Array:
        lags = points - points[:, :1]
        alike = np.abs(lags - lags[0]).max() <= 1e-15 * np.abs(points).max()
        matrices = self.among(lags[:1] if alike else lags)
        diagonals(matrices)[:] = self._variance
        return np.einsum("bij,i,j->b", matrices, weights, weights) + np.zeros(len(points))

    def searched(self, points: Array, spacing: float) -> Array:
        if self._detours:  # a search in many dimensions is slow, and need not be exact
            return np.c_[points[:, :2], points[:, 2:] @ np.sqrt(np.linspace(1, 0.3, self._detours))]
        if self.variogram.isotropic:
            return points
        unit = np.eye(self._dimensions)
        blend = 1e-300 * unit
        for structure, metric in self._terms:
            gram = metric @ metric.T
            blend += structure.semivariance(spacing * unit).max() * gram / np.trace(gram)
        sizes, axes = np.linalg.eigh(blend)
        return _scaled(points, axes * np.sqrt(np.maximum(sizes / sizes.max(), 0.01)))

    def coarse(self) -> Stationary:
        """In single precision, numpy's exponential is several times as fast."""
        other, structures = copy(self), self.variogram.structures
        other._single = self.nugget >= _DAMPING_NUGGET * self._variance and all(
            one.family == "exponential" or (one.family, one.form) == ("matern", 1.5)
            for one in structures
        )
        return other

    def parameters(self) -> Array:
        """The nugget, then each structure's sill, shape and the Gram matrix of its metric."""
        parts: list[Any] = [[self.nugget]]
        for structure, metric in self._terms:
            parts += [[structure.sill, structure.form], (metric @ metric.T).ravel()]
        return np.concatenate(parts)

    def differentiated(self, points: Array) -> tuple[Array, Slopes]:
        """The slopes are by `parameters`."""
        centred = points - points.mean(axis=1, keepdims=True)
        matrices = np.full((*points.shape[:2], points.shape[1]), float(self._offset))
        correlations = []
        for structure, metric in self._terms:
            correlations.append(structure.correlation(_squared_apart(centred @ metric)))
            diagonals(correlations[-1])[:] = 1.0
            matrices += structure.sill * correlations[-1]
        diagonals(matrices)[:] += self.nugget
        return matrices, partial(self._slopes, centred, correlations)

    def _slopes(self, points: Array, correlations: list[Array], pull: Array) -> Array:
        slopes = [[diagonals(pull).sum()]]
        for (structure, metric), correlation in zip(self._terms, correlations):
            family, squared = FAMILIES[structure.family], _squared_apart(points @ metric)
            by_shape = 0.0
            if self._shapes and family.shape_name:
                change = family.correlation(squared.copy(), structure.form + _SHAPE_STEP)
                change -= family.correlation(squared.copy(), structure.form - _SHAPE_STEP)
                diagonals(change)[:] = 0.0
                by_shape = structure.sill * inner(pull, change) / (2 * _SHAPE_STEP)
            weights = family.slope_given(squared, structure.form, correlation)
            weights *= pull
            diagonals(weights)[:] = 0.0
            # The sum over pairs of weight * lag * lag', through the weights' graph Laplacian.
            spread = weights.sum(axis=2)[:, :, None] * points - product(weights, points)
            by_metric = 2 * structure.sill * (transposed(points) @ spread).sum(axis=0)
            slopes += [[inner(pull, correlation), by_shape], by_metric.ravel()]
        return np.concatenate(slopes)


def _scaled(points: Array, metric: Array) -> Array:
    return product(points.reshape(-1, points.shape[-1]), metric).reshape(points.shape)


def _squared_within(points: Array) -> Array:
    """One set may be wide, and hold close pairs that a matrix product would blur."""
    if points.ndim == 2:
        return spatial.distance.cdist(points, points, "sqeuclidean")
    return squared_distances(points, points)


def _squared_apart(points: Array) -> Array:
    """Squared distances within each set, all above zero. The diagonal is a placeholder."""
    squared = squared_distances(points, points)
    diagonals(squared)[:] = 1.0
    return squared
