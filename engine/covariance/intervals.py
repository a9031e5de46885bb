"""The covariance of averages over vertical intervals, such as soil horizons and lengths of core."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Array
from ..support.linear import diagonals
from .base import Covariance, Slopes
from .model import Variogram
from .stationary import Stationary

#: Equally weighted points, as shares of an interval. In each rule two random ones lie a third of
#: it apart, as two random points of the interval do, which is what sets its variance.
FINE, COARSE = np.array([-0.4, -0.4 / 3, 0.4 / 3, 0.4]), np.array([-1, 1]) / 3


def nodes_of(points: Array, rule: Array = FINE) -> Array:
    """For rows of x, y, z and thickness, those of x, y and z that stand for each in turn."""
    rule = rule if points[..., 3].any() else np.zeros(1)
    nodes = np.repeat(points[..., None, :3], len(rule), axis=-2)
    nodes[..., 2] += points[..., 3:] * rule
    return nodes.reshape(*points.shape[:-2], -1, 3)


def _averaged(matrices: Array, rows: int, columns: int) -> Array:
    """Slice by slice, because numpy is slow along a short axis."""
    tall, wide = matrices.shape[-2] // rows, matrices.shape[-1] // columns
    if tall > 1:
        matrices = matrices.reshape(*matrices.shape[:-2], rows, tall, -1).sum(axis=-2)
    total = matrices[..., ::wide].copy()
    for offset in range(1, wide):
        total += matrices[..., offset::wide]
    return np.divide(total, tall * wide, out=total)


class Intervals(Covariance):
    """A point is x, y, the z of its middle, and its thickness. Every one has the whole nugget."""

    def __init__(self, variogram: Variogram, coordinates: Array, rule: Array = FINE) -> None:
        self.variogram, self.nugget, self.has_mean = variogram, variogram.nugget, variogram.has_sill
        self.of_points, self._rule = Stationary(variogram, coordinates[:, :3]), rule

    def between(self, points: Array, others: Array) -> Array:
        matrices = self.of_points.between(*(nodes_of(one, self._rule) for one in (points, others)))
        return _averaged(matrices, points.shape[-2], others.shape[-2])

    def differentiated(self, points: Array) -> tuple[Array, Slopes]:
        """The slopes are by `Stationary.parameters`."""
        thickest, count = points[..., 3].max(), points.shape[-2]
        solid = np.maximum(points, [-np.inf] * 3 + [1e-2 * thickest])  # or its nodes coincide
        matrices, of_nodes = self.of_points.differentiated(nodes_of(solid, self._rule))
        each = matrices.shape[-1] // count
        matrices = _averaged(matrices, count, count)
        diagonals(matrices)[:] += self.nugget * (1 - 1 / each)

        def slopes(pull: Array) -> Array:
            found = of_nodes(np.repeat(np.repeat(pull / each**2, each, axis=-1), each, axis=-2))
            return np.r_[diagonals(pull).sum(), found[1:]]

        return matrices, slopes
