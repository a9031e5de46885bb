"""The formats that are offered, and whether a raster's format gives back what it was given."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, osr
from qgis.core import QgsRasterFileWriter, QgsVectorFileWriter

from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ...engine.support.progress import checkpoint
from .failures import quietly

#: Drivers with their extensions. The first for an extension is the one that users mean.
_RASTER_FORMATS = (
    *(("GTiff", "tif"), ("GTiff", "tiff"), ("COG", "tif"), ("GPKG", "gpkg"), ("AAIGrid", "asc")),
    *(("EHdr", "bil"), ("HFA", "img"), ("netCDF", "nc"), ("SAGA", "sdat")),
)
# Not MapInfo, which changes the datum of some CRSs, nor KML, whose fields some GDALs do not read.
_VECTOR_FORMATS = "gpkg shp csv fgb geojson gml ods sqlite xlsx"
_UNTYPED = ("AAIGrid", "XYZ", "netCDF")


def raster_formats() -> list[tuple[str, str]]:
    """Those that keep values, NoData and CRS. Any other is taken if a trial shows that it does."""
    return [pair for pair in _RASTER_FORMATS if gdal.GetDriverByName(pair[0])]


def vector_extensions() -> list[str]:
    """Those that keep every row and column, and that QGIS opens again."""
    return [one for one in _VECTOR_FORMATS.split() if QgsVectorFileWriter.driverForExtension(one)]


def raster_driver(path: Path, chosen: str = "") -> Any:
    """The chosen driver or that of the extension, or a refusal if it cannot hold the values."""
    usual = (name for name, ending in _RASTER_FORMATS if f".{ending}" == path.suffix.lower())
    name = chosen or next(usual, "") or QgsRasterFileWriter.driverForExtension(path.suffix)
    driver = gdal.GetDriverByName(name) if name else None
    about = driver.GetMetadata() if driver else {}
    writes = "DCAP_CREATE" in about or "DCAP_CREATECOPY" in about
    floats = "Float32" in about.get("DMD_CREATIONDATATYPES", "") or name in _UNTYPED
    if not (writes and floats) or name == "VRT":
        raise KrigboxError(
            tr(
                "The format of '{name}' is unknown, or cannot hold decimal values. End the name "
                "in .tif, or in .gpkg, .asc, .img, .nc or .sdat.",
                name=path.name,
            )
        )
    return driver


def vector_driver(path: Path) -> str:
    """The name of the extension's driver, or a refusal."""
    name = QgsVectorFileWriter.driverForExtension(path.suffix)
    if not name:
        raise KrigboxError(
            tr("'{path}' has no known vector format. End it in .gpkg or .csv.", path=path)
        )
    return name


def what_is_lost(original: Any, path: Path) -> str:
    """What a copy of a raster does not give back, in words; empty if it is whole."""
    with quietly():
        copy = gdal.Open(str(path))
        if copy is None or copy.RasterCount != original.RasterCount:
            return _no_such_grid()
        size = np.array([original.RasterXSize, original.RasterYSize])
        ours, theirs = (np.reshape(one.GetGeoTransform(), (2, 3)) for one in (original, copy))
        corners = np.array([[1, 1], *np.c_[[0, 0], size]])
        tolerance = 1e-3 * np.abs(ours[:, 1:]).sum(axis=1).min()
        moved = np.abs((ours - theirs) @ corners).max() > tolerance
        if moved or [copy.RasterXSize, copy.RasterYSize] != size.tolist():
            return _no_such_grid()
        if not _same_cells(original, copy):
            return tr("it loses values or NoData")
        if not _same_crs(original.GetSpatialRef(), copy.GetSpatialRef(), ours[:, 0], tolerance):
            return tr("it loses the CRS")
        return ""
    return _no_such_grid()


def _no_such_grid() -> str:
    return tr("it takes only one band, or only square cells")


def _same_cells(original: Any, copy: Any) -> bool:
    precise = original.GetRasterBand(1).DataType == gdal.GDT_Float64
    step = max(4_000_000 // original.RasterXSize, 1)
    for band in range(1, original.RasterCount + 1):
        for top in range(0, original.RasterYSize, step):
            checkpoint()
            window = 0, top, original.RasterXSize, min(step, original.RasterYSize - top)
            ours, theirs = (_cells(one, band, window) for one in (original, copy))
            if ours.shape != theirs.shape or not np.allclose(
                ours, theirs, 1e-13 if precise else 1e-6, 0, True
            ):
                return False
    return True


def _cells(dataset: Any, number: int, window: tuple[int, ...]) -> Any:
    band = dataset.GetRasterBand(number)
    values, valid = (
        band.ReadRaster(*window, buf_type=gdal.GDT_Float64),
        band.GetMaskBand().ReadRaster(*window),
    )
    dataset.FlushCache()
    if values is None or valid is None:
        return np.empty(0)
    return np.where(np.frombuffer(valid, np.uint8), np.frombuffer(values), np.nan)


def _same_crs(ours: Any, theirs: Any, corner: Any, tolerance: float) -> bool:
    """Formats rename a CRS freely, so it is the same if it leaves the map where it is."""
    if ours is None or theirs is None:
        return ours is None
    if ours.IsSame(theirs) or (ours.IsLocal() and theirs.IsLocal()):
        return True
    with quietly():
        for one in (ours, theirs):
            one.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        there = osr.CreateCoordinateTransformation(ours, theirs)
        gap = np.subtract(there.TransformPoint(*corner.tolist())[:2], corner) if there else np.inf
        return bool(np.abs(gap).max() <= tolerance)
    return False
