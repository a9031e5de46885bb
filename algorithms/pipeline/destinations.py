"""Checks every output before any work is done, and settles its place."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ..host import compat
from ..host.address import STYLE_TABLE, Address
from ..host.layers import Origin, RasterSource, VectorSource
from ..parameters.outputs import Destination, FolderOutput, RasterOutput, VectorOutput
from ..writing import databases
from ..writing.claims import Place, file_places, same_file, table_places
from ..writing.containers import opened_by, require_single_layer, require_table_name, table_name
from ..writing.failures import require_unlocked
from ..writing.formats import raster_driver, vector_driver
from ..writing.sinks import needs_geometry
from ..writing.staging import replaced_by
from .run import Run

_KINDS = {compat.POINTS: databases.POINTS, compat.POLYGONS: databases.POLYGONS}


def reserve_outputs(run: Run) -> None:
    """Refuse an output that cannot be written, or that would replace an input or another output."""
    for name, origin in _inputs(run):
        run.staging.claims.protect(name, origin)
    given = [(output, address) for output in run.algorithm.files if (address := run[output])]
    files = [address.file for _, address in given if address.path]
    # Those that name their layer come first, so that the others can keep clear of it.
    for output, address in sorted(given, key=lambda pair: not pair[1].table):
        if address.sink is not None:
            _reserve_sink(run, output, address)
        elif isinstance(output, FolderOutput):
            run.staging.prepare(address.file)
        elif address.in_database and isinstance(output, (RasterOutput, VectorOutput)):
            run.staging.prepare(address.file.parent)
            company = sum(same_file(address.file, other) for other in files) > 1
            run[output] = _reserve_layer(run, output, address, company)
        else:
            reserve_file(run, output.name, address)
        if address.path and isinstance(output, RasterOutput):
            raster_driver(address.file, address.driver)
        if address.path and isinstance(output, VectorOutput):
            driver = vector_driver(address.file)
            if driver == "FlatGeobuf" and output.kind == compat.TABLE:
                raise needs_geometry()


def reserve_file(run: Run, name: str, address: Address) -> None:
    """Take a whole file for the output `name`."""
    run.staging.prepare(address.file.parent)
    run.staging.claims.claim(name, file_places(address.file))
    for path in replaced_by(address.file):
        require_unlocked(path)
    require_single_layer(address.file)


def _reserve_sink(run: Run, output: Destination, address: Address) -> None:
    text = address.sink.sink.staticValue()
    places = table_places(text)
    if address.sink.useRemapping() and not places:  # it appends to a file
        named = address.at(text)
        places = [Place(named.file, named.table) if named else Place(Path(text))]
    run.staging.claims.claim(output.name, places)


def _reserve_layer(run: Run, output: Destination, address: Address, company: bool) -> Address:
    path, kind = address.file, databases.RASTER
    if not databases.is_database(path):
        require_unlocked(path)
    if isinstance(output, VectorOutput):
        kind = _KINDS.get(output.kind, databases.TABLE)
    (layers, owners), owner = databases.layers_in(path), databases.OWNER + output.name
    earlier = [Place(Path(one.path), one.table) for one in run.model_layers or () if one.table]

    def is_free(table: str) -> bool:
        place, key = Place(path, table), table.lower()
        taken = run.staging.claims.written(place) or any(map(place.overlaps, earlier))
        return not taken and (layers.get(key, kind), owners.get(key, owner)) == (kind, owner)

    names = (table_name(name, path) for name in _names(path.stem, output.name))
    table = table_name(address.table, path) or next(filter(is_free, names))
    raster, old = kind == databases.RASTER, layers.get(table.lower())
    require_table_name(table, raster)
    run.staging.claims.claim(output.name, [Place(path, table)])
    if old is not None and (old == databases.RASTER) != raster:
        raise KrigboxError(
            tr(
                "'{path}' has a layer '{table}' of another kind than {name}. Choose another name.",
                path=path,
                table=table,
                name=output.name,
            )
        )
    others = company or bool(set(layers) - {table.lower(), STYLE_TABLE})
    # QGIS does not find a table without geometry in an SQLite file, unless it is named. In a model,
    # a later step may add a layer.
    unlisted = kind == databases.TABLE and path.suffix.lower() == ".sqlite"
    shared = address.shared or others or unlisted or run.model_layers is not None
    address = replace(address, table=table, shared=shared, owner=owner, opened=opened_by(path))
    if others:
        _tell_of_layer(run, output.name, address, raster, old is not None)
    return address


def _names(stem: str, output: str) -> Iterator[str]:
    """A layer is named after its file; and after the output too, if that name is another's."""
    yield stem
    yield f"{stem}_{output.lower().removeprefix('output_')}"
    yield from (f"{stem}_{number}" for number in itertools.count(2))


def _tell_of_layer(run: Run, name: str, address: Address, raster: bool, replaces: bool) -> None:
    fields = {"name": name, "table": address.table, "file": address.file.name}
    run.log.inform(
        tr("{name} replaces the layer '{table}' of '{file}', and leaves the others.", **fields)
        if replaces
        else tr("{name} is added to '{file}' as the layer '{table}'.", **fields)
    )
    if raster and not replaces and address.opened.raster:
        run.log.inform(
            tr(
                "'{file}' now has several rasters, so its path alone no longer opens '{old}'. The "
                "open project is put right. Elsewhere, use {source}.",
                file=address.file.name,
                old=address.opened.raster,
                source=replace(address, table=address.opened.raster).source(True),
            )
        )


def _inputs(run: Run) -> Iterator[tuple[str, Origin]]:
    for parameter in run.algorithm.declared():
        value = run[parameter]
        for one in value if isinstance(value, list) else [value]:
            if isinstance(one, (RasterSource, VectorSource)):
                yield parameter.name, one.origin
            if isinstance(one, VectorSource):
                yield from ((parameter.name, origin) for origin in one.joined)
