"""Where an output goes, as plain values that any thread may read."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from qgis import core

#: Where QGIS keeps the styles of a database's layers.
STYLE_TABLE = "layer_styles"
_DATABASES = (".gpkg", ".sqlite")


class Opened(NamedTuple):
    """The tables that a database's path opens, if no layer is named."""

    raster: str = ""
    vectors: tuple[str, ...] = ()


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
    #: What that layer is marked with, so that no other output takes it for its own.
    owner: str = ""
    #: What the path alone opened before the run: a raster, and vector layers by their number.
    opened: Opened = field(default_factory=Opened)
    #: The GDAL driver, where QGIS lets the user choose it; and the encoding of text.
    driver: str = ""
    encoding: str = ""
    #: The project to load it into, which only the main thread may use, and the name to give it.
    project: Any = None
    layer_name: str = ""

    @property
    def file(self) -> Path:
        """The absolute path; for a link to a file of its kind, that of the file."""
        path = Path(self.path).absolute()
        return (
            path.resolve() if path.is_symlink() and path.resolve().suffix == path.suffix else path
        )

    @property
    def in_database(self) -> bool:
        """Whether the file may hold other layers, which must then stay."""
        return self.file.suffix.lower() in _DATABASES

    def source(self, raster: bool) -> str:
        """The text that opens the layer."""
        if not self.shared:
            return self.path
        if raster and not self.path.endswith(".gpkg"):  # in capitals, QGIS would drop the table
            return f"{self.path}|option:TABLE={self.table}"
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
