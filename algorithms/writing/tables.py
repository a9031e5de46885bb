"""Vector layers and tables."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Callable

import numpy as np
from qgis import core

from ...engine.arrays import Array, groups
from ...engine.errors import KrigboxError
from ...engine.language import tr
from ...engine.progress import checkpoint
from .. import compat
from ..parameters.outputs import VectorOutput
from ..reading.features import Points, features_of
from ..run import Run
from .loading import present
from .staging import unwritable
from .styles import Style

Row = tuple[Any, list[Any]]
_FORMULA = re.compile(r"\s*(?![-+][\d.,\s]*([eE][-+]?\d+)?$)[-+=@]|[\t\r]|of:=")
_SHEETS = (".csv", ".tsv", ".ods")


def _cell(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _inert(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula, marked as text."""
    return "'" + value if isinstance(value, str) and _FORMULA.match(value) else value


def _write(
    run: Run,
    output: VectorOutput,
    fields: list[Any],
    geometry: tuple[Any, Any],
    rows: Callable[[], Iterable[Row]],
    style: Style | None,
) -> None:
    """`geometry` is the WKB type and the CRS."""
    destination = run[output]
    ending = Path(destination).suffix.lower()
    sheet, table = ending in _SHEETS, geometry[0] == compat.WKB_NONE
    if table and ending == ".shp":  # or there would be no file of that name
        geometry = compat.WKB_POINT, geometry[1]
    # FlatGeobuf's index would sort the features.
    options = ["SPATIAL_INDEX=NO"] if ending == ".fgb" else []
    columns = core.QgsFields()
    for field in fields:
        field.setName(_inert(field.name()) if sheet else field.name())
        columns.append(field)

    def fill(values: Mapping[str, Any]) -> str:
        flags = core.QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
        try:
            sink, found = run.algorithm.parameterAsSink(
                values, output.name, run.context, columns, *geometry, flags, {}, [], options
            )
        except core.QgsProcessingException as error:
            raise KrigboxError(unwritable(output.name, error)) from error
        try:
            for shape, attributes in rows():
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
                    raise KrigboxError(unwritable(output.name, sink.lastError()))
            sink.flushBuffer()
        finally:
            del sink  # closes the file
        return found

    title = output.label[:1].lower() + output.label[1:]
    height = -50 if table else 1 + (geometry[0] == compat.WKB_POINT)
    if destination == VectorOutput.PROVIDER:
        run.staging.last(lambda: present(run, output.name, fill(run.values), title, style, height))
    else:
        fill({output.name: str(run.staging.path(destination))})
        present(run, output.name, destination, title, style, height)


def write_table(
    run: Run,
    output: VectorOutput,
    columns: Mapping[str, type],
    rows: Sequence[Sequence[Any]],
    shapes: Sequence[Any] | None = None,
    crs: Any = None,
    style: Style | None = None,
) -> None:
    """Write rows, with a geometry each if `shapes` are given. Does nothing if skipped."""
    if not run[output]:
        return
    kind = {compat.POINTS: compat.WKB_POINT, compat.POLYGONS: compat.WKB_MULTIPOLYGON}
    geometry = kind.get(output.kind, compat.WKB_NONE), crs or core.QgsCoordinateReferenceSystem()
    fields = [compat.new_field(name, kind) for name, kind in columns.items()]
    pairs = list(zip(shapes or [None] * len(rows), map(list, rows)))
    _write(run, output, fields, geometry, lambda: pairs, style)


def point_geometry(xy: Array) -> Any:
    """A point, or None for NaN."""
    if np.isnan(xy).any():
        return None
    return core.QgsGeometry.fromPointXY(core.QgsPointXY(*xy.tolist()))


def write_points(
    run: Run,
    output: VectorOutput,
    points: Points,
    columns: Mapping[str, Array],
    style: Style | None = None,
    reorder: bool = False,
) -> None:
    """Write points with their attributes and new columns, in input order unless `reorder`.

    The new columns keep their names, so an input field of the same name is renamed. An integer
    column's -1 is written as NULL.
    """
    if not run[output]:
        return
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

    _write(run, output, fields, (compat.WKB_POINT, points.source.sourceCrs()), rows, style)


def _with_nulls(column: Array) -> list[Any]:
    whole = column.dtype.kind == "i"
    return [None if whole and value == -1 else value for value in column.tolist()]


def _free_name(name: str, taken: set[str]) -> str:
    """A name that stays distinct when a Shapefile cuts it to ten characters."""
    while name.lower() in taken:
        name = "in_" + name
    taken.add(name.lower())
    return name
