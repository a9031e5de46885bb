"""One execution of an algorithm: its parameters, log, progress and results."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, cast

from ..host.address import Address
from ..host.compat import in_model
from ..host.layers import Origin
from ..host.log import Log
from ..parameters.kinds import Parameter
from ..parameters.outputs import Destination
from ..writing.loading import Delivery
from ..writing.staging import Staging

T = TypeVar("T")


class Run:
    """`run[PARAMETER]` is that parameter's value.

    It is made on the main thread, and reads every parameter there. It keeps no layer, and uses no
    project, so that both may change while it works.
    """

    def __init__(self, algorithm: Any, values: Mapping[str, Any], context: Any) -> None:
        self.algorithm, self.log, self.staging = algorithm, Log(), Staging()
        self.results: dict[str, Any] = {value.name: None for value in algorithm.returned}
        self.deliveries: list[Delivery] = []
        #: How good the map is, in sentences, for a print layout.
        self.verdict = ""
        #: The datum shifts that the user chose, and the project to hand back to the main thread.
        self.operations, self.project = context.transformContext(), context.project()
        #: The working thread's own context, which holds the layers that are made in memory.
        self.context: Any = None
        #: In a model, the layers that its steps have made or read so far; else None.
        self.model_layers: list[Origin] | None = None
        if in_model(context):
            layers = context.temporaryLayerStore().mapLayers().values()
            self.model_layers = [Origin.of(layer) for layer in layers]
        self._read = {
            one.name: one.read(algorithm.parameterDefinition(one.name), values, context)
            for one in algorithm.declared()
        }

    def __contains__(self, parameter: Parameter[Any]) -> bool:
        return parameter.name in self._read

    def __getitem__(self, parameter: Parameter[T]) -> T:
        return cast(T, self._read[parameter.name])

    def __setitem__(self, output: Destination, address: Address) -> None:
        self._read[output.name] = address

    def about(self, field: Parameter[str], name: str) -> Run:
        """The same run for one of several fields. It shares the outputs, but not the results."""
        part = copy.copy(self)
        part._read, part.log = {**self._read, field.name: name}, self.log.about(name)
        part.results = dict(self.results)
        return part

    def optional(self, parameter: Parameter[T]) -> T | None:
        """The value of a parameter that this algorithm may not have."""
        return self[parameter] if parameter.name in self._read else None

    def text(self, parameter: Parameter[str]) -> str:
        """Free text without its outer spaces; empty if the algorithm has no such parameter."""
        return (self.optional(parameter) or "").strip()

    def arguments(self, *parameters: Parameter[Any]) -> dict[str, Any]:
        """Values by lower-case name, for an engine class whose settings are called the same."""
        return {parameter.name.lower(): self[parameter] for parameter in parameters}

    def wants(self, *outputs: Destination) -> bool:
        """Whether any of these outputs is to be written."""
        return any(self.optional(output) for output in outputs)

    def conclude(self, sentences: Sequence[str]) -> None:
        """Log the verdict on the map, and keep it for a print layout."""
        self.verdict = " ".join(sentences)
        self.log.mention(self.verdict)

    def give(self, name: str, value: float | str | None) -> None:
        """Return a number or text; a number that is not finite as null."""
        if isinstance(value, float):
            value = float(value) if math.isfinite(value) else None
        self.results[name] = value
