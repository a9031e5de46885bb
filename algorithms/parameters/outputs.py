"""The kinds of output: files, each optional, and values for the modeler."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from qgis import core

from ...engine.language import tr
from ..host import compat
from .kinds import Parameter, evaluated, is_blank


@dataclass(frozen=True, eq=False)
class Destination(Parameter[str]):
    """Reads as the path to write to; empty if the output is skipped."""

    #: Whether the dialog creates it unless told otherwise.
    usual: bool = False

    def define(self) -> Any:
        raise NotImplementedError

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> str:
        if not self.given(values, context):
            return ""
        return core.QgsProcessingParameters.parameterAsOutputLayer(
            definition, values[self.name], context
        )

    def given(self, values: Mapping[str, Any], context: Any) -> str:
        """The destination as the user gave it."""
        value = values.get(self.name)
        if isinstance(value, core.QgsProcessingOutputLayerDefinition):
            value = value.sink
        value = evaluated(value, context)
        return "" if is_blank(value) else str(value)


class RasterOutput(Destination):
    """A raster file."""

    def define(self) -> Any:
        return core.QgsProcessingParameterRasterDestination(
            self.name, self.label, optional=True, createByDefault=self.usual
        )


@dataclass(frozen=True, eq=False)
class VectorOutput(Destination):
    """Features or a table. For memory or a database, it reads as `PROVIDER` and not as a path."""

    kind: Any = compat.POINTS
    PROVIDER = "provider:"

    def define(self) -> Any:
        return core.QgsProcessingParameterFeatureSink(
            self.name, self.label, self.kind, optional=True, createByDefault=self.usual
        )

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> str:
        given = values.get(self.name)
        target = self.given(values, context)
        scheme = target.partition(":")[0] if ":" in target else ""
        appends = (
            isinstance(given, core.QgsProcessingOutputLayerDefinition) and given.useRemapping()
        )
        if target == "TEMPORARY_OUTPUT" or (len(scheme) > 2 and scheme.isalnum()) or appends:
            return self.PROVIDER
        return super().read(definition, values, context)


class ReportOutput(Destination):
    """An HTML file, which QGIS offers in its results viewer."""

    def define(self) -> Any:
        return core.QgsProcessingParameterFileDestination(
            self.name, self.label, tr("HTML files") + " (*.html)", None, True, self.usual
        )

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> str:
        if not self.given(values, context):
            return ""
        return core.QgsProcessingParameters.parameterAsFileOutput(definition, values, context)


class FolderOutput(ReportOutput):
    """A folder, for a number of files that depends on the settings."""

    def define(self) -> Any:
        return core.QgsProcessingParameterFolderDestination(
            self.name, self.label, None, True, self.usual
        )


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
