"""The Gaussian likelihood of a variogram, with analytic gradients."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..covariance.covariance import power_offset, squared_distances
from ..covariance.families import FAMILIES
from ..covariance.model import Structure, Variogram
from ..support.arrays import Array, diameter
from ..support.linear import diagonals, inner, product, whitener
from ..support.parallel import quiet_map
from ..support.progress import checkpoint
from .blocks import Batch, conditional_blocks

_SHAPE_STEP = 1e-4


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The likelihood at one variogram, with the drift at its generalized least-squares value."""

    value: float
    #: The factor on the whole variogram at which `value` holds: 1 unless it was profiled.
    variance: float
    coefficients: Array
    coefficient_covariance: Array
    #: Derivatives in the order of `natural_parameters`, if they were asked for.
    gradient: Array


def natural_parameters(variogram: Variogram, dimensions: int) -> Array:
    """The nugget, then each structure's sill, shape and the Gram matrix of its metric."""
    parts: list[Any] = [[variogram.nugget]]
    for structure in variogram.structures:
        metric = structure.metric(dimensions)
        parts += [[structure.sill, structure.form], (metric @ metric.T).ravel()]
    return np.concatenate(parts)


class Likelihood:
    """Exact for few samples, a block Vecchia approximation for more."""

    def __init__(
        self,
        coordinates: Array,
        values: Array,
        design: Array,
        restricted: bool = True,
        exact_up_to: int = 300,
        blocks_per_level: int | None = 24,
    ) -> None:
        self.restricted = restricted
        self.dimensions = coordinates.shape[1]
        self._span = diameter(coordinates)
        data = np.column_stack([design, values])
        batches = conditional_blocks(coordinates, exact_up_to, blocks_per_level)
        self._parts = [_Part(batch, coordinates, data) for batch in batches]
        #: How many samples it scores.
        self.count = sum(part.responses for part in self._parts)

    def evaluate(
        self,
        variogram: Variogram,
        profile: bool = False,
        gradient: bool = False,
        shapes: bool = False,
    ) -> Evaluation:
        """The log likelihood; with `profile`, at the best multiple of the variogram.

        The gradient by shape parameters is costly, and zero unless `shapes` asks for it.
        Raises `LinAlgError` if a covariance matrix is singular.
        """
        # A large offset leaves a power model's conditional densities at their intrinsic limit.
        offset = 100 * sum(
            power_offset(s, self._span / (s.scale * s.ratio), self.dimensions)
            for s in variogram.structures
        )
        states = quiet_map(lambda part: part.factor(variogram, offset, gradient), self._parts)
        products = np.sum([state.products for state in states], axis=0)
        information, moment = products[:-1, :-1], products[:-1, -1]
        # A rare class may be absent from the blocks of a large data set, hence the pseudo-inverse.
        sizes, axes = np.linalg.eigh(information)
        seen = sizes > 1e-13 * sizes.max(initial=0.0)
        root = axes[:, seen] / np.sqrt(sizes[seen])
        coefficients = root @ (root.T @ moment)
        squares = max(products[-1, -1] - moment @ coefficients, 1e-300)
        freedom = self.count - self.restricted * int(seen.sum())
        variance = squares / freedom if profile else 1.0
        value = -0.5 * (
            sum(state.log_determinant for state in states)
            + self.restricted * np.log(sizes[seen]).sum()
            + freedom * math.log(2 * math.pi * variance)
            + squares / variance
        )
        slopes = np.empty(0)
        if gradient:
            mixes = np.append(-coefficients, 1.0)[:, None] / math.sqrt(variance)
            if self.restricted:
                mixes = np.hstack([mixes, np.vstack([root, np.zeros(root.shape[1])])])
            slopes = np.sum(
                quiet_map(lambda s: s.gradient(variogram, mixes, shapes), states), axis=0
            )
        return Evaluation(float(value), variance, coefficients, variance * root @ root.T, slopes)


class _Part:
    """The data of one batch of blocks."""

    def __init__(self, batch: Batch, coordinates: Array, data: Array) -> None:
        points = coordinates[batch.indices]
        self.points = points - points.mean(axis=1, keepdims=True)
        self.data = data[batch.indices]
        self.conditions = batch.conditions
        self.responses = batch.indices[:, batch.conditions :].size

    def squared(self, structure: Structure) -> Array:
        """Squared distances, all above zero. The diagonal is a placeholder."""
        scaled = self.points @ structure.metric(self.points.shape[-1])
        squared = squared_distances(scaled, scaled)
        diagonals(squared)[:] = 1.0
        return squared

    def factor(self, variogram: Variogram, offset: float, keep: bool) -> _Factored:
        checkpoint()
        blocks, size = self.data.shape[:2]
        matrix = np.full((blocks, size, size), float(offset))
        correlations = []
        for structure in variogram.structures:
            correlation = structure.correlation(self.squared(structure))
            diagonals(correlation)[:] = 1.0
            matrix += structure.sill * correlation
            correlations.append(correlation)
        diagonals(matrix)[:] += variogram.nugget
        return _Factored(self, whitener(matrix), correlations, keep)


class _Factored:
    """One batch under one variogram."""

    def __init__(self, part: _Part, inverse: Array, correlations: list[Array], keep: bool) -> None:
        white = product(inverse, part.data)
        own = white[:, part.conditions :].reshape(-1, white.shape[-1])
        self.products = product(own.T, own)
        self.log_determinant = -2 * np.log(diagonals(inverse)[:, part.conditions :]).sum()
        if keep:
            self._part, self._inverse, self._white = part, inverse, white
            self._correlations = correlations

    def gradient(self, variogram: Variogram, mixes: Array, shapes: bool) -> Array:
        """Half the trace of `pull @ dK`: Rasmussen and Williams (2006), equation 5.9.

        A block's density is that of all its samples over that of its conditioning samples, so
        `pull` is the difference of the two. `mixes` turns the data columns into the residual
        and, for REML, the drift terms.
        """
        checkpoint()
        part, cut = self._part, self._part.conditions
        mixed = self._white @ mixes
        head, tail = self._inverse[:, :cut], self._inverse[:, cut:]
        given = product(_transposed(mixed[:, :cut]), head)
        joint = given + product(_transposed(mixed[:, cut:]), tail)
        left = np.concatenate([joint, given, tail], axis=1)
        pull = product(_transposed(left), np.concatenate([joint, -given, -tail], axis=1))
        slopes = [[diagonals(pull).sum()]]
        for structure, correlation in zip(variogram.structures, self._correlations):
            family, squared = FAMILIES[structure.family], part.squared(structure)
            by_shape = 0.0
            if shapes and family.shape_name:
                change = family.correlation(squared.copy(), structure.form + _SHAPE_STEP)
                change -= family.correlation(squared.copy(), structure.form - _SHAPE_STEP)
                diagonals(change)[:] = 0.0
                by_shape = structure.sill * inner(pull, change) / (2 * _SHAPE_STEP)
            weights = family.slope(squared, structure.form)
            weights *= pull
            diagonals(weights)[:] = 0.0
            # The sum over pairs of weight * lag * lag', through the weights' graph Laplacian.
            spread = weights.sum(axis=2)[:, :, None] * part.points - product(weights, part.points)
            by_metric = 2 * structure.sill * (_transposed(part.points) @ spread).sum(axis=0)
            slopes += [[inner(pull, correlation), by_shape], by_metric.ravel()]
        return 0.5 * np.concatenate(slopes)


def _transposed(matrices: Array) -> Array:
    return matrices.transpose(0, 2, 1)
