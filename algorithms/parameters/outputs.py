"""The kinds of output: files, each optional, and values for the modeler."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Optional

from qgis import core

from ...engine.support.language import tr
from ..host import compat
from ..host.address import Address
from .kinds import Parameter, evaluated, is_blank

_TEMPORARY = "TEMPORARY_OUTPUT"


@dataclass(frozen=True, eq=False)
class Destination(Parameter[Optional[Address]]):
    """Reads as where to write; None if the output is skipped.

    QGIS's own readers would have the file loaded whether or not the run then succeeds.
    """

    #: Whether the dialog creates it unless told otherwise.
    usual: bool = False

    def define(self) -> Any:
        raise NotImplementedError

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> Address | None:
        given = values.get(self.name)
        if not isinstance(given, core.QgsProcessingOutputLayerDefinition):
            text = evaluated(given, context)
            given = core.QgsProcessingOutputLayerDefinition("" if is_blank(text) else str(text))
        text = evaluated(given.sink, context)
        if is_blank(text):
            return None
        address = Address(
            driver=compat.chosen_format(given),
            encoding=given.createOptions.get("fileEncoding") or context.defaultEncoding(),
            project=given.destinationProject,
            layer_name=given.destinationName,
        )
        return self._placed(address, str(text), given) or replace(
            address, path=self._path(definition, str(text), address.driver, context)
        )

    def _placed(self, address: Address, text: str, given: Any) -> Address | None:
        """The address, if the text is more than a path."""
        return None

    def _path(self, definition: Any, text: str, driver: str, context: Any) -> str:
        if text == _TEMPORARY:
            values = {self.name: text}
            return core.QgsProcessingParameters.parameterAsFileOutput(definition, values, context)
        if Path(text).suffix or Path(text).is_dir():
            return text
        endings = core.QgsRasterFileWriter.extensionsForFormat(driver) if driver else []
        return f"{text.rstrip('.')}.{next(iter(endings), definition.defaultFileExtension())}"


class RasterOutput(Destination):
    """A raster file."""

    def define(self) -> Any:
        return core.QgsProcessingParameterRasterDestination(
            self.name, self.label, optional=True, createByDefault=self.usual
        )

    def _placed(self, address: Address, text: str, given: Any) -> Address | None:
        return address.at(text)


@dataclass(frozen=True, eq=False)
class VectorOutput(Destination):
    """Features or a table."""

    kind: Any = compat.POINTS

    def define(self) -> Any:
        return core.QgsProcessingParameterFeatureSink(
            self.name, self.label, self.kind, optional=True, createByDefault=self.usual
        )

    def _placed(self, address: Address, text: str, given: Any) -> Address | None:
        in_file = address.at(text)
        scheme = text.partition(":")[0] if ":" in text else ""
        provided = text == _TEMPORARY or (len(scheme) > 2 and scheme.isalnum() and not in_file)
        if not provided and not given.useRemapping():
            return in_file
        sink = core.QgsProcessingOutputLayerDefinition(given)
        sink.sink, sink.destinationProject = core.QgsProperty.fromValue(text), None
        return replace(address, sink=sink)


class ReportOutput(Destination):
    """An HTML file, which QGIS offers in its results viewer."""

    def define(self) -> Any:
        return core.QgsProcessingParameterFileDestination(
            self.name, self.label, tr("HTML files") + " (*.html)", None, True, self.usual
        )


class FolderOutput(Destination):
    """A folder, for a number of files that depends on the settings."""

    def define(self) -> Any:
        return core.QgsProcessingParameterFolderDestination(
            self.name, self.label, None, True, self.usual
        )

    def _placed(self, address: Address, text: str, given: Any) -> Address | None:
        return None if text == _TEMPORARY else replace(address, path=text)


@dataclass(frozen=True)
class Value:
    """A number or text that a run always returns; null if there is none."""

    name: str
    label: str
    text: bool = False

    def define(self) -> Any:
        """A new QGIS definition."""
        kind = core.QgsProcessingOutputString if self.text else core.QgsProcessingOutputNumber
        return kind(self.name, self.label)
