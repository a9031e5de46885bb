"""Results as rows with typed fields and a geometry, ready for any sink."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from qgis import core

from ...engine.support.arrays import Array, groups
from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ..host import compat
from ..host.layers import VectorSource
from ..reading.features import Points

Row = tuple[Any, list[Any]]


@dataclass(frozen=True)
class Table:
    """Rows to write, each a geometry or None and its attributes. `kind` is the WKB type."""

    fields: list[Any]
    kind: Any
    crs: Any
    rows: Callable[[], Iterable[Row]]


def with_coordinates(table: Table) -> Table:
    """For a format without geometries: the same rows, with their places as last columns."""
    if table.kind == compat.WKB_NONE:
        return table
    taken = {field.name().lower() for field in table.fields}
    points = core.QgsWkbTypes.geometryType(table.kind) == compat.POINT_GEOMETRY
    names = list("XYZ" if core.QgsWkbTypes.hasZ(table.kind) else "XY") if points else ["WKT"]
    while taken & {name.lower() for name in names}:
        names = ["POINT_" + name for name in names]

    def place(shape: Any) -> list[Any]:
        if shape is None:
            return [None] * len(names)
        vertex = shape.vertexAt(0)
        return [vertex.x(), vertex.y(), vertex.z()][: len(names)] if points else [shape.asWkt()]

    fields = table.fields + [compat.new_field(name, float if points else str) for name in names]
    return Table(
        fields,
        compat.WKB_NONE,
        table.crs,
        lambda: ((None, attributes + place(shape)) for shape, attributes in table.rows()),
    )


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
    fields = _joined_fields(points.source, columns)
    new = [_with_nulls(column) for column in columns.values()]

    kind = _like(compat.WKB_POINT, points.source.kind)

    def shape(feature: Any, row: int) -> Any:
        flat = point_geometry(points.xy[row])
        if flat is None or kind == compat.WKB_POINT:
            return flat
        return core.QgsGeometry(feature.geometry().vertexAt(int(points.parts[row])))

    def matched() -> Iterator[tuple[int, Row]]:
        order = np.argsort(points.parts, kind="stable")
        wanted = {int(points.ids[order[own[0]]]): order[own] for own in groups(points.ids[order])}
        for feature in points.source.features():
            for row in wanted.pop(feature.id(), ()):
                attributes = feature.attributes() + [column[row] for column in new]
                yield row, (shape(feature, row), attributes)
        if wanted:
            raise KrigboxError(tr("The layer changed during the run. Save it and run again."))

    def rows() -> Iterator[Row]:
        pairs = sorted(matched(), key=lambda pair: pair[0]) if reorder else matched()
        return (row for _, row in pairs)

    return Table(fields, kind, points.source.crs, rows)


def polygon_table(source: VectorSource, columns: Mapping[str, Array]) -> Table:
    """Every feature as it is, in order, with new columns."""
    new = [_with_nulls(column) for column in columns.values()]

    def rows() -> Iterator[Row]:
        for row, feature in enumerate(source.features()):
            shape = core.QgsGeometry(feature.geometry())
            shape.convertToStraightSegment()
            shape.convertGeometryCollectionToSubclass(compat.POLYGON_GEOMETRY)
            shape.convertToMultiType()
            yield (
                None if shape.isNull() else shape,
                feature.attributes() + [one[row] for one in new],
            )

    kind = _like(compat.WKB_MULTIPOLYGON, source.kind)
    return Table(_joined_fields(source, columns), kind, source.crs, rows)


def _like(kind: Any, source: Any) -> Any:
    """With the Z and M of another type."""
    kind = core.QgsWkbTypes.addZ(kind) if core.QgsWkbTypes.hasZ(source) else kind
    return core.QgsWkbTypes.addM(kind) if core.QgsWkbTypes.hasM(source) else kind


def _joined_fields(source: VectorSource, columns: Mapping[str, Array]) -> list[Any]:
    fields, new = (
        [core.QgsField(field) for field in source.fields],
        {name.lower() for name in columns},
    )
    taken = {field.name().lower() for field in fields} | new
    for field in fields:
        name = field.name().lower()
        if name in new or (name == "fid" and not compat.is_whole(field)):  # a GeoPackage's key
            field.setName(_free_name(field.name(), taken))
    kinds = {"f": float, "i": int, "U": str}
    return fields + [compat.new_field(name, kinds[one.dtype.kind]) for name, one in columns.items()]


def _with_nulls(column: Array) -> list[Any]:
    whole = column.dtype.kind == "i"
    return [None if value == "" or (whole and value == -1) else value for value in column.tolist()]


def _free_name(name: str, taken: set[str]) -> str:
    """A name that stays distinct when a Shapefile cuts it to ten characters."""
    while name.lower() in taken:
        name = "in_" + name
    taken.add(name.lower())
    return name
