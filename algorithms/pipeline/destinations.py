"""Checks every output before any work is done, and settles its place."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ..host import compat
from ..host.address import Address
from ..host.layers import Origin, RasterSource, VectorSource
from ..parameters.outputs import Destination, FolderOutput, RasterOutput, VectorOutput
from ..writing import databases
from ..writing.claims import Place, file_places, same_file, table_places
from ..writing.containers import require_single_layer, table_name
from ..writing.failures import require_unlocked
from ..writing.formats import raster_driver, vector_driver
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
            vector_driver(address.file)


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
    """Its layer is named after the file; and after the output too, if that name is another's."""
    path, claims = address.file, run.staging.claims
    if not databases.is_database(path):
        require_unlocked(path)
    layers, kind = databases.layers_in(path), databases.RASTER
    if isinstance(output, VectorOutput):
        kind = _KINDS.get(output.kind, databases.TABLE)
    table = table_name(address.table or path.stem, path)
    taken = claims.written(Place(path, table)) or layers.get(table.lower(), kind) != kind
    if taken and not address.table:
        table = table_name(f"{path.stem}_{output.name.lower().removeprefix('output_')}", path)
    claims.claim(output.name, [Place(path, table)])
    if table.lower() in layers and (layers[table.lower()] == databases.RASTER) != (
        kind == databases.RASTER
    ):
        raise KrigboxError(
            tr(
                "'{path}' has a layer '{table}' of another kind than {name}. Choose another name.",
                path=path,
                table=table,
                name=output.name,
            )
        )
    others = company or bool(set(layers) - {table.lower()})
    if others:
        run.log.inform(
            tr(
                "{name} is the layer '{table}' of '{file}', whose other layers stay as they are.",
                name=output.name,
                table=table,
                file=path.name,
            )
        )
    # QGIS does not find a table without geometry in an SQLite file, unless it is named.
    unlisted = kind == databases.TABLE and path.suffix.lower() == ".sqlite"
    return replace(address, table=table, shared=address.shared or others or unlisted)


def _inputs(run: Run) -> Iterator[tuple[str, Origin]]:
    for parameter in run.algorithm.declared():
        value = run[parameter]
        for one in value if isinstance(value, list) else [value]:
            if isinstance(one, (RasterSource, VectorSource)):
                yield parameter.name, one.origin
            if isinstance(one, VectorSource):
                yield from ((parameter.name, origin) for origin in one.joined)
