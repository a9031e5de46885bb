"""Covariates from rasters and from fields."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ...engine import Covariate, KrigboxError
from ...engine.arrays import Array, groups
from ...engine.language import tr
from ...engine.progress import checkpoint
from ..host.compat import is_null
from ..host.log import Log
from .features import Points
from .numbers import Parsing, holds_words, read_numbers
from .space import transform_points

_WINDOW = 512


class RasterSampler:
    """Band 1 of a raster at any points, read in small windows so that its size does not matter."""

    def __init__(self, layer: Any, operations: Any) -> None:
        self.name, self._crs, self._operations = layer.name(), layer.crs(), operations
        self._dataset: Any = None
        with suppress(RuntimeError):
            self._dataset = gdal.Open(layer.source()) if layer.providerType() == "gdal" else None
        if self._dataset is None or not self._dataset.RasterCount:
            raise KrigboxError(
                tr(
                    "The covariate '{name}' is not a raster file. Save it as a GeoTIFF first.",
                    name=self.name,
                )
            )
        self._placement = np.reshape(self._dataset.GetGeoTransform(), (2, 3))
        self._excluded = [(r.min(), r.max()) for r in layer.dataProvider().userNoDataValues(1)]

    def at(self, xy: Array, crs: Any) -> Array:
        """The value of the cell under each point; NaN outside the raster and on NoData."""
        size = np.array([self._dataset.RasterXSize, self._dataset.RasterYSize])
        origin, axes = self._placement[:, 0], self._placement[:, 1:]
        offsets = transform_points(xy, crs, self._crs, self._operations) - origin
        if self._crs.isGeographic():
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
        band = self._dataset.GetRasterBand(1)
        corner = cells.min(axis=0)
        window = [*corner.tolist(), *(cells.max(axis=0) - corner + 1).tolist()]
        index = (cells[:, 1] - corner[1]) * window[2] + cells[:, 0] - corner[0]
        try:
            raw = band.ReadRaster(*window, buf_type=gdal.GDT_Float64)
            valid = band.GetMaskBand().ReadRaster(*window)
        except RuntimeError:
            raw = valid = None
        if raw is None or valid is None:
            raise KrigboxError(
                tr("The covariate '{name}' is damaged. Make the file again.", name=self.name)
            )
        self._dataset.FlushCache()
        values = np.frombuffer(raw)[index] * (band.GetScale() or 1.0) + (band.GetOffset() or 0.0)
        missing = (np.frombuffer(valid, dtype=np.uint8)[index] == 0) | ~np.isfinite(values)
        for low, high in self._excluded:
            missing |= ~(values < low) & ~(values > high)
        return np.where(missing, np.nan, values)


@dataclass(frozen=True)
class CovariateSettings:
    """`categorical` is the user's list of those that are classes."""

    rasters: Sequence[Any] = ()
    fields: Sequence[str] = ()
    categorical: str = ""


class Covariates:
    """A survey's covariates: rasters first, then fields."""

    def __init__(
        self, settings: CovariateSettings, parsing: Parsing, operations: Any, log: Log
    ) -> None:
        self._parsing, self._log = parsing, log
        self._rasters = [RasterSampler(layer, operations) for layer in settings.rasters]
        self.fields = list(settings.fields)
        self._names = [raster.name for raster in self._rasters] + self.fields
        self._declared = self._declared_classes(settings)
        self._codes: dict[str, dict[str, int]] | None = None

    def __bool__(self) -> bool:
        return bool(self._names)

    def _declared_classes(self, settings: CovariateSettings) -> set[str]:
        aliases = {name.lower(): name for name in self._names}
        for layer in settings.rasters:
            path = Path(layer.source())
            aliases.update({alias.lower(): layer.name() for alias in (path.name, path.stem)})
        given = [n.strip() for n in re.split("[,;]", settings.categorical)]
        for name in filter(None, given):
            if name.lower() not in aliases:
                raise KrigboxError(
                    tr(
                        "CATEGORICAL names '{name}', which is no covariate. Use any of: {names}.",
                        name=name,
                        names=", ".join(self._names) or "–",
                    )
                )
        return {aliases[name.lower()] for name in given if name}

    @property
    def columns(self) -> tuple[Covariate, ...]:
        """Their names and kinds, once the samples are read."""
        classes = self._declared | set(self._codes or ())
        return tuple(Covariate(name, name in classes) for name in self._names)

    def on_rasters(self, xy: Array, crs: Any) -> Array | None:
        """The rasters' columns at points."""
        return np.column_stack([r.at(xy, crs) for r in self._rasters]) if self._rasters else None

    def at(self, points: Points, crs: Any) -> Array | None:
        """All columns at point features. The first call, on the samples, fixes the class codes."""
        if self._codes is None:
            self._codes = {name: {} for name in self.fields if holds_words(points, name)}
        columns = [raster.at(points.xy, crs) for raster in self._rasters]
        columns += [self._field(points, name, self._codes.get(name)) for name in self.fields]
        return np.column_stack(columns) if columns else None

    def _field(self, points: Points, name: str, codes: dict[str, int] | None) -> Array:
        if codes is None:
            return read_numbers(points, name, self._parsing, self._log).values
        labels = ["" if is_null(item) else str(item).strip() for item in points.columns[name]]
        for label in sorted(set(labels) - {""}):
            codes.setdefault(label, len(codes))
        return np.array([codes.get(label, np.nan) for label in labels], dtype=float)

    def require_rasters(self) -> None:
        """Refuse to map with covariates that are known only at points."""
        if self.fields:
            raise KrigboxError(
                tr(
                    "Covariate fields have no values between the points, so they cannot make a "
                    "raster. Give the covariates as rasters, or skip the raster outputs and "
                    "predict at target points."
                )
            )
