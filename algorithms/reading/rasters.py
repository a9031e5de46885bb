"""The values of a raster layer at points, as the layer's own settings have them."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
from osgeo import gdal
from qgis import core

from ...engine import KrigboxError
from ...engine.support.arrays import Array, groups
from ...engine.support.language import tr
from ...engine.support.progress import checkpoint
from ..host import compat
from ..host.layers import RasterSource
from .crs import transform_points
from .grid import Window

_WINDOW = 512


class RasterSampler:
    """One band at any points, read in small windows so that its size does not matter."""

    def __init__(self, source: RasterSource, operations: Any, band: int | None = None) -> None:
        self.layer, self._source, self._operations = source.name, source, operations
        self.name = f"{source.name}@{band}" if band else source.name
        self._band = band or 1
        self._cells = _FileCells.of(source, self._band) or _ProviderCells(source, self._band)

    def at(self, xy: Array, crs: Any) -> Array:
        """The value of the cell under each point; NaN outside the raster and on NoData."""
        size, placement = np.array(self._cells.size), np.reshape(self._cells.placement, (2, 3))
        origin, axes = placement[:, 0], placement[:, 1:]
        offsets = transform_points(xy, crs, self._source.crs, self._operations) - origin
        if self._source.crs.isGeographic():
            offsets[:, 0] -= 360 * np.round((offsets[:, 0] - (axes @ size)[0] / 2) / 360)
        position = offsets @ np.linalg.inv(axes).T
        rows = np.flatnonzero(((position > -1e-9) & (position < size + 1e-9)).all(axis=1))
        cells = np.clip(np.floor(position[rows] + 1e-9).astype(np.int64), 0, size - 1)
        values = np.full(len(xy), np.nan)
        for same in groups(cells[:, 1] // _WINDOW * size[0] + cells[:, 0] // _WINDOW):
            checkpoint()
            values[rows[same]] = self._read(cells[same])
        return values

    def _read(self, cells: Array) -> Array:
        corner = cells.min(axis=0)
        window = Window(*corner.tolist(), *(cells.max(axis=0) - corner + 1).tolist())
        index = (cells[:, 1] - corner[1]) * window.columns + cells[:, 0] - corner[0]
        try:
            values = self._cells.read(window, index)
        except RuntimeError as error:
            raise KrigboxError(
                tr(
                    "The covariate '{name}' cannot be read: {reason}. Check that it and any files "
                    "that it refers to are whole, or save it as a GeoTIFF.",
                    name=self.name,
                    reason=str(error).rstrip("."),
                )
            ) from error
        missing = ~np.isfinite(values)
        for limits in self._source.no_data_ranges[self._band]:
            missing |= _within(values, limits)
        return np.where(missing, np.nan, values)


def _within(values: Array, limits: Any) -> Array:
    """A limit also matches the single-precision number that a cell would hold for it."""
    low, high = limits.min(), limits.max()
    with np.errstate(over="ignore"):
        ends = [low, high, float(np.float32(low)), float(np.float32(high))]
    at_end = np.isin(values, ends)
    inside = ~(values <= low) & ~(values >= high) & ~at_end  # an open end is NaN
    inside[at_end] = [
        limits.contains(low if value in ends[::2] else high) for value in values[at_end].tolist()
    ]
    return inside


def lies_north_up(source: RasterSource) -> bool:
    """False for a file whose own grid is turned or mirrored, which QGIS shows resampled."""
    cells = _FileCells.of(source, 1)
    _, width, shear, _, turn, height = cells.placement if cells else (0, 1, 0, 0, 0, -1)
    return bool(width > 0 > height and not shear and not turn)


class _FileCells:
    """A file's own cells, even if its grid is turned, and under its own mask."""

    def __init__(self, dataset: Any, band: int, own_no_data: bool) -> None:
        self._dataset, self._band = dataset, dataset.GetRasterBand(band)
        self.size = dataset.RasterXSize, dataset.RasterYSize
        self.placement = dataset.GetGeoTransform()
        self._masked = own_no_data or not self._band.GetMaskFlags() & gdal.GMF_NODATA

    @staticmethod
    def of(source: RasterSource, band: int) -> _FileCells | None:
        """None unless GDAL alone can open and place it."""
        with suppress(RuntimeError):
            plain = source.origin.provider == "gdal" and "|" not in source.origin.source
            dataset = gdal.Open(source.origin.source) if plain else None
            if dataset is None or dataset.RasterCount < band or dataset.GetGCPCount():
                return None
            if dataset.GetGeoTransform() != (0, 1, 0, 0, 0, 1):
                return _FileCells(dataset, band, source.own_no_data[band])
        return None

    def read(self, window: Window, index: Array) -> Array:
        """The window's values at flat indices."""
        band = self._band
        raw = band.ReadRaster(*window, buf_type=gdal.GDT_Float64)
        valid = band.GetMaskBand().ReadRaster(*window)
        if raw is None or valid is None:
            raise RuntimeError(gdal.GetLastErrorMsg())
        self._dataset.FlushCache()
        values = np.frombuffer(raw)[index] * (band.GetScale() or 1.0) + (band.GetOffset() or 0.0)
        if self._masked:
            values[np.frombuffer(valid, dtype=np.uint8)[index] == 0] = np.nan
        return values


class _ProviderCells:
    """The cells that QGIS shows: of a service, a formula, or a file placed by control points."""

    def __init__(self, source: RasterSource, band: int) -> None:
        self._provider, self._number, box = source.provider, band, source.extent
        if self._provider.dataType(1) in compat.PICTURES or not source.columns * source.rows:
            raise KrigboxError(
                tr(
                    "The covariate '{name}' is a picture or has no cells of its own, as with a web "
                    "map, so it has no values to read. Use the data that it was drawn from.",
                    name=source.name,
                )
            )
        self.size = source.columns, source.rows
        width, height = box.width() / source.columns, box.height() / source.rows
        self.placement = box.xMinimum(), width, 0.0, box.yMaximum(), 0.0, -height
        bands = range(2, self._provider.bandCount() + 1)
        self._alpha = [b for b in bands if self._provider.colorInterpretation(b) == compat.ALPHA]

    def read(self, window: Window, index: Array) -> Array:
        """The window's values at flat indices."""
        values = self._band(self._number, window, index)
        for band in self._alpha:
            values[self._band(band, window, index) == 0] = np.nan
        return values

    def _band(self, band: int, window: Window, index: Array) -> Array:
        left, width, _, top, _, height = self.placement
        left, top = left + window.column * width, top + window.row * height
        box = core.QgsRectangle(
            left, top + window.rows * height, left + window.columns * width, top
        )
        block = self._provider.block(band, box, window.columns, window.rows)
        if not block.isValid() or block.isEmpty():
            raise RuntimeError(self._provider.lastError() or block.error().summary())
        cells, places = np.unique(index, return_inverse=True)
        found = [np.nan if block.isNoData(i) else block.value(i) for i in cells.tolist()]
        return np.array(found)[places]
