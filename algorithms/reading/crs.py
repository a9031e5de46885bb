"""Points from one coordinate reference system to another, and the facts of one."""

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


def ellipsoid_axes(crs: Any) -> tuple[float, float]:
    """The semi-major and semi-minor axis, in metres."""
    reference = _reference(crs)
    return reference.GetSemiMajor(), reference.GetSemiMinor()


def metres_per_unit(crs: Any) -> float:
    """Of a projected CRS."""
    return _reference(crs).GetLinearUnits()
