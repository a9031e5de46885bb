"""Keeps each output's style where QGIS looks for it: beside its file, or in its GeoPackage."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ..host.address import STYLE_TABLE
from .failures import quietly
from .loading import Delivery
from .staging import Staging

#: QGIS drops this comment when the user saves a style, which must then stay.
_MARK = "<!-- Krigbox replaces this file together with its layer. -->\n"
_NAME = "Krigbox"
_RASTERS = (".tif", ".tiff", ".img", ".asc", ".sdat", ".bil", ".nc", ".vrt", ".gpkg")
_VECTORS = (".shp", ".csv", ".geojson", ".json", ".gml", ".kml", ".fgb", ".tab", ".sqlite", ".gpkg")
_COLUMNS = (
    *("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column", "styleName"),
    *("styleQML", "styleSLD", "useAsDefault", "description", "owner", "ui", "update_time"),
)


def _is_ours(path: Path) -> bool:
    return path.is_file() and path.read_bytes().endswith(_MARK.encode())


def _would_restyle_another(one: Delivery, written: list[Path]) -> bool:
    """A style file serves every data set of its name, whatever the extension."""
    file = one.address.file
    others = (file.with_suffix(end) for end in (_RASTERS if one.raster else _VECTORS))
    return any(other != file and (other.exists() or other in written) for other in others)


def stage_style_files(deliveries: Sequence[Delivery], staging: Staging) -> None:
    """For the outputs that have a file to themselves. Of two with one name, a raster wins."""
    files = [one for one in deliveries if one.address.path]
    for one in sorted(files, key=lambda one: one.raster):
        path = one.address.file.with_suffix(".qml")
        if not one.style or one.address.shared or (path.exists() and not _is_ours(path)):
            continue
        if not _would_restyle_another(
            one, [o.address.file for o in files if o.raster == one.raster]
        ):
            staged = staging.prepare(path.parent).new / path.name
            staged.write_bytes((one.style.qml() + _MARK).encode())


def store_styles(deliveries: Sequence[Delivery]) -> None:
    """For the layers of a shared database, once they are in it. A style is not worth a failure."""
    for one in deliveries:
        if not one.address.path or not one.address.shared:
            continue
        with suppress(OSError), quietly():
            if _is_ours(beside := one.address.file.with_suffix(".qml")):
                # It was that of the file's first layer, and would now serve all.
                first = one.address.opened.raster or next(iter(one.address.opened.vectors), "")
                if first and one.address.file.suffix.lower() == ".gpkg":
                    _store(one.address.file, first, beside.read_text("utf-8"))
                beside.unlink()
            if one.style and one.address.file.suffix.lower() == ".gpkg":
                _store(one.address.file, one.address.table, one.style.qml())


def _store(file: Path, table: str, text: str) -> None:
    dataset = gdal.OpenEx(str(file), gdal.OF_VECTOR | gdal.OF_UPDATE)
    if dataset is None:
        return
    styles = dataset.GetLayerByName(STYLE_TABLE)
    styles = _new_table(dataset) if styles is None else styles
    if styles is None:
        return
    rows = [row for row in styles if row["f_table_name"] == table]
    if any(row["styleName"] != _NAME and row["useAsDefault"] for row in rows):
        return
    row = next((row for row in rows if row["styleName"] == _NAME), None)
    row = ogr.Feature(styles.GetLayerDefn()) if row is None else row
    layer = dataset.GetLayerByName(table)
    column = "" if layer is None else layer.GetGeometryColumn()
    for name, value in zip(_COLUMNS, ("", "", table, column, _NAME, text, "", 1)):
        row[name] = value
    (styles.SetFeature if row.GetFID() >= 0 else styles.CreateFeature)(row)


def _new_table(dataset: Any) -> Any:
    table = dataset.CreateLayer(STYLE_TABLE, geom_type=ogr.wkbNone, options=["FID=id"])
    kinds = {"useAsDefault": ogr.OFTInteger, "update_time": ogr.OFTDateTime}
    for name in _COLUMNS if table is not None else ():
        column = ogr.FieldDefn(name, kinds.get(name, ogr.OFTString))
        if name == "useAsDefault":
            column.SetSubType(ogr.OFSTBoolean)
        table.CreateField(column)
    return table
