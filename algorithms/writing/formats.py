"""Which GDAL driver a raster's file name asks for, and whether it can hold the raster."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsRasterFileWriter

from ...engine.errors import KrigboxError
from ...engine.language import tr
from ..reading.grid import Grid
from .staging import Staging

# Where several drivers claim an extension, the one that users mean.
_USUAL = {".tif": "GTiff", ".tiff": "GTiff", ".asc": "AAIGrid", ".img": "HFA", ".nc": "netCDF"}
_UNTYPED = ("AAIGrid", "XYZ", "netCDF")


def raster_driver(path: Path) -> Any:
    """The driver for the extension, or a refusal if it cannot hold the values."""
    name = _USUAL.get(path.suffix.lower()) or QgsRasterFileWriter.driverForExtension(path.suffix)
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


def require_capable(driver: Any, path: Path, grid: Grid, bands: int, staging: Staging) -> None:
    """Try the format on a tiny raster of the same kind, before any time is spent."""
    trial = gdal.GetDriverByName("MEM").Create("", 2, 2, min(bands, 2), gdal.GDT_Float32)
    trial.SetGeoTransform(grid.geotransform)
    capable = False
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    with suppress(RuntimeError):
        copy = driver.CreateCopy(str(staging.scratch(f"trial{path.suffix}")), trial, 0)
        capable = copy is not None and copy.RasterCount == trial.RasterCount
    gdal.PopErrorHandler()
    if not capable:
        raise KrigboxError(
            tr(
                "The format of '{name}' cannot hold this raster: it takes only one band, or only "
                "square cells. End the name in .tif.",
                name=path.name,
            )
        )
