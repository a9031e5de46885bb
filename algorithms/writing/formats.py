"""Which GDAL driver a raster's file name asks for."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsRasterFileWriter

from ...engine.errors import KrigboxError
from ...engine.language import tr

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
