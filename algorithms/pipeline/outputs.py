"""Hands each writer its path and its result, and returns the outputs to QGIS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from qgis import core

from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..host import compat
from ..host.address import Address
from ..parameters.maps import OUTPUT_METRICS, OUTPUT_REPORT, UNITS
from ..parameters.outputs import VectorOutput
from ..parameters.samples import FIELD, INPUT
from ..reading.canvas import Sheet
from ..reading.features import Points
from ..reports.page import Page
from ..reports.results import Outcome
from ..writing.failures import unwritable
from ..writing.grouping import Group
from ..writing.loading import Delivery
from ..writing.metrics import METRIC_COLUMNS, metric_row
from ..writing.rasters import RasterFile, holds_double_precision
from ..writing.sinks import REGENERATE_KEY, fields_of, fill_sink, keeps_geometry, write_table
from ..writing.styles import Style
from ..writing.tables import Table, plain_table, point_table
from .record import command_of, settings_of
from .run import Run

_GEOMETRIES = {compat.POINTS: compat.WKB_POINT, compat.POLYGONS: compat.WKB_MULTIPOLYGON}


def subject_of(run: Run) -> str:
    """What the run is about: its field, if it has one."""
    return (run[FIELD] or "Z") if FIELD in run else ""


def title_of(run: Run) -> str:
    """The name of its report."""
    return ": ".join(filter(None, (run.algorithm.displayName(), subject_of(run))))


def units_of(run: Run) -> str:
    """The unit of the values, if the user gave one."""
    return run.text(UNITS)


def group_of(run: Run) -> Group:
    """The group in which its layers arrive."""
    group = Group(title_of(run), run.verdict)
    if samples := run.optional(INPUT):
        group.samples_id, group.samples = samples.id, samples.origin
    return group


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
    if address := run[output]:
        kind = _GEOMETRIES.get(output.kind, compat.WKB_NONE)
        _save(run, output, address, plain_table(columns, rows, kind, shapes, crs), style)


def save_metrics(run: Run, outcome: Outcome) -> None:
    """Write a row for each of its validations. Does nothing if skipped."""
    rows = [metric_row(outcome.label, one) for one in outcome.validations]
    save_table(run, OUTPUT_METRICS, METRIC_COLUMNS, rows)


def save_points(
    run: Run,
    output: VectorOutput,
    points: Points,
    columns: Mapping[str, Array],
    style: Style | None = None,
    reorder: bool = False,
) -> None:
    """Write input points with new columns. Does nothing if skipped."""
    if address := run[output]:
        _save(run, output, address, point_table(points, columns, reorder), style)


def save_features(run: Run, output: VectorOutput, table: Table, style: Style | None) -> None:
    """Write a table that is ready. Does nothing if skipped."""
    if address := run[output]:
        _save(run, output, address, table, style)


def _save(
    run: Run, output: VectorOutput, address: Address, table: Table, style: Style | None
) -> None:
    points = core.QgsWkbTypes.geometryType(table.kind) == compat.POINT_GEOMETRY
    height = -50 if table.kind == compat.WKB_NONE else 1 + points
    title = output.label[:1].lower() + output.label[1:]

    def fill_provider() -> None:
        values, fields = {output.name: address.sink}, fields_of(table)
        try:
            sink, source = run.algorithm.parameterAsSink(
                values, output.name, run.context, fields, table.kind, table.crs, REGENERATE_KEY
            )
        except core.QgsProcessingException as error:
            raise unwritable(output.name, error) from error
        fill_sink(sink, table, output.name)
        _deliver(run, Delivery(address, source, False, output.name, title, style, height))

    if address.sink is not None:
        run.staging.last(fill_provider)
        return
    write_table(run.staging.path(address), address, table)
    style = style if keeps_geometry(address.file) else None
    _deliver(
        run, Delivery(address, address.source(False), False, output.name, title, style, height)
    )


def open_raster(
    run: Run,
    address: Address,
    canvas: Sheet,
    names: list[str],
    classes: Mapping[int, str] | None = None,
) -> RasterFile:
    """A raster with a band for each name, which records how it was made."""
    known = {name: v for name, v in run.results.items() if name.startswith("FITTED") and v}
    settings = {name: ";".join(texts) for name, texts in settings_of(run).items()}
    facts = {"ALGORITHM": run.algorithm.id(), **settings, **known}
    metadata = {f"KRIGBOX_{name}": value for name, value in facts.items()}
    metadata.update({f"KRIGBOX_CLASS_{code}": name for code, name in (classes or {}).items()})
    precise = canvas.precise and holds_double_precision(address, canvas.grid, run.staging)
    if canvas.precise and not precise:
        run.log.warn(
            tr(
                "The values are small differences on a large constant, and the format of '{name}' "
                "rounds them to seven digits. End the name in .tif, or subtract the constant.",
                name=address.file.name,
            )
        )
    file = RasterFile(address, canvas.grid, names, metadata, run.staging, precise)
    if classes:
        file.name_classes(classes)
    return file


def save_report(run: Run, page: Page) -> None:
    """Close the page with the log and the settings, and write it. Does nothing if skipped."""
    if address := run[OUTPUT_REPORT]:
        run.log.tell(page.notes)
        labels = {one.name: one.label for one in run.algorithm.declared()}
        page.close(run.log.notes, labels, command_of(run))
        text = page.html(title_of(run))
        try:
            run.staging.path(address).write_text(text, encoding="utf-8", errors="replace")
        except OSError as error:
            raise unwritable(address.path, error.strerror) from error
        run.results[OUTPUT_REPORT.name] = address.path


def deliver_raster(
    run: Run, name: str, address: Address, title: str, style: Style, height: int
) -> None:
    """Return a raster as the output `name`, if it has one. Greater heights lie on top."""
    _deliver(run, Delivery(address, address.source(True), True, name, title, style, height))


def _deliver(run: Run, delivery: Delivery) -> None:
    address = delivery.address
    if delivery.output:
        run.results[delivery.output] = delivery.source
        # A name that the user gave, as in a model, stays.
        if address.layer_name == run.algorithm.parameterDefinition(delivery.output).description():
            address = replace(address, layer_name="")
    name = f"{subject_of(run)} {delivery.name}".strip()
    run.deliveries.append(replace(delivery, address=address, name=name))
