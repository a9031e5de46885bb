"""Masks and domains: polygons brought into one CRS, and which of them holds a place."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from osgeo import gdal, ogr, osr
from qgis import core
from qgis.PyQt.QtCore import QByteArray

from ...engine.support.arrays import Array
from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ...engine.support.progress import checkpoint
from ..host import compat
from ..host.layers import VectorSource
from .crs import same_crs
from .features import field_index
from .grid import Grid, Window
from .space import Space

Rings = list[Array]


def _wkb(rings: Rings) -> bytes:
    body = (struct.pack("<I", len(ring)) + ring.astype("<f8").tobytes() for ring in rings)
    return struct.pack("<BII", 1, 3, len(rings)) + b"".join(body)


def polygon_geometry(polygons: list[Rings]) -> Any:
    """A QGIS multipolygon."""
    geometry = core.QgsGeometry()
    geometry.fromWkb(
        QByteArray(struct.pack("<BII", 1, 6, len(polygons)) + b"".join(map(_wkb, polygons)))
    )
    return geometry


def valid_parts(geometry: Any, densify: bool) -> Iterator[Rings]:
    """Each part is mended on its own, so that parts which overlap do not cancel."""
    geometry.convertToStraightSegment()
    for part in geometry.asGeometryCollection():
        if part.isEmpty() or part.type() != compat.POLYGON_GEOMETRY:
            continue
        if not part.isGeosValid():
            part = part.makeValid()
            part.convertGeometryCollectionToSubclass(compat.POLYGON_GEOMETRY)
        if part.isEmpty() or part.type() != compat.POLYGON_GEOMETRY or not part.area():
            continue
        if densify:  # a straight edge is curved in another CRS
            part = part.densifyByDistance(part.length() / 200)
        part.convertToMultiType()
        for polygon in part.asMultiPolygon():
            yield [np.array([(point.x(), point.y()) for point in ring]) for ring in polygon]


class Polygons:
    """The parts of a polygon layer in `crs`, each with the code of its label.

    Where polygons overlap, the later one counts.
    """

    def __init__(self, source: VectorSource, space: Space, crs: Any, field: str = "") -> None:
        self._geographic, self._source, self._space, self._field = (
            crs.isGeographic(),
            source,
            space,
            field,
        )
        index = field_index(source, field) if field else None
        own = space.crs_of(source)
        codes: dict[str, int] = {}
        self.parts: list[tuple[int, Rings]] = []
        for feature in source.features([] if index is None else [index]):
            checkpoint()
            label = feature.id() if index is None else feature.attribute(index)
            code = codes.setdefault("NULL" if compat.is_null(label) else str(label), len(codes))
            for rings in valid_parts(feature.geometry(), not same_crs(own, crs)):
                moved = [space.outline(ring, own, crs) for ring in rings]
                if len(moved[0]) > 3:
                    self.parts.append((code, [ring for ring in moved if len(ring) > 3]))
        self.labels = list(codes)
        if not self.parts:
            raise KrigboxError(
                tr(
                    "The layer '{name}' has no polygon with an area near the samples. Check its "
                    "filter, selection and CRS.",
                    name=source.name,
                )
            )
        #: The lower-left and upper-right corner of each part.
        self.boxes = np.array(
            [[rings[0].min(axis=0), rings[0].max(axis=0)] for _, rings in self.parts]
        )
        self._dataset: Any = None

    def in_crs(self, crs: Any) -> Polygons:
        """The same polygons and codes in another CRS."""
        return Polygons(self._source, self._space, crs, self._field)

    def _turns(self) -> tuple[float, ...]:
        return (0.0, -360.0, 360.0) if self._geographic else (0.0,)

    def _layer(self) -> Any:
        if self._dataset is None:
            self._dataset = compat.memory_vector_dataset()
            layer = self._dataset.CreateLayer("parts", _any_plane(), ogr.wkbPolygon)
            layer.CreateField(ogr.FieldDefn("code", ogr.OFTInteger))
            for code, rings in self.parts:
                for turn in self._turns():
                    feature = ogr.Feature(layer.GetLayerDefn())
                    feature.SetField(0, code + 1)
                    moved = [np.add(ring, (turn, 0)) for ring in rings]
                    feature.SetGeometry(ogr.CreateGeometryFromWkb(_wkb(moved)))
                    layer.CreateFeature(feature)
        return self._dataset.GetLayer(0)

    def codes_in(self, grid: Grid, window: Window, touched: bool = False) -> Array:
        """The code at each cell's centre, or anywhere in it if `touched`; flat, and NaN outside."""
        part = grid.part(window)
        raster = gdal.GetDriverByName("MEM").Create("", part.columns, part.rows, 1, gdal.GDT_Int32)
        raster.SetGeoTransform(part.geotransform)
        raster.SetSpatialRef(_any_plane())
        layer = self._layer()
        layer.SetSpatialFilterRect(*part.box.ravel().tolist())
        options = ["ATTRIBUTE=code", *["ALL_TOUCHED=TRUE"] * touched]
        gdal.RasterizeLayer(raster, [1], layer, options=options)
        burnt = np.frombuffer(raster.ReadRaster(), dtype=np.int32)
        return np.where(burnt > 0, burnt - 1.0, np.nan)

    def codes_at(self, xy: Array) -> Array:
        """The code at each point; NaN outside every polygon."""
        codes = np.full(len(xy), np.nan)
        for (code, rings), (low, high) in zip(self.parts, self.boxes):
            geometry = polygon_geometry([rings])
            engine = core.QgsGeometry.createGeometryEngine(geometry.constGet())
            engine.prepareGeometry()
            for turn in self._turns():
                moved = xy + np.array([turn, 0])
                for row in np.flatnonzero(((moved >= low) & (moved <= high)).all(axis=1)):
                    checkpoint()
                    if engine.intersects(core.QgsPoint(*moved[row].tolist())):
                        codes[row] = code
        return codes


def _any_plane() -> Any:
    """A stand-in CRS for both sides of the rasterizer, so that it neither warns nor transforms."""
    reference = osr.SpatialReference()
    reference.SetLocalCS("plane")
    return reference
