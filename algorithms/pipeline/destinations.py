"""Checks every output before any work is done."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsDataSourceUri, QgsProviderRegistry, QgsVectorFileWriter

from ...engine.errors import KrigboxError
from ...engine.language import tr
from ..host.layers import file_of
from ..parameters.kinds import Raster, Rasters, Source
from ..parameters.outputs import Destination, FolderOutput, RasterOutput, VectorOutput
from ..writing.formats import raster_driver
from ..writing.staging import unwritable
from .run import Run

# Any other format may keep its CRS in a .prj file, which files of one stem would share.
_SELF_CONTAINED = ".tif .tiff .gpkg .html .csv .xlsx .ods .geojson .fgb .nc .img .vrt .sqlite"

#: A file or database, and one table in it; no table stands for the whole of it.
Place = tuple[str, str]


def prepare_destinations(run: Run) -> None:
    """Refuse an output that cannot be written, or that would replace an input or another output."""
    taken = list(_inputs(run))
    for output in run.algorithm.files:
        destination = run[output]
        if not destination:
            continue
        if isinstance(output, FolderOutput):
            run.staging.path(Path(destination) / "any")
            continue
        in_provider = destination == VectorOutput.PROVIDER
        given = output.given(run.values, run.context)
        places = _table_places(given) if in_provider else _file_places(Path(destination))
        for place in places:
            _require_free(output.name, place, taken)
        taken += [(place, output.name) for place in places]
        if not in_provider:
            _require_writable(run, output, Path(destination))


def _require_free(name: str, place: Place, taken: list[tuple[Place, str]]) -> None:
    for (store, table), other in taken:
        if store == place[0] and (table == place[1] or "" in (table, place[1])):
            raise KrigboxError(
                tr(
                    "{name} would replace '{path}', which is also {other} or part of it. Choose "
                    "another name.",
                    name=name,
                    path="|".join(filter(None, place)),
                    other=other,
                )
            )


def _require_writable(run: Run, output: Destination, path: Path) -> None:
    run.staging.path(path)
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise KrigboxError(unwritable(path, tr("it is a folder or is read-only")))
    if isinstance(output, RasterOutput):
        raster_driver(path)
    if isinstance(output, VectorOutput) and not QgsVectorFileWriter.driverForExtension(path.suffix):
        raise KrigboxError(
            tr("'{path}' has no known vector format. End it in .gpkg or .csv.", path=path)
        )


def _file_places(path: Path, table: str = "") -> list[Place]:
    path = path.resolve()
    shares = path.suffix.lower() not in _SELF_CONTAINED.split()
    return [(str(path), table.lower()), *([(str(path.with_suffix(".prj")), "")] if shares else [])]


def _table_places(source: str) -> list[Place]:
    """For text such as `ogr:dbname='a.gpkg' table="b"`, with or without its provider."""
    uri = QgsDataSourceUri(re.sub(r"^\w+:", "", source))
    if not uri.table():
        return []
    if source.startswith(("ogr:", "spatialite:")):
        return _file_places(Path(uri.database()), uri.table())
    return [(f"{uri.service()}{uri.host()}/{uri.database()}/{uri.schema()}", uri.table().lower())]


def _layer_places(layer: Any) -> list[Place]:
    path = file_of(layer)
    if not path:
        return _table_places(layer.source())
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    table = parts.get("layerName") or ""
    if not table and layer.providerType() == "ogr" and Path(path).suffix.lower() == ".gpkg":
        package = gdal.OpenEx(path, gdal.OF_VECTOR)
        table = package.GetLayer(parts.get("layerId") or 0).GetName()
    return _file_places(Path(path), table)


def _inputs(run: Run) -> Iterator[tuple[Place, str]]:
    for parameter in run.algorithm.declared():
        layers = []
        if isinstance(parameter, Source) and run[parameter] is not None:
            layers = [run.layer_of(run.values.get(parameter.name))]
        elif isinstance(parameter, Raster):
            layers = [run[parameter]]
        elif isinstance(parameter, Rasters):
            layers = run[parameter]
        for layer in layers:
            if layer is not None:
                yield from ((place, parameter.name) for place in _layer_places(layer))
