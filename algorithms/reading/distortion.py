"""How far a projected CRS stretches the ground."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis import core

from ...engine.support.arrays import Array
from ...engine.support.projection import LocalFrame
from .crs import metres_per_unit, transform_points

#: Any national grid keeps areas within this share, and its own are the ones that its users expect.
_NEGLIGIBLE = 0.02
_STEP_METRES = 100.0


class Distortion:
    """Sizes on the ground over those in the CRS: 1 unless it is projected, and of the Earth."""

    def __init__(self, crs: Any, samples: Array, operations: Any) -> None:
        self._crs, self._operations = crs, operations
        self._globe = core.QgsCoordinateReferenceSystem("EPSG:4326")
        self._known = (
            crs.isValid()
            and not crs.isGeographic()
            and core.QgsCoordinateTransform(crs, self._globe, operations).isValid()
        )
        corners = np.quantile(samples, [0.05, 0.5, 0.95], axis=0)
        self._matters = np.abs(self.linear(corners).prod(axis=1) - 1).max() > _NEGLIGIBLE

    def linear(self, xy: Array) -> Array:
        """The greatest and least scale at each point."""
        scales = np.ones((len(xy), 2))
        if not self._known:
            return scales
        step, earth = _STEP_METRES / metres_per_unit(self._crs), LocalFrame(np.zeros((1, 2)))
        here, *ends = (
            earth.geocentric(
                transform_points(xy + offset, self._crs, self._globe, self._operations)
            )
            for offset in step * np.array([[0, 0], [1, 0], [0, 1]])
        )
        east, north = ((end - here) / _STEP_METRES for end in ends)
        a, b, c = ((u * v).sum(axis=1) for u, v in ((east, east), (north, north), (east, north)))
        spread = np.hypot((a - b) / 2, c)
        squares = (a + b)[:, None] / 2 + spread[:, None] * [1, -1]
        return np.sqrt(np.where(squares > 0, squares, scales))

    def areas(self, xy: Array) -> Array:
        """The area on the ground of a unit of area at each point."""
        return self.linear(xy).prod(axis=1) if self._matters else np.ones(len(xy))
