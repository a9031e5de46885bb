"""A covariance whose sill, range, direction and nugget change from place to place.

This is Paciorek and Schervish's (2006): each place has an ellipse, and a pair uses the mean of its
two. It is valid for any family that is a mixture of Gaussians, which the spherical is not.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..support.arrays import Array
from ..support.linear import diagonals
from .base import Covariance, Slopes
from .families import FAMILIES

#: A place's settings: the logarithms of its standard deviation and its mean scale; the logarithm
#: of its long over its short axis, as a vector at twice their angle; and of nugget over sill.
SETTINGS = 5


def carried(settings: Array, least_nugget: float = 0.0) -> Array:
    """Settings as points carry them: an amplitude, an ellipse's xx, xy and yy, and the nugget."""
    spread, scale, along, across, nugget = np.moveaxis(settings, -1, 0)
    stretch, size = np.hypot(along, across) + 1e-12, np.exp(2 * scale)
    even, odd = size * np.cosh(stretch), size * np.sinh(stretch) / stretch
    ellipse = even + odd * along, odd * across, even - odd * along
    return np.stack(
        [np.sqrt(2) * np.exp(spread + scale), *ellipse, least_nugget + np.exp(2 * spread + nugget)],
        axis=-1,
    )


class _Pairs(NamedTuple):
    dx: Array
    dy: Array
    #: The sum of the two ellipses, and one over its determinant.
    xx: Array
    xy: Array
    yy: Array
    inverse: Array
    #: The squared distance in the mean ellipse, and the factor on its correlation.
    squared: Array
    factor: Array


def _pairs(points: Array, others: Array) -> _Pairs:
    first = np.ascontiguousarray(np.moveaxis(points, -1, 0))[..., :, None]
    second = np.ascontiguousarray(np.moveaxis(others, -1, 0))[..., None, :]
    dx, dy = (first[i] - second[i] for i in (0, 1))
    xx, xy, yy = (first[i] + second[i] for i in (3, 4, 5))
    inverse = 1 / (xx * yy - xy * xy)
    squared = (dx * (yy * dx - 2 * xy * dy) + xx * dy * dy) * (2 * inverse) + 1e-30
    return _Pairs(dx, dy, xx, xy, yy, inverse, squared, np.sqrt(inverse) * first[2] * second[2])


class Changing(Covariance):
    """A point is its x and y, and then its `carried` settings."""

    def __init__(self, family: str, shape: float) -> None:
        self._family, self._shape = family, shape

    def between(self, points: Array, others: Array) -> Array:
        pairs = _pairs(points, others)
        return pairs.factor * FAMILIES[self._family].correlation(pairs.squared, self._shape)

    def nuggets(self, points: Array) -> Array:
        return points[..., 6].copy()

    def variances(self, points: Array) -> Array:
        _, _, amplitude, xx, xy, yy, _ = np.moveaxis(points, -1, 0)
        return amplitude**2 / np.sqrt(4 * (xx * yy - xy * xy))

    def searched(self, points: Array, spacing: float) -> Array:
        return points[:, :2]

    def differentiated(self, points: Array) -> tuple[Array, Slopes]:
        """The slopes have a row for each point, by what it carries."""
        p = _pairs(points, points)
        smooth = p.factor * FAMILIES[self._family].correlation(p.squared.copy(), self._shape)
        matrices = smooth.copy()
        diagonals(matrices)[:] += self.nuggets(points)

        def slopes(pull: Array) -> Array:
            own, steep = (
                pull * smooth,
                FAMILIES[self._family].slope(np.maximum(p.squared, 1e-12), self._shape),
            )
            steep *= pull * p.factor * p.inverse
            wide = own * p.inverse + 2 * steep * p.squared

            def total(first: Array, second: Array) -> Array:
                return np.einsum("...j,...j->...", first, second)

            columns = (
                2 * own.sum(axis=-1) / points[..., 2],
                4 * total(steep * p.dy, p.dy) - total(wide, p.yy),
                2 * total(wide, p.xy) - 8 * total(steep * p.dx, p.dy),
                4 * total(steep * p.dx, p.dx) - total(wide, p.xx),
                diagonals(pull),
            )
            return np.stack(columns, axis=-1)

        return matrices, slopes
