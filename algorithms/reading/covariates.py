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
from .numbers import Parsing, holds_words, read_numbers
from .rasters import RasterSampler


@dataclass(frozen=True)
class CovariateSettings:
    """`categorical` is the user's list of those that are classes."""

    rasters: Sequence[RasterSource] = ()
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
            path = Path(layer.origin.path or layer.name)
            aliases.update({alias.lower(): layer.name for alias in (path.name, path.stem)})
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
