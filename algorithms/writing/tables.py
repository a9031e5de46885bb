"""Vector layers and tables."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

import numpy as np
from qgis import core

from ...engine.arrays import Array, groups
from ...engine.errors import KrigboxError
from ...engine.language import tr
from ...engine.progress import checkpoint
from ..host import compat
from ..reading.features import Points, features_of
from .staging import unwritable

Row = tuple[Any, list[Any]]
_FORMULA = re.compile(r"\s*(?![-+][\d.,\s]*([eE][-+]?\d+)?$)[-+=@]|[\t\r]|of:=")
_SHEETS = (".csv", ".tsv", ".ods")


def _cell(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _inert(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula, marked as text."""
    return "'" + value if isinstance(value, str) and _FORMULA.match(value) else value


@dataclass(frozen=True)
class Table:
    """Rows to write, each a geometry or None and its attributes. `kind` is the WKB type."""

    fields: list[Any]
    kind: Any
    crs: Any
    rows: Callable[[], Iterable[Row]]


def write_table(open_sink: Callable[..., Any], name: str, table: Table) -> str:
    """Write to the file or provider `name`, and return the layer's source."""
    ending, kind = Path(name).suffix.lower(), table.kind
    sheet = ending in _SHEETS
    if kind == compat.WKB_NONE and ending == ".shp":  # or there would be no file of that name
        kind = compat.WKB_POINT
    # FlatGeobuf's index would sort the features.
    options = ["SPATIAL_INDEX=NO"] if ending == ".fgb" else []
    columns = core.QgsFields()
    for field in table.fields:
        field.setName(_inert(field.name()) if sheet else field.name())
        columns.append(field)
    try:
        sink, found = open_sink(columns, kind, table.crs, options)
    except core.QgsProcessingException as error:
        raise KrigboxError(unwritable(name, error)) from error
    try:
        for shape, attributes in table.rows():
            checkpoint()
            feature = core.QgsFeature(columns)
            feature.setAttributes([_inert(_cell(a)) if sheet else _cell(a) for a in attributes])
            if shape is not None:
                feature.setGeometry(shape)
            elif ending == ".fgb":
                raise KrigboxError(
                    tr("FlatGeobuf drops rows without a geometry. End the name in .gpkg.")
                )
            if not sink.addFeature(feature, core.QgsFeatureSink.Flag.FastInsert):
                raise KrigboxError(unwritable(name, sink.lastError()))
        sink.flushBuffer()
    finally:
        del sink  # closes the file
    return found


def plain_table(
    columns: Mapping[str, type],
    rows: Sequence[Sequence[Any]],
    kind: Any = compat.WKB_NONE,
    shapes: Sequence[Any] | None = None,
    crs: Any = None,
) -> Table:
    """Rows of our own, with a geometry each if `shapes` are given."""
    fields = [compat.new_field(*column) for column in columns.items()]
    pairs = list(zip(shapes or [None] * len(rows), map(list, rows)))
    return Table(fields, kind, crs or core.QgsCoordinateReferenceSystem(), lambda: pairs)


def point_geometry(xy: Array) -> Any:
    """A point, or None for NaN."""
    if np.isnan(xy).any():
        return None
    return core.QgsGeometry.fromPointXY(core.QgsPointXY(*xy.tolist()))


def point_table(points: Points, columns: Mapping[str, Array], reorder: bool = False) -> Table:
    """Points with their attributes and new columns, in input order unless `reorder`.

    The new columns keep their names, so an input field of the same name is renamed. An integer
    column's -1 is written as NULL.
    """
    fields = [core.QgsField(field) for field in points.source.fields()]
    taken = {field.name().lower() for field in fields} | set(columns)
    for field in fields:
        name = field.name().lower()
        if name in columns or (name == "fid" and not field.isNumeric()):  # a GeoPackage's key
            field.setName(_free_name(field.name(), taken))
    kinds = {"f": float, "i": int, "U": str}
    fields += [compat.new_field(name, kinds[column.dtype.kind]) for name, column in columns.items()]
    new = [_with_nulls(column) for column in columns.values()]

    def matched() -> Iterator[tuple[int, Row]]:
        wanted = {int(points.ids[own[0]]): own for own in groups(points.ids)}
        for feature in features_of(points.source):
            for row in wanted.pop(feature.id(), ()):
                attributes = feature.attributes() + [column[row] for column in new]
                yield row, (point_geometry(points.xy[row]), attributes)
        if wanted:
            raise KrigboxError(tr("The layer changed during the run. Save it and run again."))

    def rows() -> Iterator[Row]:
        pairs = sorted(matched(), key=lambda pair: pair[0]) if reorder else matched()
        return (row for _, row in pairs)

    return Table(fields, compat.WKB_POINT, points.source.sourceCrs(), rows)


def _with_nulls(column: Array) -> list[Any]:
    whole = column.dtype.kind == "i"
    return [None if whole and value == -1 else value for value in column.tolist()]


def _free_name(name: str, taken: set[str]) -> str:
    """A name that stays distinct when a Shapefile cuts it to ten characters."""
    while name.lower() in taken:
        name = "in_" + name
    taken.add(name.lower())
    return name
