"""Checks every output before any work is done."""

from __future__ import annotations

import os
from pathlib import Path

from qgis.core import QgsVectorFileWriter

from ...engine.errors import KrigboxError
from ...engine.language import tr
from ..parameters.kinds import Raster, Rasters, Source
from ..parameters.outputs import FolderOutput, RasterOutput, VectorOutput
from ..run import Run, file_of
from .formats import raster_driver
from .staging import unwritable


def prepare_destinations(run: Run) -> None:
    """Refuse an output that cannot be written, or that would replace an input or another output."""
    taken = _input_files(run)
    for output in run.algorithm.files:
        destination = run[output]
        if not destination or destination == VectorOutput.PROVIDER:
            continue
        path = Path(destination)
        if isinstance(output, FolderOutput):
            run.staging.path(path / "any")
            continue
        if path.resolve() in taken:
            raise KrigboxError(
                tr(
                    "{name} would replace '{path}', which is also {other}. Choose another file.",
                    name=output.name,
                    path=path,
                    other=taken[path.resolve()],
                )
            )
        taken[path.resolve()] = output.name
        run.staging.path(path)
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise KrigboxError(unwritable(path, tr("it is a folder or is read-only")))
        if isinstance(output, RasterOutput):
            raster_driver(path)
        if isinstance(output, VectorOutput) and not QgsVectorFileWriter.driverForExtension(
            path.suffix
        ):
            raise KrigboxError(
                tr("'{path}' has no known vector format. End it in .gpkg or .csv.", path=path)
            )


def _input_files(run: Run) -> dict[Path, str]:
    files = {}
    for parameter in run.algorithm.declared():
        layers = []
        if isinstance(parameter, Source) and run[parameter] is not None:
            layers = [run.layer_of(run.values.get(parameter.name))]
        elif isinstance(parameter, Raster):
            layers = [run[parameter]]
        elif isinstance(parameter, Rasters):
            layers = run[parameter]
        for layer in layers:
            if layer is not None and file_of(layer):
                files[Path(file_of(layer)).resolve()] = parameter.name
    return files
