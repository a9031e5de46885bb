"""Each kind of parameter knows its QGIS definition and how to read its value."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Optional, TypeVar

from qgis import core

from ...engine.errors import KrigboxError
from ...engine.language import tr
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


Parameters = tuple[Parameter[Any], ...]


@dataclass(frozen=True, eq=False)
class Source(Parameter[Any]):
    """A vector layer with its selection and filter; None if not given."""

    polygons: bool = False
    optional: bool = True

    def define(self) -> Any:
        kind = compat.POLYGONS if self.polygons else compat.POINTS
        return core.QgsProcessingParameterFeatureSource(
            self.name, self.label, [kind], optional=self.optional
        )

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> Any:
        if self.optional and is_blank(values.get(self.name)):
            return None
        source = core.QgsProcessingParameters.parameterAsSource(definition, values, context)
        if source is None:
            raise KrigboxError(
                tr("The layer for {name} cannot be opened. Check its path.", name=self.name)
            )
        wanted = compat.POLYGON_GEOMETRY if self.polygons else compat.POINT_GEOMETRY
        unknown = not int(source.wkbType())
        if core.QgsWkbTypes.geometryType(source.wkbType()) != wanted and not unknown:
            raise KrigboxError(self._wrong_geometry(source))
        return source

    def _wrong_geometry(self, source: Any) -> str:
        if self.polygons:
            return tr("{name} has no polygons. Choose a polygon layer.", name=self.name)
        if source.wkbType() == compat.WKB_NONE:
            return tr(
                "{name} is a table without geometry. Make points from its coordinate columns with "
                "'Create points layer from table' first.",
                name=self.name,
            )
        return tr(
            "{name} holds lines or polygons, not points. Make points from it, for example with "
            "'Centroids', first.",
            name=self.name,
        )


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
    """The names of any number of fields of `INPUT`."""

    def define(self) -> Any:
        return core.QgsProcessingParameterField(
            self.name, self.label, None, "INPUT", allowMultiple=True, optional=True
        )

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> list[str]:
        parameters = core.QgsProcessingParameters
        reader = getattr(parameters, "parameterAsStrings", None) or parameters.parameterAsFields
        return [name for name in reader(definition, values, context) if name]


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


@dataclass(frozen=True, eq=False)
class Flag(Parameter[bool]):
    """On or off."""

    default: bool = False

    def define(self) -> Any:
        return core.QgsProcessingParameterBoolean(self.name, self.label, self.default)

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> bool:
        given = values.get(self.name)
        if not isinstance(given, str) or not given:
            return core.QgsProcessingParameters.parameterAsBoolean(definition, values, context)
        word = given.strip().lower()  # QGIS would take every word but `false` as true
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise KrigboxError(
                tr("{name} is '{value}'. Give true or false.", name=self.name, value=given)
            )
        return word in ("true", "yes", "on", "1")


class _KeyedEnum(core.QgsProcessingParameterEnum):
    """An index enum that lets keys through. `usesStaticStrings` would refuse the numbers."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return isinstance(value, (str, list)) or super().checkValueIsAcceptable(value, context)


@dataclass(frozen=True, eq=False)
class _Options(Parameter[T]):
    #: Labels by key. The order is public API: append, never insert.
    options: Mapping[str, str] = field(default_factory=dict)

    def _key(self, value: object) -> str:
        keys = list(self.options)
        text = str(value).strip().lower().removesuffix(".0")
        if text in keys:
            return text
        variants = [key for key in keys if key.startswith(f"{text}:")]
        if variants:
            return variants[0]
        if text.isdecimal() and int(text) < len(keys):
            return keys[int(text)]
        raise KrigboxError(
            tr(
                "{name} is '{value}'. Use one of these, or its number from 0: {keys}.",
                name=self.name,
                value=value,
                keys=", ".join(keys),
            )
        )

    def _keys(self, value: object) -> list[str]:
        parts = value if isinstance(value, list) else [value]
        items = [
            item for part in parts if not is_blank(part) for item in re.split("[,;]", str(part))
        ]
        return list(dict.fromkeys(self._key(item) for item in items))

    def precheck(self, value: object) -> None:
        if not isinstance(value, core.QgsProperty):
            self._keys(value)


@dataclass(frozen=True, eq=False)
class Choice(_Options[str]):
    """One of several options, read as its key. The default is the first unless given."""

    default: str = ""

    @property
    def default_key(self) -> str:
        """The key that holds when none is given."""
        return self.default or next(iter(self.options))

    def define(self) -> Any:
        index = list(self.options).index(self.default_key)
        return _KeyedEnum(self.name, self.label, list(self.options.values()), False, index)

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> str:
        value = evaluated(values.get(self.name), context)
        return self.default_key if is_blank(value) else self._key(value)


class Choices(_Options["list[str]"]):
    """Any number of options, read as their keys."""

    def define(self) -> Any:
        return _KeyedEnum(self.name, self.label, list(self.options.values()), True, None, True)

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> list[str]:
        return self._keys(evaluated(values.get(self.name), context))


class Extent(Parameter[Any]):
    """A rectangle with its own CRS, which may be invalid; None if not given."""

    def define(self) -> Any:
        return core.QgsProcessingParameterExtent(self.name, self.label, optional=True)

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> Any:
        given = values.get(self.name)
        if is_blank(given):
            return None
        parameters = core.QgsProcessingParameters
        box = parameters.parameterAsExtent(definition, values, context)
        if box.isEmpty() or not box.isFinite():
            raise KrigboxError(
                tr("{name} has no area. Give it as xmin,xmax,ymin,ymax [CRS].", name=self.name)
            )
        # For bare numbers QGIS answers with the project's CRS; they are in that of the output.
        bare = type(given) is core.QgsRectangle or (
            isinstance(given, str) and re.fullmatch(r"[-+.,\deE\s]+", given)
        )
        crs = parameters.parameterAsExtentCrs(definition, values, context)
        return core.QgsReferencedRectangle(
            box, core.QgsCoordinateReferenceSystem() if bare else crs
        )


class Raster(Parameter[Any]):
    """A raster layer; None if not given."""

    def define(self) -> Any:
        return core.QgsProcessingParameterRasterLayer(self.name, self.label, optional=True)

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> Any:
        if is_blank(values.get(self.name)):
            return None
        layer = core.QgsProcessingParameters.parameterAsRasterLayer(definition, values, context)
        return _opened(self.name, [layer], 1)[0]


class Rasters(Parameter["list[Any]"]):
    """Any number of raster layers."""

    def define(self) -> Any:
        return core.QgsProcessingParameterMultipleLayers(
            self.name, self.label, compat.RASTER, optional=True
        )

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> list[Any]:
        given = values.get(self.name)
        if is_blank(given):
            return []
        layers = core.QgsProcessingParameters.parameterAsLayerList(definition, values, context)
        return _opened(self.name, layers, len(given) if isinstance(given, list) else 1)


def _opened(name: str, layers: list[Any], expected: int) -> list[Any]:
    if len(layers) < expected or not all(isinstance(one, core.QgsRasterLayer) for one in layers):
        raise KrigboxError(tr("A raster for {name} cannot be opened. Check its path.", name=name))
    return layers
