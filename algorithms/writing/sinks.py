"""Writes a table to a file, which is then read back, or to one of QGIS's providers."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis import core
from qgis.PyQt import sip

from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ...engine.support.progress import checkpoint
from ..host import compat
from ..host.address import Address
from .failures import checked, cut_short, unwritable
from .formats import vector_driver, vector_extensions
from .tables import Table, with_coordinates

REGENERATE_KEY = core.QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
_FORMULA = re.compile(r"\s*(?![-+][\d.,\s]*([eE][-+]?\d+)?$)[-+=@]|[\t\r]|of:=")
_RUN_FORMULAS = (".csv", ".tsv", ".ods")


def _cell(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _inert(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula, marked as text."""
    return "'" + value if isinstance(value, str) and _FORMULA.match(value) else value


def keeps_geometry(path: Path) -> bool:
    """False for a sheet, where places become columns."""
    return path.suffix.lower() not in (*_RUN_FORMULAS, ".xlsx")


def needs_geometry() -> KrigboxError:
    """The refusal of FlatGeobuf for rows without one."""
    return KrigboxError(tr("FlatGeobuf drops rows without a geometry. End the name in .gpkg."))


def fields_of(table: Table) -> Any:
    """The table's fields as QGIS takes them."""
    fields = core.QgsFields()
    for field in table.fields:
        fields.append(field)
    return fields


def fill_sink(sink: Any, table: Table, name: str) -> int:
    """Add every row, and return their number."""
    fields, count = fields_of(table), 0
    for shape, attributes in table.rows():
        checkpoint()
        feature = core.QgsFeature(fields)
        feature.setAttributes(list(map(_cell, attributes)))
        if shape is not None:
            feature.setGeometry(shape)
        elif name.lower().endswith(".fgb"):
            raise needs_geometry()
        if not sink.addFeature(feature, core.QgsFeatureSink.Flag.FastInsert):
            raise unwritable(name, sink.lastError())
        count += 1
    if not sink.flushBuffer():
        raise unwritable(name, sink.lastError())
    return count


def write_table(staged: Path, address: Address, table: Table) -> None:
    """Write the file that will go to `address`."""
    ending = staged.suffix.lower()
    table = _fitted_to(ending, table if keeps_geometry(staged) else with_coordinates(table))
    writer = core.QgsVectorFileWriter.create(
        str(staged),
        fields_of(table),
        table.kind,
        table.crs,
        core.QgsCoordinateTransformContext(),
        _options(address),
        REGENERATE_KEY,
    )
    try:
        if writer.hasError():
            raise unwritable(address.path, writer.errorMessage())
        count = fill_sink(writer, table, address.path)
    finally:
        sip.delete(writer)  # closes the file, though a traceback still refers to it
    # The writer reports success on a full disk. Some formats cannot be opened without rows.
    if (
        count
        and ending[1:] in (*vector_extensions(), "tab", "kml")
        and _rows_in(staged, address) != count
    ):
        raise unwritable(address.path, cut_short())


def _fitted_to(ending: str, table: Table) -> Table:
    if ending in _RUN_FORMULAS:
        for field in table.fields:
            field.setName(_inert(field.name()))
        plain = table.rows
        return replace(table, rows=lambda: ((g, list(map(_inert, a))) for g, a in plain()))
    if ending == ".shp" and table.kind == compat.WKB_NONE:  # or there would be no such file
        return replace(table, kind=compat.WKB_POINT)
    return table


def _options(address: Address) -> Any:
    writer, driver = core.QgsVectorFileWriter, vector_driver(address.file)
    options = writer.SaveVectorOptions()
    options.driverName, options.layerName = driver, address.table
    options.fileEncoding = address.encoding or "UTF-8"
    options.datasourceOptions = writer.defaultDatasetOptions(driver)
    own = {"GEOMETRY_NAME": address.geometry_column}
    if driver == "GPKG":
        own["DESCRIPTION"] = address.owner
    if driver == "FlatGeobuf":
        own["SPATIAL_INDEX"] = "NO"  # which would sort the features
    usual = dict(one.split("=", 1) for one in writer.defaultLayerOptions(driver))
    options.layerOptions = [f"{k}={v}" for k, v in {**usual, **own}.items() if v]
    return options


def _rows_in(staged: Path, address: Address) -> int:
    """Counted by reading each, since a header may promise more than follows it."""
    count = 0
    with suppress(KrigboxError), checked(address.path):
        options = ["HEADERS=YES"] if staged.suffix.lower() == ".csv" else []
        dataset = gdal.OpenEx(str(staged), gdal.OF_VECTOR, open_options=options)
        if dataset is None:
            return 0
        layer = dataset.GetLayerByName(address.table) if address.table else dataset.GetLayer(0)
        for _ in () if layer is None else layer:
            checkpoint()
            count += 1
    return count
