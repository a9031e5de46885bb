"""Numbered patches of a grid as polygons."""

from __future__ import annotations

from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis import core
from qgis.PyQt.QtCore import QByteArray

from ...engine.support.arrays import Array
from ...engine.support.progress import cancelled, checkpoint
from ..host import compat
from ..reading.grid import Grid


def outlines(numbers: Array, grid: Grid) -> dict[int, Any]:
    """A valid multipolygon along the cells' edges for each number above 0, whose cells connect."""
    raster = gdal.GetDriverByName("MEM").Create("", grid.columns, grid.rows, 1, gdal.GDT_Int32)
    raster.SetGeoTransform(grid.geotransform)
    raster.WriteRaster(0, 0, grid.columns, grid.rows, numbers.astype(np.int32).tobytes())
    dataset, band = compat.memory_vector_dataset(), raster.GetRasterBand(1)
    band.SetNoDataValue(0)
    layer = dataset.CreateLayer("patches", None, ogr.wkbPolygon)
    layer.CreateField(ogr.FieldDefn("number", ogr.OFTInteger))
    try:
        gdal.Polygonize(band, band.GetMaskBand(), layer, 0, [], lambda *_: not cancelled())
    finally:
        checkpoint()
    found = {}
    for feature in layer:
        checkpoint()
        shape = core.QgsGeometry()
        shape.fromWkb(QByteArray(bytes(feature.GetGeometryRef().ExportToWkb())))
        shape = shape if shape.isGeosValid() else shape.makeValid()  # a ring may touch itself
        shape.convertToMultiType()
        found[feature.GetField(0)] = shape
    return found
