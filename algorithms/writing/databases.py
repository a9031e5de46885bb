"""Adds or replaces layers of a GeoPackage or SQLite file, all in one transaction.

The SQL runs through GDAL: a second copy of SQLite in the process would not see QGIS's locks.
"""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from osgeo import gdal, ogr

from ...engine.support.language import tr
from ...engine.support.progress import checkpoint
from .failures import checked, quietly, unwritable

RASTER, POINTS, POLYGONS, TABLE = "raster", "points", "polygons", "table"
#: How the description of a GeoPackage's layer begins, if it is an output.
OWNER = "Krigbox "
_KINDS = {
    ogr.wkbNone: TABLE,
    **dict.fromkeys((ogr.wkbPoint, ogr.wkbMultiPoint), POINTS),
    **dict.fromkeys((ogr.wkbPolygon, ogr.wkbMultiPolygon), POLYGONS),
}
#: Where a GeoPackage describes a raster, in the order of their references, and the column that
#: names the raster. See the standard's clauses on tiles, and on tiled gridded coverages.
_REGISTERS = {
    "gpkg_contents": "table_name",
    "gpkg_tile_matrix_set": "table_name",
    "gpkg_tile_matrix": "table_name",
    "gpkg_2d_gridded_coverage_ancillary": "tile_matrix_set_name",
    "gpkg_2d_gridded_tile_ancillary": "tpudt_name",
    "gpkg_extensions": "table_name",
    "gpkg_metadata_reference": "table_name",
}


class StagedLayer(NamedTuple):
    """A database of one layer."""

    path: Path
    table: str
    raster: bool
    owner: str


def is_database(path: Path) -> bool:
    """Whether it is an SQLite file, as every GeoPackage is."""
    with quietly():
        driver = gdal.IdentifyDriver(str(path)) if path.is_file() else None
        return driver is not None and driver.ShortName in ("GPKG", "SQLite")
    return False


def _quoted(value: object) -> str:
    return "'" + str(value).replace("'", "''") + "'"


def _named(*names: str) -> str:
    return ", ".join('"' + name.replace('"', '""') + '"' for name in names)


