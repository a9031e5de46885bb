"""Files that hold more than one output: what a layer is called, and which files to leave alone."""

from __future__ import annotations

import re
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem

from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ..host.address import Opened
from .databases import is_database
from .failures import quietly

_WORKBOOKS = (".xlsx", ".ods")
_SEVERAL_LAYERS = (*_WORKBOOKS, ".kml", ".kmz", ".gml", ".nc", ".tif", ".tiff", ".pix")


def table_name(name: str, path: Path) -> str:
    """The name as the file's driver will store it."""
    return re.sub("['#-]", "_", name.lower()) if path.suffix.lower() == ".sqlite" else name


def require_table_name(table: str, raster: bool) -> None:
    """Refuse a name that a GeoPackage forbids, or by which a raster could not be opened."""
    if table.lower().startswith(("gpkg", "sqlite_")) or (raster and re.search('[:"]', table)):
        raise KrigboxError(
            tr(
                "A layer cannot be called '{table}'. Choose a name that does not begin with gpkg "
                "or sqlite_, and has no colon or quotation mark.",
                table=table,
            )
        )


def _without_side_file() -> AbstractContextManager[None]:
    """GDAL 3.13 leaves an .aux.xml file beside a GeoPackage's raster that it has only read."""
    if not hasattr(gdal, "config_option"):  # before 3.7
        return nullcontext()
    option: AbstractContextManager[None] = gdal.config_option("GDAL_PAM_ENABLED", "NO")
    return option


def opened_by(path: Path) -> Opened:
    """What the path of a database opens, if no layer is named."""
    with quietly(), _without_side_file():
        dataset = gdal.OpenEx(str(path)) if is_database(path) else None
        if dataset is None:
            return Opened()
        vectors = tuple(dataset.GetLayer(i).GetName() for i in range(dataset.GetLayerCount()))
        if not dataset.RasterCount or dataset.GetDriver().ShortName != "GPKG":
            return Opened("", vectors)
        rows = dataset.ExecuteSQL("SELECT table_name || '' FROM gpkg_tile_matrix_set")
        raster = rows.GetNextFeature().GetField(0)
        dataset.ReleaseResultSet(rows)
        return Opened(raster, vectors)
    return Opened()


def require_single_layer(path: Path) -> None:
    """Refuse a file that can only be replaced whole, and holds more than an earlier output."""
    ending, names = path.suffix.lower(), []
    if not path.is_file():
        return
    with quietly(), _without_side_file():
        dataset = gdal.OpenEx(str(path)) if ending in _SEVERAL_LAYERS or is_database(path) else None
        if dataset is not None:
            names = [dataset.GetLayer(i).GetName() for i in range(dataset.GetLayerCount())]
            names += [name.rpartition(":")[2] for name, _ in dataset.GetSubDatasets()]
    foreign = ending in _WORKBOOKS and any(name.lower() != path.stem.lower() for name in names)
    if len(names) > 1 or foreign or is_database(path):
        raise KrigboxError(
            tr(
                "'{path}' holds other layers or sheets ({names}), which writing it would delete. "
                "Choose a new file, or a GeoPackage, to which layers are added.",
                path=path,
                names=", ".join(names[:5]),
            )
        )


def require_same_crs(old: Path, new: Path) -> None:
    """Refuse to change a .prj file that also serves a data set which is not being replaced."""
    others = [old.with_suffix(ending) for ending in (".shp", ".asc", ".bil", ".sdat", ".flt")]
    others = [one for one in others if one.exists() and not new.with_name(one.name).exists()]
    texts = [path.read_text("latin-1") if path.exists() else "" for path in (old, new)]
    first, second = map(QgsCoordinateReferenceSystem.fromWkt, texts)
    if others and texts[0] != texts[1] and not (first.isValid() and first == second):
        raise KrigboxError(
            tr(
                "An output would replace '{path}', which holds the CRS of '{other}'. Choose "
                "another name.",
                path=old,
                other=others[0].name,
            )
        )
