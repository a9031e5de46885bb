"""A run's settings as text, for its report and its rasters."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis import core

from ...engine.support.language import tr
from ..host.layers import RasterSource, VectorSource
from ..parameters.kinds import is_blank
from ..parameters.outputs import Destination
from ..parameters.samples import CATEGORICAL, COVARIATES
from ..reports.command import Command
from .run import Run


def settings_of(run: Run) -> dict[str, list[str]]:
    """Every input that has a value, as texts that `qgis_process` takes."""
    found = {name: list(map(_text, values)) for name, values in _given(run)}
    if CATEGORICAL.name in found:  # outside the project, a raster is known by its file's name
        files = {r.name.lower(): Path(r.origin.path).stem for r in run[COVARIATES] if r.origin.path}
        names = [name.strip() for name in re.split("[,;]", run[CATEGORICAL])]
        found[CATEGORICAL.name] = [",".join(files.get(name.lower(), name) for name in names)]
    return found


def command_of(run: Run) -> Command:
    """What repeats the run, and what that cannot carry."""
    lacking = []
    for name, values in _given(run):
        for layer in (one for one in values if isinstance(one, (RasterSource, VectorSource))):
            parts = layer.origin.additions
            if not layer.origin.address or _temporary(layer.origin.path):
                parts = (tr("the layer itself, which is temporary or not a file"),)
            lacking += [f"{name} ({layer.name}): {part}" for part in parts]
    if run.operations.coordinateOperations():
        lacking.append(tr("The project's choice of datum transformations"))
    return Command(run.algorithm.id(), settings_of(run), lacking)


def _temporary(path: str) -> bool:
    return Path(core.QgsProcessingUtils.tempFolder()) in Path(path).parents


def _given(run: Run) -> Iterator[tuple[str, list[Any]]]:
    for parameter in run.algorithm.declared():
        value = run[parameter]
        if not isinstance(parameter, Destination) and not is_blank(value):
            yield parameter.name, value if isinstance(value, list) else [value]


def _text(value: Any) -> str:
    if isinstance(value, core.QgsReferencedRectangle):
        edges = (value.xMinimum(), value.xMaximum(), value.yMinimum(), value.yMaximum())
        crs = value.crs()
        named = f" [{crs.authid() or 'PROJ:' + crs.toProj()}]" if crs.isValid() else ""
        return ",".join(map(repr, edges)) + named
    if isinstance(value, (RasterSource, VectorSource)):
        return value.origin.address or value.name
    return str(value).lower() if isinstance(value, bool) else str(value)
