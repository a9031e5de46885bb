"""A parameter knows its QGIS definition and how to read its value. These are the plain kinds."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Generic, Optional, TypeVar

from qgis import core

from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ..host import compat

T = TypeVar("T")


def is_blank(value: object) -> bool:
    """Whether a raw parameter value stands for 'not given'."""
    return compat.is_null(value) or (isinstance(value, (str, list)) and not value)


def evaluated(value: Any, context: Any) -> Any:
    """A raw parameter value, or the result of its expression if it is data-defined."""
    if isinstance(value, core.QgsProperty):
        return value.value(context.expressionContext(), None)[0]
    return value


@dataclass(frozen=True, eq=False)
class Parameter(ABC, Generic[T]):
    """An input or output. `name` is public API."""

    name: str
    label: str
    help: str

    @abstractmethod
    def define(self) -> Any:
        """A new QGIS definition."""

    @abstractmethod
    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> T:
        """The value, or a refusal that says what is wrong with it."""

    def precheck(self, value: object) -> None:
        """Refuse a raw value in better words than QGIS's own check would."""

    def is_set(self, value: T) -> bool:
        """Whether a value that was read is other than the default."""
        return not is_blank(value) and value != getattr(self, "default", None)


Parameters = tuple[Parameter[Any], ...]


@dataclass(frozen=True, eq=False)
class Text(Parameter[str]):
    """Free text; empty if not given."""

    def define(self) -> Any:
        return core.QgsProcessingParameterString(self.name, self.label, optional=True)

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> str:
        return core.QgsProcessingParameters.parameterAsString(definition, values, context)


@dataclass(frozen=True, eq=False)
class Field(Text):
    """The name of a field of any type; empty if not given."""

    parent: str = "INPUT"
    optional: bool = True

    def define(self) -> Any:
        return core.QgsProcessingParameterField(
            self.name, self.label, parentLayerParameterName=self.parent, optional=self.optional
        )


@dataclass(frozen=True, eq=False)
class Fields(Parameter["list[str]"]):
    """The names of any number of fields of `parent`."""

    parent: str = "INPUT"
    optional: bool = True

    def define(self) -> Any:
        return core.QgsProcessingParameterField(
            self.name, self.label, None, self.parent, allowMultiple=True, optional=self.optional
        )

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> list[str]:
        parameters = core.QgsProcessingParameters
        reader = getattr(parameters, "parameterAsStrings", None) or parameters.parameterAsFields
        return [name for name in reader(definition, values, context) if name]


class _ListedString(core.QgsProcessingParameterString):
    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return isinstance(value, list) or super().checkValueIsAcceptable(value, context)


class Names(Parameter["list[str]"]):
    """A list, or text with semicolons between its items; empty if not given."""

    def define(self) -> Any:
        return _ListedString(self.name, self.label, optional=True)

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> list[str]:
        given = evaluated(values.get(self.name), context)
        parts = [] if is_blank(given) else given if isinstance(given, list) else [given]
        return [item.strip() for part in parts for item in str(part).split(";") if item.strip()]


@dataclass(frozen=True, eq=False)
class _Numeric(Parameter[T]):
    default: float | None = None
    minimum: float = -math.inf
    maximum: float = math.inf
    whole = False

    def define(self) -> Any:
        kind = compat.INTEGER if self.whole else compat.DOUBLE
        definition = core.QgsProcessingParameterNumber(
            self.name, self.label, kind, self.default, optional=self.default is None
        )
        if self.minimum > -math.inf:
            definition.setMinimum(self.minimum)
        if self.maximum < math.inf:
            definition.setMaximum(self.maximum)
        return definition

    def precheck(self, value: object) -> None:
        if is_blank(value) or not isinstance(value, (str, int, float)):
            return
        try:
            number = float(value)
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or (self.whole and number != int(number)):
            raise KrigboxError(
                tr("{name} is '{value}'. Give a whole number.", name=self.name, value=value)
                if self.whole
                else tr(
                    "{name} is '{value}'. Give a number, with a decimal point and no unit.",
                    name=self.name,
                    value=value,
                )
            )
        if not self.minimum <= number <= self.maximum:
            limit = self.minimum if number < self.minimum else self.maximum
            words = tr("at least") if number < self.minimum else tr("at most")
            raise KrigboxError(
                tr(
                    "{name} is {value:g}. Give a number of {words} {limit:g}.",
                    name=self.name,
                    value=number,
                    words=words,
                    limit=limit,
                )
            )

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> Any:
        value = evaluated(values.get(self.name), context)
        self.precheck(value)
        if is_blank(value):
            return self.default
        return int(float(value)) if self.whole else float(value)


class Number(_Numeric[float]):
    """A number with a default."""


class OptionalNumber(_Numeric[Optional[float]]):
    """A number, or None if left blank."""


class Integer(_Numeric[int]):
    """A whole number with a default."""

    whole = True


class OptionalInteger(_Numeric[Optional[int]]):
    """A whole number, or None if left blank."""

    whole = True


_TRUTHS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


class Normalizing:
    """For a definition that takes words which QGIS would misread when it copies a command."""

    def normal(self, value: Any) -> Any:
        """The value in the form that QGIS knows."""
        raise NotImplementedError

    def _ask(self, method: str, value: Any, *more: Any) -> Any:
        return getattr(super(), method)(self.normal(value), *more)

    def valueAsPythonString(self, value: Any, context: Any) -> Any:
        return self._ask("valueAsPythonString", value, context)

    def valueAsPythonComment(self, value: Any, context: Any) -> Any:
        return self._ask("valueAsPythonComment", value, context)

    def valueAsJsonObject(self, value: Any, context: Any) -> Any:
        return self._ask("valueAsJsonObject", value, context)

    def valueAsString(self, value: Any, context: Any) -> Any:
        return self._ask("valueAsString", value, context)

    def valueAsStringList(self, value: Any, context: Any) -> Any:
        return self._ask("valueAsStringList", value, context)


class _WordedBoolean(Normalizing, core.QgsProcessingParameterBoolean):
    def normal(self, value: Any) -> Any:
        return _TRUTHS.get(value.strip().lower(), value) if isinstance(value, str) else value


@dataclass(frozen=True, eq=False)
class Flag(Parameter[bool]):
    """On or off."""

    default: bool = False
    #: Whether a model may lack it, as one that was saved before it existed does.
    optional: bool = False

    def define(self) -> Any:
        return _WordedBoolean(self.name, self.label, self.default, self.optional)

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> bool:
        given = evaluated(values.get(self.name), context)
        if not isinstance(given, str) or not given:
            return core.QgsProcessingParameters.parameterAsBoolean(definition, values, context)
        word = given.strip().lower()  # QGIS would take every word but `false` as true
        if word not in _TRUTHS:
            raise KrigboxError(
                tr("{name} is '{value}'. Give true or false.", name=self.name, value=given)
            )
        return _TRUTHS[word]
