"""Float32 rasters, written window by window."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ...engine.arrays import Array
from ...engine.errors import KrigboxError
from ...engine.language import tr
from ...engine.progress import cancelled, checkpoint
from ..host import compat
from ..reading.grid import TILE, Grid, Window
from .formats import raster_driver, require_capable
from .staging import Staging, unwritable

# Not the very lowest Float32, which a text header would round out of range.
NO_DATA = -(2.0**127)


@contextmanager
def _checked(path: object) -> Iterator[None]:
    """Turn GDAL's failure into ours, whether or not someone has switched on its exceptions."""
    gdal.ErrorReset()
    try:
        yield
    except RuntimeError as error:
        raise KrigboxError(unwritable(path, error)) from error
    if gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise KrigboxError(unwritable(path, gdal.GetLastErrorMsg()))


def as_cells(values: Array) -> Array:
    """A single-precision copy, or a refusal if a value does not fit."""
    with np.errstate(over="ignore"):
        cells = values.astype(np.float32)
    if np.isinf(cells).any():
        raise KrigboxError(
            tr(
                "Some values are too large for a raster. Under a logarithm, far from the "
                "samples, map the median, drop the trend or use a mask; otherwise rescale "
                "the field."
            )
        )
    return cells


class RasterFile:
    """A staged GeoTIFF, converted at the end if its name asks for another format."""

    def __init__(
        self,
        destination: str,
        grid: Grid,
        names: list[str],
        metadata: dict[str, str],
        staging: Staging,
    ) -> None:
        self._staging, self._destination = staging, destination
        self._driver = raster_driver(Path(destination))
        self._converts = self._driver.ShortName != "GTiff"
        if not self._converts:
            path = staging.path(destination)
        else:
            require_capable(self._driver, Path(destination), grid, len(names), staging)
            path = staging.scratch(f"{id(self)}.tif", destination)
        size = 4 * grid.cells * len(names) * (1 + self._converts)
        if size > shutil.disk_usage(path.parent).free:
            reason = tr("it needs {size:,.1f} GB, more than is free there", size=size / 1e9)
            raise KrigboxError(unwritable(destination, reason))
        options = ["BIGTIFF=IF_NEEDED", "INTERLEAVE=BAND", "SPARSE_OK=YES"]
        if min(grid.columns, grid.rows) > TILE:
            options += ["TILED=YES", f"BLOCKXSIZE={TILE}", f"BLOCKYSIZE={TILE}"]
        self._dataset: Any = None
        staging.on_exit(self._close)
        with _checked(destination):
            self._dataset = gdal.GetDriverByName("GTiff").Create(
                str(path), grid.columns, grid.rows, len(names), gdal.GDT_Float32, options
            )
        self._dataset.SetGeoTransform(grid.geotransform)
        if grid.crs.isValid():
            self._dataset.SetProjection(grid.crs.toWkt(compat.WKT_FOR_GDAL))
        for number, name in enumerate(names, 1):
            self._dataset.GetRasterBand(number).SetNoDataValue(NO_DATA)
            self._dataset.GetRasterBand(number).SetDescription(name)
        self._dataset.SetMetadata(metadata)

    def write(self, window: Window, values: Array, band: int = 1) -> None:
        """Write one window, NaN as NoData."""
        cells = as_cells(values)
        cells[np.isnan(cells)] = NO_DATA
        target = self._dataset.GetRasterBand(band)
        with _checked(self._destination):
            target.WriteRaster(*window, cells.tobytes())
            target.FlushCache()  # or GDAL's cache grows with the raster

    def finish(self) -> None:
        """Close the file, in its final format."""
        with _checked(self._destination):
            self._dataset.FlushCache()
            if self._converts:
                self._convert()
            self._close()

    def _convert(self) -> None:
        staged = str(self._staging.path(self._destination))
        try:
            self._driver.CreateCopy(staged, self._dataset, 0, callback=lambda *_: not cancelled())
        finally:
            checkpoint()

    def _close(self) -> None:
        self._dataset = None
