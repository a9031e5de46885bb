"""A covariance between two sets of locations: all that kriging needs to know of a model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Callable

import numpy as np

from ..support.arrays import Array
from ..support.linear import diagonals

#: Turns weights on the elements of some matrices into the weighted sum's slope by each parameter.
Slopes = Callable[[Array], Array]


class Covariance(ABC):
    """A subclass needs only `between`. Points have shape (n, d), or are a stack of such sets.

    >>> class Brownian(Covariance):
    ...     def between(self, points, others):
    ...         return np.minimum(points[..., :, None, 0], others[..., None, :, 0])
    >>> Brownian().variances(np.array([[1.0], [4.0]]))
    array([1., 4.])
    """

    #: The variance of what is too fine to resolve, where that is the same everywhere.
    nugget: float = 0.0
    #: False if it is a covariance only up to a constant, so that a mean must be estimated locally.
    has_mean: bool = True

    @abstractmethod
    def between(self, points: Array, others: Array) -> Array:
        """A new array of covariances without the nugget, with a row per point, column per other."""

    def nuggets(self, points: Array) -> Array:
        """The nugget at each point."""
        return np.full(points.shape[:-1], self.nugget)

    def variances(self, points: Array) -> Array:
        """The variance at each point, without the nugget."""
        alone = points.reshape(-1, 1, points.shape[-1])
        return self.between(alone, alone).reshape(points.shape[:-1])

    def among(self, points: Array) -> Array:
        """The covariance matrix of the values at the points, nugget included."""
        matrices = self.between(points, points)
        diagonals(matrices)[:] += self.nuggets(points)
        return matrices

    def cell_variances(self, points: Array, weights: Array) -> Array:
        """The variance of a weighted mean over each set in a stack, without the nugget."""
        return np.einsum("bij,i,j->b", self.between(points, points), weights, weights)

    def searched(self, points: Array, spacing: float) -> Array:
        """The points in a space where nearer means more alike, at about that spacing."""
        return points

    def coarse(self) -> Covariance:
        """A quicker form that is right to seven digits, if a small system can do with those."""
        return self

    def differentiated(self, points: Array) -> tuple[Array, Slopes]:
        """`among`, and its slopes by whatever parameters a fit may change."""
        return self.among(points), lambda _: np.empty(0)
