"""Hands each writer its path and its result, and returns the outputs to QGIS."""

from __future__ import annotations

import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from qgis import core

from ...engine.arrays import Array
from ...engine.language import tr
from ..host import compat
from ..parameters.maps import OUTPUT_REPORT
from ..parameters.outputs import VectorOutput
from ..parameters.samples import FIELD
from ..reading.features import Points
from ..reading.grid import Grid
from ..reports.page import Page
from ..writing.loading import dress
from ..writing.rasters import RasterFile
from ..writing.styles import Style
from ..writing.tables import Table, plain_table, point_table, write_table
from .run import Run

_GEOMETRIES = {compat.POINTS: compat.WKB_POINT, compat.POLYGONS: compat.WKB_MULTIPOLYGON}


def save_table(
    run: Run,
    output: VectorOutput,
    columns: Mapping[str, type],
    rows: Sequence[Sequence[Any]],
    shapes: Sequence[Any] | None = None,
    crs: Any = None,
    style: Style | None = None,
) -> None:
    """Write rows, with a geometry each if `shapes` are given. Does nothing if skipped."""
    if run[output]:
        kind = _GEOMETRIES.get(output.kind, compat.WKB_NONE)
        _save(run, output, plain_table(columns, rows, kind, shapes, crs), style)


def save_points(
    run: Run,
    output: VectorOutput,
    points: Points,
    columns: Mapping[str, Array],
    style: Style | None = None,
    reorder: bool = False,
) -> None:
    """Write input points with new columns. Does nothing if skipped."""
    if run[output]:
        _save(run, output, point_table(points, columns, reorder), style)


def _save(run: Run, output: VectorOutput, table: Table, style: Style | None) -> None:
    destination = run[output]

    def fill(values: Mapping[str, Any]) -> str:
        def open_sink(fields: Any, kind: Any, crs: Any, options: list[str]) -> Any:
            flags = core.QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
            return run.algorithm.parameterAsSink(
                values, output.name, run.context, fields, kind, crs, flags, {}, [], options
            )

        return write_table(open_sink, destination, table)

    title = output.label[:1].lower() + output.label[1:]
    height = -50 if table.kind == compat.WKB_NONE else 1 + (table.kind == compat.WKB_POINT)
    if destination == VectorOutput.PROVIDER:
        run.staging.last(lambda: present(run, output.name, fill(run.values), title, style, height))
    else:
        fill({output.name: str(run.staging.path(destination))})
        present(run, output.name, destination, title, style, height)


def open_raster(run: Run, destination: str, grid: Grid, names: list[str]) -> RasterFile:
    """A raster with a band for each name, which records how it was made."""
    known = {name: v for name, v in run.results.items() if name.startswith("FITTED") and v}
    facts = {"ALGORITHM": run.algorithm.id(), **run.settings(), **known}
    metadata = {f"KRIGBOX_{name}": value for name, value in facts.items()}
    return RasterFile(destination, grid, names, metadata, run.staging)


def save_report(run: Run, page: Page) -> None:
    """Close the page with the log and the settings, and write it."""
    run.log.tell(page.notes)
    settings, labels = run.settings(), {one.name: one.label for one in run.algorithm.declared()}
    page.close(
        run.log.notes,
        [(labels[name], name, value) for name, value in settings.items()],
        f"qgis_process run {run.algorithm.id()} -- {_arguments(run, settings)}",
    )
    text = page.html(f"{run.algorithm.displayName()}: {run[FIELD]}")
    run.staging.path(run[OUTPUT_REPORT]).write_text(text, encoding="utf-8", errors="replace")
    run.results[OUTPUT_REPORT.name] = run[OUTPUT_REPORT]


def present(
    run: Run, name: str, destination: str, title: str, style: Style | None, height: int
) -> None:
    """Return an output, and dress its layer if it is to be loaded. Greater heights lie on top."""
    if name:
        run.results[name] = destination
    if not run.context.willLoadLayerOnCompletion(destination):
        return
    details = run.context.layerToLoadOnCompletionDetails(destination)
    # A name that the user gave, as in a model, stays.
    if not name or details.name in ("", run.algorithm.parameterDefinition(name).description()):
        details.name = tr(
            "{field}: {title} ({method})",
            field=run[FIELD],
            title=title,
            method=run.algorithm.displayName(),
        )
        details.forceName = True
    dress(details, style, height, run.stack)


def _arguments(run: Run, settings: dict[str, str]) -> str:
    """A list is given to `qgis_process` by repeating its parameter."""
    lists = {
        one.name
        for one in run.algorithm.declared()
        if one.name in settings and isinstance(run[one], list)
    }
    return " ".join(
        f"{name}={shlex.quote(item)}"
        for name, value in settings.items()
        for item in (value.split(";") if name in lists else [value])
    )
