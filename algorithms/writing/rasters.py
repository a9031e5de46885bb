"""Rasters of decimal numbers, written window by window."""

from __future__ import annotations

import shutil
from collections.abc import Mapping
from typing import Any

import numpy as np
from osgeo import gdal

from ...engine.support.arrays import Array
from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ...engine.support.progress import cancelled, checkpoint
from ..host import compat
from ..host.address import Address
from ..reading.grid import TILE, Grid, Window
from .failures import checked, cut_short, quietly, require_room, unwritable
from .formats import raster_driver, what_is_lost
from .staging import Staging

# Not the very lowest Float32, which a text header would round out of range.
NO_DATA = -(2.0**127)


def as_cells(values: Array, precise: bool = False) -> Array:
    """A copy in single precision unless `precise`, or a refusal if a value does not fit."""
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
    return values.astype(float) if precise else cells


def _describe(dataset: Any, grid: Grid, names: list[str], metadata: dict[str, str]) -> None:
    dataset.SetGeoTransform(grid.geotransform)
    if grid.crs.isValid():
        dataset.SetProjection(grid.crs.toWkt(compat.WKT_FOR_GDAL))
    for number, name in enumerate(names, 1):
        dataset.GetRasterBand(number).SetNoDataValue(NO_DATA)
        dataset.GetRasterBand(number).SetDescription(name)
        dataset.GetRasterBand(number).SetColorInterpretation(gdal.GCI_Undefined)  # not 'Gray'
    dataset.SetMetadata(metadata)


def require_capable(address: Address, grid: Grid, bands: int, staging: Staging) -> None:
    """Try the format on a tiny raster of the same kind, before any time is spent."""
    lost = _lost_in_trial(address, grid, bands, staging, False)
    if lost:
        raise KrigboxError(
            tr(
                "The format of '{name}' cannot hold this raster: {reason}. End the name in .tif.",
                name=address.file.name,
                reason=lost,
            )
        )


def holds_double_precision(address: Address, grid: Grid, staging: Staging) -> bool:
    """Whether the format gives such values back."""
    return not _lost_in_trial(address, grid, 1, staging, True)


def _cell_type(precise: bool) -> Any:
    return gdal.GDT_Float64 if precise else gdal.GDT_Float32


def _lost_in_trial(
    address: Address, grid: Grid, bands: int, staging: Staging, precise: bool
) -> str:
    driver = raster_driver(address.file, address.driver)
    if driver.ShortName == "GTiff":
        return ""
    trial = gdal.GetDriverByName("MEM").Create("", 3, 2, min(bands, 2), _cell_type(precise))
    _describe(trial, grid, [""] * trial.RasterCount, {})
    cells = np.tile(
        as_cells(np.array([1 / 3, -2e5, 3e-9, NO_DATA, 0, 7]), precise), trial.RasterCount
    )
    trial.WriteRaster(0, 0, 3, 2, cells.tobytes())
    path = staging.scratch(f"trial{cells.itemsize}{address.file.suffix}")
    with quietly():
        driver.CreateCopy(str(path), trial, 0)
    lost = what_is_lost(trial, path)
    if lost:
        require_room(path, path.parent, 1_000_000)  # or that is the cause
    return lost


class RasterFile:
    """A staged GeoTIFF, converted at the end if its address asks for another format."""

    def __init__(
        self,
        address: Address,
        grid: Grid,
        names: list[str],
        metadata: dict[str, str],
        staging: Staging,
        precise: bool = False,
    ) -> None:
        self._precise = precise
        require_capable(address, grid, len(names), staging)
        self._address, self._staged = address, staging.path(address, raster=True)
        self._driver = raster_driver(address.file, address.driver)
        self._converts = self._driver.ShortName != "GTiff"
        self._working = staging.scratch("cells.tif", address) if self._converts else self._staged
        size = 4 * (1 + precise) * grid.cells * len(names) * (1 + self._converts)
        if size > shutil.disk_usage(self._working.parent).free:
            reason = tr("it needs {size:,.1f} GB, more than is free there", size=size / 1e9)
            raise unwritable(address.path, reason)
        # A block is one window, so each is compressed once. Not all readers know the predictors.
        width, height = (min(TILE, -(-side // 16) * 16) for side in (grid.columns, grid.rows))
        options = ["TILED=YES", f"BLOCKXSIZE={width}", f"BLOCKYSIZE={height}", "INTERLEAVE=BAND"]
        options += ["COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER"]
        self._dataset: Any = None
        staging.on_exit(self._abandon)
        with checked(address.path):
            self._dataset = gdal.GetDriverByName("GTiff").Create(
                str(self._working),
                grid.columns,
                grid.rows,
                len(names),
                _cell_type(precise),
                options,
            )
            _describe(self._dataset, grid, names, metadata)

    def name_classes(self, classes: Mapping[int, str]) -> None:
        """For other programs, which know names only for small codes."""
        if min(classes) >= 0 and max(classes) < 1000:
            names = [classes.get(code, "") for code in range(max(classes) + 1)]
            self._dataset.GetRasterBand(1).SetCategoryNames(names)

    def write(self, window: Window, values: Array, band: int = 1) -> None:
        """Write one window, NaN as NoData."""
        cells = as_cells(values, self._precise)
        cells[np.isnan(cells)] = NO_DATA
        target = self._dataset.GetRasterBand(band)
        with checked(self._address.path):
            target.WriteRaster(*window, cells.tobytes())
            target.FlushCache()  # or GDAL's cache grows with the raster

    def finish(self) -> None:
        """Close the file, in its final format, and read it back."""
        with checked(self._address.path):
            self._dataset.FlushCache()
            self._dataset = None
        require_room(self._working, self._address.path)
        with checked(self._address.path):
            self._dataset = gdal.Open(str(self._working))
        if self._converts:
            self._convert()
        self._dataset = None

    def _convert(self) -> None:
        table = self._address.table
        options = (
            [f"RASTER_TABLE={table}", f"RASTER_DESCRIPTION={self._address.owner}"] if table else []
        )
        try:
            with checked(self._address.path):
                self._driver.CreateCopy(
                    str(self._staged), self._dataset, 0, options, lambda *_: not cancelled()
                )
        finally:
            checkpoint()
        if what_is_lost(self._dataset, self._staged):
            raise unwritable(self._address.path, cut_short())

    def _abandon(self) -> None:
        with quietly():
            self._dataset = None
