"""Between coordinate reference systems and the engine's Cartesian coordinates."""

from __future__ import annotations

import math
import struct
from typing import Any

import numpy as np
from osgeo import osr
from qgis import core
from qgis.PyQt.QtCore import QByteArray

from ...engine.support.arrays import Array
from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ...engine.support.projection import LocalFrame, unwrapped
from ..host import compat

_HEADER = struct.Struct("<BII")


def same_crs(first: Any, second: Any) -> bool:
    """Whether no transformation is needed. A missing CRS is taken to be the other one."""
    return not first.isValid() or not second.isValid() or first == second


def transform_points(xy: Array, source: Any, target: Any, operations: Any) -> Array:
    """Points in another CRS; NaN for any that has no place there.

    `operations` is the `QgsCoordinateTransformContext`: the datum shifts that the user chose.
    """
    if same_crs(source, target):
        return xy
    transform = core.QgsCoordinateTransform(source, target, operations)
    if not transform.isValid():  # QGIS would hand the points back as they are
        raise KrigboxError(
            tr(
                "There is no transformation from {source} to {target}: one is a local grid, or "
                "of another planet. Give all layers and the extent the same CRS.",
                source=source.authid() or source.description() or source.toWkt()[:40],
                target=target.authid() or target.description() or target.toWkt()[:40],
            )
        )
    known = np.isfinite(xy).all(axis=1)
    moved = np.full(xy.shape, np.nan)
    moved[known] = _transform(xy[known], transform)
    moved[~np.isfinite(moved).all(axis=1)] = np.nan
    return moved


def _transform(xy: Array, transform: Any) -> Array:
    """As the vertices of one line, which costs a single call into QGIS."""
    if not len(xy):
        return xy
    line = core.QgsGeometry()
    line.fromWkb(QByteArray(_HEADER.pack(1, 2, len(xy)) + xy.astype("<f8").tobytes()))
    try:
        line.transform(transform)
    except core.QgsCsException:
        if len(xy) == 1:
            return np.full((1, 2), np.nan)
        return np.vstack([_transform(half, transform) for half in np.array_split(xy, 2)])
    return np.frombuffer(bytes(line.asWkb()), "<f8", offset=_HEADER.size).reshape(-1, 2)


def degrees_per_unit(crs: Any) -> float:
    """1 for nearly every geographic CRS, and 0.9 for one in grads."""
    return round(math.degrees(_reference(crs).GetAngularUnits()), 9)


def _reference(crs: Any) -> Any:
    return osr.SpatialReference(crs.toWkt(compat.WKT_FOR_GDAL))


class Space:
    """The plane of a projected layer as it is; metres around the samples for a geographic one."""

    def __init__(self, crs: Any, xy: Array, operations: Any) -> None:
        self.crs, self.operations = crs, operations
        self._frame, self._degrees, self._xy = None, 1.0, xy
        self._middles: dict[str, float] = {}
        if crs.isGeographic():
            reference, self._degrees = _reference(crs), degrees_per_unit(crs)
            axes = reference.GetSemiMajor(), reference.GetSemiMinor()
            self._frame = LocalFrame(xy * self._degrees, axes)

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
            core.QgsUnitTypes.toString(self.crs.mapUnits())
            if self.crs.isValid()
            else tr("map units")
        )

    def require_plane(self, needed: bool = True) -> None:
        """Refuse what depends on a direction or an area when there is no plane."""
        if needed and not self.planar:
            raise KrigboxError(
                tr(
                    "The samples spread too far for one flat map, so directions and areas have no "
                    "single meaning. Leave out the anisotropy, or reproject the layer to a "
                    "projected CRS."
                )
            )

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
