"""Between coordinate reference systems and the engine's Cartesian coordinates."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from qgis import core

from ...engine.support.arrays import Array
from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ...engine.support.projection import LocalFrame, unwrapped
from ..host.layers import VectorSource
from .crs import degrees_per_unit, ellipsoid_axes, same_crs, transform_points
from .distortion import Distortion


class Space:
    """The plane of a projected layer as it is; metres around the samples for a geographic one."""

    def __init__(self, crs: Any, xy: Array, operations: Any) -> None:
        self.crs, self.operations = crs, operations
        self._frame, self._degrees, self._xy = None, 1.0, xy
        self._middles: dict[str, float] = {}
        self.distortion = Distortion(crs, xy, operations)
        if crs.isGeographic():
            self._degrees = degrees_per_unit(crs)
            self._frame = LocalFrame(xy * self._degrees, ellipsoid_axes(crs))

    @property
    def planar(self) -> bool:
        """False where the samples spread so far that distances are chords through the globe."""
        return self._frame is None or self._frame.planar

    @property
    def unit(self) -> str:
        """The unit of distances, in words."""
        if self._frame:
            return tr("metres")
        return (
            core.QgsUnitTypes.toString(self.crs.mapUnits()).replace("meters", "metres")
            if self.crs.isValid()
            else tr("map units")
        )

    def require_plane(self, needed: bool = True) -> None:
        """Refuse what depends on a direction or an area when there is no plane."""
        if needed and not self.planar:
            raise KrigboxError(
                tr(
                    "The samples spread too far for one flat map, so directions and areas have no "
                    "single meaning. Reproject the layer to a projected CRS, or leave out any "
                    "setting that gives a direction."
                )
            )

    def crs_of(self, source: VectorSource) -> Any:
        """Another layer's CRS; that of the samples if it has none."""
        return source.crs if source.crs.isValid() else self.crs

    def cartesian(self, xy: Array, crs: Any = None) -> Array:
        """Engine coordinates of points in `crs`, by default that of the samples."""
        if crs is not None:
            xy = transform_points(xy, crs, self.crs, self.operations)
        if self._frame is None:
            return xy
        degrees = xy * self._degrees
        degrees[np.abs(degrees[:, 1]) > 90] = np.nan
        return self._frame.forward(degrees)

    def native(self, coordinates: Array) -> Array:
        """Engine coordinates in the samples' CRS, on their side of the antimeridian."""
        if self._frame is None:
            return coordinates
        return self.beside(self._frame.inverse(coordinates) / self._degrees, self.crs)

    def azimuths(self, coordinates: Array, on_plane: Array) -> Array:
        """Azimuths on the plane, as seen from the north of the layer's CRS at those places."""
        if self._frame is None:
            return on_plane
        here = self._frame.inverse(coordinates)
        south = self._frame.forward(here - [0, 1e-4]) - coordinates
        return on_plane - np.degrees(np.arctan2(-south[:, 0], -south[:, 1]))

    def flat(self, coordinates: Array) -> Array:
        """Two coordinates for drawing: the plane if there is one, else longitude and latitude."""
        return coordinates if self.planar else self.native(coordinates)

    def middle_longitude(self, crs: Any) -> float:
        """The middle of the samples in a geographic CRS, with no break among them."""
        key = crs.authid() or crs.toWkt()
        if key not in self._middles:
            longitudes = transform_points(self._xy, self.crs, crs, self.operations)[:, 0]
            known = longitudes[np.isfinite(longitudes)]
            span = unwrapped(known if len(known) else np.zeros(1))
            self._middles[key] = float(span.min() + span.max()) / 2
        return self._middles[key]

    def beside(self, xy: Array, crs: Any) -> Array:
        """Points of `crs`, with any longitudes within 180 degrees of the samples' middle."""
        if not crs.isGeographic():
            return xy
        turns = np.round((xy[:, 0] - self.middle_longitude(crs)) / 360)
        return np.column_stack([xy[:, 0] - 360 * turns, xy[:, 1]])

    def moved(self, xy: Array, source: Any, target: Any) -> Array:
        """Points in another CRS, on the samples' side of the antimeridian."""
        return self.beside(transform_points(xy, source, target, self.operations), target)

    def outline(self, ring: Array, source: Any, target: Any) -> Array:
        """A ring in another CRS, unbroken at the antimeridian and closed over a pole it rings."""
        if not same_crs(source, target):
            ring = transform_points(ring, source, target, self.operations)
            ring = ring[np.isfinite(ring[:, 0])]
            if target.isGeographic() and len(ring):
                ring[:, 0] = np.degrees(np.unwrap(np.radians(ring[:, 0])))
                if abs(ring[-1, 0] - ring[0, 0]) > 180:
                    pole = math.copysign(90, ring[0, 1])
                    ring = np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole], ring[0]])
        if target.isGeographic() and len(ring):
            middle = (ring[:, 0].min() + ring[:, 0].max()) / 2
            ring = ring - [360 * round((middle - self.middle_longitude(target)) / 360), 0]
        return ring
