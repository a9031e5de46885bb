"""One execution of an algorithm: its parameters, log, progress and results."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, TypeVar, cast

from qgis import core

from ..host.layers import file_of
from ..host.log import Log
from ..parameters.kinds import Parameter, evaluated, is_blank
from ..parameters.outputs import Destination
from ..writing.staging import Staging

T = TypeVar("T")


class Run:
    """`run[PARAMETER]` is that parameter's value."""

    def __init__(
        self, algorithm: Any, values: Mapping[str, Any], context: Any, feedback: Any
    ) -> None:
        self.algorithm, self.values, self.context = algorithm, values, context
        self.log = Log(feedback)
        self.staging = Staging()
        self.results: dict[str, Any] = {value.name: None for value in algorithm.returned}
        #: The height of each loaded layer, by its id.
        self.stack: dict[str, int] = {}
        self._declared: dict[str, Parameter[Any]] = {p.name: p for p in algorithm.declared()}
        self._read: dict[str, Any] = {}

    def __contains__(self, parameter: Parameter[Any]) -> bool:
        return parameter.name in self._declared

    def __getitem__(self, parameter: Parameter[T]) -> T:
        # Read once: a temporary output gets a new path with every reading.
        name = parameter.name
        if name not in self._read:
            definition = self.algorithm.parameterDefinition(name)
            self._read[name] = self._declared[name].read(definition, self.values, self.context)
        return cast(T, self._read[name])

    def optional(self, parameter: Parameter[T]) -> T | None:
        """The value of a parameter that this algorithm may not have."""
        return self[parameter] if parameter.name in self._declared else None

    def arguments(self, *parameters: Parameter[Any]) -> dict[str, Any]:
        """Values by lower-case name, for an engine class whose settings are called the same."""
        return {parameter.name.lower(): self[parameter] for parameter in parameters}

    def wants(self, *outputs: Destination) -> bool:
        """Whether any of these outputs is to be written."""
        return any(self.optional(output) for output in outputs)

    def give(self, name: str, value: float | str | None) -> None:
        """Return a number or text; a number that is not finite as null."""
        if isinstance(value, float):
            value = float(value) if math.isfinite(value) else None
        self.results[name] = value

    def settings(self) -> dict[str, str]:
        """Every input that has a value, as text that `qgis_process` takes."""
        shown = {}
        for name, parameter in self._declared.items():
            if not isinstance(parameter, Destination) and not is_blank(self[parameter]):
                shown[name] = self._shown(self[parameter], self.values.get(name))
        return shown

    def _shown(self, value: Any, given: Any) -> str:
        if isinstance(value, list):
            return ";".join(self._shown(item, item) for item in value)
        if isinstance(value, core.QgsReferencedRectangle):
            edges = (value.xMinimum(), value.xMaximum(), value.yMinimum(), value.yMaximum())
            crs = f" [{value.crs().authid()}]" if value.crs().isValid() else ""
            return ",".join(map(repr, edges)) + crs
        if isinstance(value, core.QgsProcessingFeatureSource):
            layer = self.layer_of(given)
            return value.sourceName() if layer is None else self._shown(layer, given)
        if isinstance(value, core.QgsMapLayer):
            # Only a file's path is shown: a database or web source may hold a password.
            return value.source() if file_of(value) else value.name()
        return str(value).lower() if isinstance(value, bool) else str(value)

    def layer_of(self, given: Any) -> Any:
        """The layer that a raw parameter value names, or None."""
        if isinstance(given, core.QgsProcessingFeatureSourceDefinition):
            given = given.source
        given = evaluated(given, self.context)
        if isinstance(given, str) and given:
            return core.QgsProcessingUtils.mapLayerFromString(given, self.context)
        return given if isinstance(given, core.QgsMapLayer) else None
