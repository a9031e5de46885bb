"""Covariates from rasters and from fields."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...engine import Covariate, KrigboxError
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..host.compat import is_null
from ..host.layers import RasterSource
from ..host.log import Log
from .features import Points
from .meaning import byte_codes, likely_codes
from .numbers import Parsing, holds_words, read_numbers
from .rasters import RasterSampler


@dataclass(frozen=True)
class CovariateSettings:
    """`categorical` is the user's list of those that are classes."""

    rasters: Sequence[RasterSource] = ()
    fields: Sequence[str] = ()
    categorical: str = ""
    all_bands: bool = False


class Covariates:
    """A survey's covariates: rasters first, then fields."""

    def __init__(
        self, settings: CovariateSettings, parsing: Parsing, operations: Any, log: Log
    ) -> None:
        self._parsing, self._log = parsing.substituting, log
        self._rasters = [
            RasterSampler(layer, operations, band)
            for layer in settings.rasters
            for band in self._bands(layer, settings.all_bands)
        ]
        self.fields = list(settings.fields)
        self._names = [raster.name for raster in self._rasters] + self.fields
        self._declared = self._declared_classes(settings)
        self._codes: dict[str, dict[str, int]] | None = None

    def __bool__(self) -> bool:
        return bool(self._names)

    def _bands(self, layer: RasterSource, every: bool) -> Sequence[int | None]:
        if len(layer.bands) < 2:
            return [None]
        if not every:
            self._log.warn(
                tr(
                    "The covariate '{name}' has {count} bands, and only the first is read. Turn on "
                    "ALL_BANDS to use each, or extract one with 'Rearrange bands'.",
                    name=layer.name,
                    count=len(layer.bands),
                )
            )
        return layer.bands if every else [None]

    def _declared_classes(self, settings: CovariateSettings) -> set[str]:
        aliases = {name.lower(): name for name in self._names}
        for layer in settings.rasters:
            path = Path(layer.origin.path or layer.name)
            names = (layer.name, path.name, path.stem)
            aliases.update({alias.lower(): layer.name for alias in names})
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
        named = {aliases[name.lower()] for name in given if name}
        return named | {raster.name for raster in self._rasters if raster.layer in named}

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

    def warn_of_codes(self, table: Array) -> set[int]:
        """Name any undeclared code for no data in these rows, and return its column."""
        found = set()
        for index, (name, column) in enumerate(zip(self._names, table.T)):
            codes = column[likely_codes(column) | byte_codes(column)]
            if len(codes):
                found.add(index)
                remedy = (
                    tr("Give it as MISSING_VALUE.")
                    if name in self.fields
                    else tr(
                        "Declare it in the layer's properties, under Transparency, or in the file, "
                        "with 'Translate'."
                    )
                )
                text = tr(
                    "The covariate '{name}' holds {code:.10g}, which looks like a code for no data "
                    "but is used as a value. {remedy}",
                    name=name,
                    code=codes[0],
                    remedy=remedy,
                )
                self._log.warn(text)
        return found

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
