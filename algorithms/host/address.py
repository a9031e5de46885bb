"""Where an output goes, as plain values that any thread may read."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis import core

_DATABASES = (".gpkg", ".sqlite")


@dataclass(frozen=True)
class Address:
    """A file, or else a `sink`: the definition of an output that a QGIS provider writes."""

    path: str = ""
    sink: Any = None
    #: The layer in a GeoPackage or SQLite file, and the name of its geometry column.
    table: str = ""
    geometry_column: str = ""
    #: Whether the path alone would not open that layer.
    shared: bool = False
    #: The GDAL driver, where QGIS lets the user choose it; and the encoding of text.
    driver: str = ""
    encoding: str = ""
    #: The project to load it into, which only the main thread may use, and the name to give it.
    project: Any = None
    layer_name: str = ""

    @property
    def file(self) -> Path:
        """The absolute path."""
        return Path(self.path).absolute()

    @property
    def in_database(self) -> bool:
        """Whether the file may hold other layers, which must then stay."""
        return self.file.suffix.lower() in _DATABASES

    def source(self, raster: bool) -> str:
        """The text that opens the layer."""
        if not self.shared:
            return self.path
        return f"GPKG:{self.path}:{self.table}" if raster else f"{self.path}|layername={self.table}"

    def at(self, text: str) -> Address | None:
        """This address at a layer of a GeoPackage or SQLite file, if the text names one."""
        named = re.fullmatch(r"GPKG:(.+):([^:/\\]+)|(.+)\|layername=([^|]+)", text)
        if named:
            path, table, column = named[1] or named[3], named[2] or named[4], ""
        else:
            uri = core.QgsDataSourceUri(text[4:] if text.startswith("ogr:") else "")
            path, table, column = uri.database(), uri.table(), uri.geometryColumn()
        found = replace(self, path=path, table=table, geometry_column=column, shared=True)
        return found if table and found.in_database else None
