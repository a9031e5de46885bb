"""Point features as arrays."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ...engine.support.arrays import Array
from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ...engine.support.progress import checkpoint
from ..host import compat
from ..host.layers import VectorSource

MOST_POINTS = 10_000_000
#: Stands for the name of a field, where the value is each point's height.
HEIGHT = "$z"


@dataclass(frozen=True, eq=False)
class Points:
    """A row per point. An empty geometry is a row of NaN."""

    source: VectorSource
    ids: Array
    #: Which of its feature's points each is, from 0.
    parts: Array
    xy: Array
    #: Raw attribute values by field name, as object arrays.
    columns: dict[str, Array]

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: Array) -> Points:
        """The chosen rows."""
        columns = {name: column[rows] for name, column in self.columns.items()}
        return replace(
            self, ids=self.ids[rows], parts=self.parts[rows], xy=self.xy[rows], columns=columns
        )

    def examples(self, rows: Array, shown: Any = None) -> str:
        """A few of the features at `rows`, a mask or indices, each with its entry in `shown`."""
        chosen = np.arange(len(self))[rows]
        chosen = chosen[np.argsort(self.ids[chosen], kind="stable")]
        names = [tr("feature {id}", id=self.ids[row]) for row in chosen[:5]]
        if shown is not None:
            names = [f"{name}: {_brief(shown[row])}" for name, row in zip(names, chosen)]
        return "; ".join(names) + ("; …" if len(chosen) > 5 else "")


def _brief(value: Any) -> str:
    if isinstance(value, (float, np.ndarray)):
        return ", ".join(f"{number:.10g}" for number in np.atleast_1d(value))
    return f"'{str(value)[:40]}'"


def field_index(source: VectorSource, name: str) -> int:
    """The position of a field, or a refusal that lists those there are."""
    index = source.fields.lookupField(name)
    if index < 0:
        raise KrigboxError(
            tr(
                "The layer '{layer}' has no field '{name}'. Choose one of: {names}.",
                layer=source.name,
                name=name,
                names=", ".join(source.fields.names()),
            )
        )
    return index


def read_points(source: VectorSource, names: Sequence[str]) -> Points:
    """Every point of every feature, with the named fields, of which one may be `HEIGHT`."""
    if source.count > MOST_POINTS:
        raise KrigboxError(
            tr(
                "The layer has {count:,} features and would need about {size:.0f} GB; the limit "
                "is {most:,}. Thin it with 'Random extract', or map it in parts.",
                count=source.count,
                size=source.count * 6e-7,
                most=MOST_POINTS,
            )
        )
    indices = {name: field_index(source, name) for name in names if name != HEIGHT}
    heights: list[float] | None = [] if HEIGHT in names else None
    columns: list[tuple[int, list[Any]]] = [(index, []) for index in indices.values()]
    ids: list[int] = []
    flat: list[float] = []
    for count, feature in enumerate(source.features(list(indices.values()))):
        if not count % 4096:
            checkpoint()
        try:  # the common case, kept short because it is most of the time on a large layer
            point = feature.geometry().asPoint()
            parts = [(math.nan, math.nan) if point.isEmpty() else (point.x(), point.y())]
        except (TypeError, ValueError):
            parts = _parts(feature)
        if heights is not None:
            heights += [vertex.z() for vertex in feature.geometry().vertices()] or [math.nan]
        for xy in parts:
            flat += xy
            ids.append(feature.id())
            for index, column in columns:
                column.append(feature[index])
    places = np.array(flat, dtype=float).reshape(-1, 2)
    places[~np.isfinite(places).all(axis=1)] = np.nan
    raw = {name: _objects(column) for name, (_, column) in zip(indices, columns)}
    if heights is not None:
        raw[HEIGHT] = _objects(heights)
    owners, rows = np.array(ids, dtype=np.int64), np.arange(len(ids))
    firsts = np.maximum.accumulate(rows * (np.diff(owners, prepend=owners[:1]) != 0))
    return Points(source, owners, rows - firsts, places, raw)


def _objects(items: list[Any]) -> Array:
    array = np.empty(len(items), dtype=object)
    array[:] = items
    return array


def _parts(feature: Any) -> list[tuple[float, float]]:
    geometry = feature.geometry()
    if geometry.isEmpty():
        return [(math.nan, math.nan)]
    if QgsWkbTypes.geometryType(geometry.wkbType()) != compat.POINT_GEOMETRY:
        raise KrigboxError(
            tr(
                "Feature {id} is not a point. Keep only the points, with 'Filter by geometry "
                "type'.",
                id=feature.id(),
            )
        )
    return [(vertex.x(), vertex.y()) for vertex in geometry.vertices()]
