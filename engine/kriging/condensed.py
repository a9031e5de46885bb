"""All-sample kriging of many close targets, at the cost of a small system.

Across a small box, the covariance with a distant sample is a smooth function, which a few
Chebyshev polynomials give to seven digits. So each target needs only those and its covariances with
the near samples, and the work on all the others is done once for the box.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..covariance import Stationary
from ..support.arrays import Array, groups, slices
from ..support.linear import column_squares, product
from ..support.progress import checkpoint
from .problem import Problem, Targets
from .solver import Systems

_DEGREE, _SAMPLES_PER_BOX, _TOLERANCE = 10, 12, 5e-8
#: A box with fewer targets, or with a greater share of near samples, is kriged plainly.
FEWEST_IN_BOX, _MOST_NEAR = 300, 0.6
_AXIS = np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_NODES = np.stack(np.meshgrid(_AXIS, _AXIS, indexing="ij"), axis=-1).reshape(-1, 2)
_ORDERS = np.indices((_DEGREE + 1,) * 2).reshape(2, -1)
#: The polynomials that are kept. The size of the others says whether a sample is near.
_KEPT = np.hypot(*_ORDERS) < _DEGREE - 0.4
_ONE_WAY = np.linalg.inv(np.polynomial.chebyshev.chebvander(_AXIS, _DEGREE))
_TO_COEFFICIENTS = np.kron(_ONE_WAY, _ONE_WAY).T


def can_condense(problem: Problem) -> bool:
    """Whether it has a variogram in the plane."""
    return isinstance(problem.covariance, Stationary) and problem.coordinates.shape[1] == 2


class Boxes:
    """A grid that depends on the samples alone. `system` holds them all."""

    def __init__(self, system: Systems, covariance: Stationary, points: Array) -> None:
        self._system, self._covariance, self._points = system, covariance, points
        size, share = np.ptp(points, axis=0), _SAMPLES_PER_BOX / len(points)
        self._side = max(np.sqrt(share * size.prod()), share * size.max())
        self._origin = points.min(axis=0)
        #: What an error in each sample's covariance does to a prediction, in standard deviations.
        precisions = column_squares(system.whitener.matrices())[0]
        self._effects = (np.abs(system.dual_weights()[0]) + 0.1 * np.sqrt(precisions)) / np.sqrt(
            covariance.variogram.sill or 1.0
        )

    def of(self, places: Array) -> list[Array]:
        """The rows in each box."""
        column, row = np.floor((places - self._origin) / self._side).clip(-1e6, 1e6).T
        return groups(column * 4e6 + row)

    def _near(self, centre: Array, coefficients: Array) -> Array:
        lags = self._points - centre
        near = np.abs(coefficients[:, ~_KEPT]).max(axis=1) * self._effects > _TOLERANCE
        near |= np.abs(lags).max(axis=1) < 0.7 * self._side
        for one in self._covariance.variogram.structures:
            metric = one.metric(2)
            radius = self._side / 2 * np.linalg.norm([[1, 1], [1, -1]] @ metric, axis=1).max()
            apart = np.linalg.norm(product(lags, metric), axis=1)
            near |= apart < radius
            if one.family == "spherical":  # its bend at the range could slip between the nodes
                near |= np.abs(apart - 1) < radius
        return near

    def krige(self, targets: Targets) -> Iterator[tuple[slice, Array, Array]]:
        """Means and variances for parts of the points of one box; nothing if that would not pay."""
        places, half = targets.coordinates, self._side / 2
        centre = self._origin + self._side * (
            np.floor((places[0] - self._origin) / self._side) + 0.5
        )
        table = product(
            self._covariance.between(self._points, centre + half * _NODES), _TO_COEFFICIENTS
        )
        near = self._near(centre, table)
        if near.mean() > _MOST_NEAR or np.abs(places - centre).max() > 1.01 * half:
            return
        table[near], own = 0.0, int(near.sum())
        krige = self._system.through(near, table[:, _KEPT])
        for part in slices(len(places), 1500):
            checkpoint()
            some = targets.take(np.arange(part.start, part.stop))
            x, y = (
                np.polynomial.chebyshev.chebvander(v, _DEGREE).T
                for v in ((some.coordinates - centre) / half).T
            )
            mixes = np.empty((own + _KEPT.sum(), len(some)))
            np.multiply(x[_ORDERS[0, _KEPT]], y[_ORDERS[1, _KEPT]], out=mixes[own:])
            if near.any():
                mixes[:own] = self._covariance.between(self._points[near], some.coordinates)
            yield part, *krige(mixes, some)