class Database:
    """An open file. Nothing that `begin` writes counts before `commit`."""

    def __init__(self, path: Path, shown: Path | None = None) -> None:
        self._path, self._shown, self._begun = path, shown or path, False
        self._dataset: Any = None
        with checked(self._shown):
            options = ["LIST_ALL_TABLES=YES"] if path.suffix.lower() == ".sqlite" else []
            self._dataset = gdal.OpenEx(
                str(path), gdal.OF_VECTOR | gdal.OF_UPDATE, open_options=options
            )
        if self._dataset is None:
            raise unwritable(self._shown, tr("it is locked or damaged"))
        self._package = self._dataset.GetDriver().ShortName == "GPKG"

    def close(self) -> None:
        """Drop whatever is not committed."""
        with quietly():
            if self._begun:
                self._dataset.RollbackTransaction()
        with quietly():
            self._dataset, self._begun = None, False

    def _sql(self, template: str, **parts: object) -> list[list[Any]]:
        """The rows of a statement. Its `parts` are quoted already."""
        result = self._dataset.ExecuteSQL(template.format(**parts) if parts else template)
        if result is None:
            return []
        rows = [[row.GetField(i) for i in range(row.GetFieldCount())] for row in result]
        self._dataset.ReleaseResultSet(result)
        return rows

    def _objects(self) -> dict[str, str]:
        return dict(map(tuple, self._sql("SELECT lower(name), type FROM main.sqlite_master")))

    def layers(self) -> dict[str, str]:
        """The kind of each layer, by its name in lower case; empty if we write none such."""
        with checked(self._shown):
            objects, found = self._objects(), {}
            for index in range(self._dataset.GetLayerCount()):
                layer = self._dataset.GetLayer(index)
                name, kind = layer.GetName().lower(), ogr.GT_Flatten(layer.GetGeomType())
                found[name] = _KINDS.get(kind, "") if objects.get(name) == "table" else ""
            if "gpkg_tile_matrix_set" in objects:
                rasters = self._sql("SELECT lower(table_name) FROM gpkg_tile_matrix_set")
                found.update({name: RASTER for (name,) in rasters})
        return found

    def owners(self) -> dict[str, str]:
        """The layers that a run has written, with its mark."""
        with checked(self._shown):
            rows = (
                self._sql("SELECT lower(table_name), description FROM gpkg_contents")
                if self._package
                else []
            )
        return {name: text for name, text in rows if (text or "").startswith(OWNER)}

    def begin(self, layers: list[StagedLayer]) -> None:
        """Take the lock, or refuse if another program holds it; then write the layers."""
        rasters = [one for one in layers if one.raster]
        with checked(self._shown):
            for index, one in enumerate(rasters):
                self._sql("ATTACH {path} AS staged{n}", path=_quoted(one.path), n=index)
            self._begun = self._dataset.StartTransaction() == 0
            version = self._sql("PRAGMA user_version")[0][0]
            self._sql("PRAGMA user_version = {version}", version=int(version))  # a first write
        for one in layers:
            with checked(self._shown):
                places = self._places(one.table)
                self._drop_raster(one.table)
                self._drop_features(one.table)
            with checked(self._shown):
                if one.raster:
                    self._put_raster(one, f"staged{rasters.index(one)}")
                else:
                    self._put_features(one)
                self._register(one, places)

    def _places(self, table: str) -> dict[str, int]:
        """A layer's rows in the lists that give a GeoPackage's layers their order."""
        lists = ("gpkg_contents", "gpkg_geometry_columns") if self._package else ()
        query, objects = (
            "SELECT rowid + 0 FROM main.{list} WHERE lower(table_name) = {name}",
            self._objects(),
        )
        return {
            one: row
            for one in lists
            if one in objects
            for (row,) in self._sql(query, list=one, name=_quoted(table.lower()))
        }

    def _register(self, layer: StagedLayer, places: dict[str, int]) -> None:
        """Mark it, and put it where the old one was: a source may name a layer by its number."""
        changes = [(one, f"rowid = {int(row)}") for one, row in places.items()]
        changes += [("gpkg_contents", f"description = {_quoted(layer.owner)}")] * self._package
        for register, change in changes:
            self._sql(
                "UPDATE OR IGNORE main.{register} SET {change} WHERE table_name = {name}",
                register=register,
                change=change,
                name=_quoted(layer.table),
            )

    def commit(self) -> None:
        """Make it all count."""
        with checked(self._shown):
            if self._dataset.CommitTransaction():
                raise RuntimeError(tr("it is locked"))
        self._begun = False
        self.close()

    def _drop_features(self, table: str) -> None:
        for index in reversed(range(self._dataset.GetLayerCount())):
            if self._dataset.GetLayer(index).GetName().lower() == table.lower():
                self._dataset.DeleteLayer(index)

    def _put_features(self, staged: StagedLayer) -> None:
        dataset = gdal.OpenEx(str(staged.path), gdal.OF_VECTOR)
        source = dataset.GetLayerByName(staged.table)
        options = [f"FID={source.GetFIDColumn()}"] if source.GetFIDColumn() else []
        if source.GetGeometryColumn():
            options.append(f"GEOMETRY_NAME={source.GetGeometryColumn()}")
        if not self._package:
            options.append("LAUNDER=NO")
        layer = self._dataset.CreateLayer(
            staged.table, source.GetSpatialRef(), source.GetGeomType(), options
        )
        layer.CreateFields(source.schema)
        for feature in source:
            checkpoint()
            copy = ogr.Feature(layer.GetLayerDefn())
            copy.SetFrom(feature)
            if layer.CreateFeature(copy):
                raise RuntimeError(gdal.GetLastErrorMsg())
        layer.SyncToDisk()

    def _drop_raster(self, table: str) -> None:
        if self.layers().get(table.lower()) != RASTER:
            return
        objects, name = self._objects(), _quoted(table.lower())
        described = []
        if "gpkg_metadata_reference" in objects:
            described = self._sql(
                "SELECT md_file_id + 0 FROM main.gpkg_metadata_reference GROUP BY md_file_id "
                "HAVING min(lower(coalesce(table_name, '')) = {name})",
                name=name,
            )
        for register, column in reversed(_REGISTERS.items()):
            if register in objects:
                self._sql(
                    "DELETE FROM main.{register} WHERE lower({column}) = {name}",
                    register=register,
                    column=column,
                    name=name,
                )
        for (number,) in described:
            self._sql("DELETE FROM main.gpkg_metadata WHERE id = {id}", id=int(number))
        self._sql("DROP TABLE IF EXISTS main.{table}", table=_named(table))

    def _put_raster(self, staged: StagedLayer, alias: str) -> None:
        """GDAL would append a raster through a connection, and a transaction, of its own."""
        crs, objects = self._crs_number(staged), self._objects()
        for owner, statement in self._sql(
            "SELECT tbl_name, sql FROM {alias}.sqlite_master WHERE sql NOT NULL", alias=alias
        ):
            needed = owner in _REGISTERS or owner in ("gpkg_metadata", staged.table)
            if needed and owner.lower() not in objects:
                self._sql(statement)
        last = self._sql("SELECT coalesce(max(id), 0) FROM main.gpkg_metadata")[0][0]
        self._copy(alias, "gpkg_spatial_ref_sys", "srs_id = 4979", "OR IGNORE")
        self._copy(alias, "gpkg_metadata", id=f"id + {last}")
        for register in _REGISTERS:
            rows = "extension_name NOT LIKE 'gpkg_crs_wkt%'" if "extensions" in register else "1"
            self._copy(
                alias, register, rows, srs_id=str(crs), id="NULL", md_file_id=f"md_file_id + {last}"
            )
        self._copy(alias, staged.table)

    def _copy(
        self, alias: str, table: str, rows: str = "1", mode: str = "", **changed: str
    ) -> None:
        """Add the staged rows that are new here, with the `changed` columns as expressions."""
        ours, theirs = (
            [
                row[1]
                for row in self._sql("PRAGMA {of}.table_info({table})", of=of, table=_named(table))
            ]
            for of in ("main", alias)
        )
        columns = [name for name in ours if name in theirs]
        self._sql(
            "INSERT {mode} INTO main.{table} ({columns}) SELECT {values} FROM {alias}.{table} "
            "WHERE {rows} EXCEPT SELECT {columns} FROM main.{table}",
            mode=mode,
            table=_named(table),
            columns=_named(*columns),
            values=", ".join(changed.get(name, _named(name)) for name in columns),
            alias=alias,
            rows=rows,
        )

    def _crs_number(self, staged: StagedLayer) -> int:
        """The number of the raster's CRS here. GDAL finds or adds it, for a layer that we drop."""
        raster = gdal.Open(str(staged.path))
        self._dataset.CreateLayer(
            staged.table, raster.GetSpatialRef(), ogr.wkbPoint, ["SPATIAL_INDEX=NO"]
        ).SyncToDisk()
        (number,) = self._sql(
            "SELECT srs_id + 0 FROM main.gpkg_geometry_columns WHERE table_name = {name}",
            name=_quoted(staged.table),
        )[0]
        self._drop_features(staged.table)
        return int(number)


def layers_in(path: Path) -> tuple[dict[str, str], dict[str, str]]:
    """The kinds and owners of a database's layers. It must be free to write, if it exists yet."""
    if not is_database(path):
        return {}, {}
    database = Database(path)
    try:
        database.begin([])
        return database.layers(), database.owners()
    finally:
        database.close()


def forget_statistics(path: Path, table: str) -> None:
    """Those of a replaced raster, which GDAL may have kept beside the file."""
    with quietly(), suppress(AttributeError):
        gdal.Open(f"GPKG:{path}:{table}").ClearStatistics()
