"""Options that are given by their key or by their number."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from qgis import core

from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from .kinds import Normalizing, Parameter, evaluated, is_blank

T = TypeVar("T")


class _KeyedEnum(Normalizing, core.QgsProcessingParameterEnum):
    """An index enum that lets keys through. `usesStaticStrings` would refuse the numbers."""

    def __init__(self, choice: _Options[Any], *settings: Any) -> None:
        super().__init__(choice.name, choice.label, list(choice.options.values()), *settings)
        self._choice = choice

    def normal(self, value: Any) -> Any:
        if isinstance(value, (str, list)) and value:
            with suppress(KrigboxError):
                indices = [
                    list(self._choice.options).index(key) for key in self._choice.keys(value)
                ]
                return indices if self.allowMultiple() or not indices else indices[0]
        return value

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

    def keys(self, value: object) -> list[str]:
        """The keys that a raw value names."""
        parts = value if isinstance(value, list) else [value]
        items = [
            item for part in parts if not is_blank(part) for item in re.split("[,;]", str(part))
        ]
        return list(dict.fromkeys(self._key(item) for item in items))

    def precheck(self, value: object) -> None:
        if not isinstance(value, core.QgsProperty):
            self.keys(value)


@dataclass(frozen=True, eq=False)
class Choice(_Options[str]):
    """One of several options, read as its key. The default is the first unless given."""

    default: str = ""
    #: Whether a model may lack it, as one that was saved before it existed does.
    optional: bool = False

    @property
    def default_key(self) -> str:
        """The key that holds when none is given."""
        return self.default or next(iter(self.options))

    def is_set(self, value: str) -> bool:
        return value != self.default_key

    def define(self) -> Any:
        index = list(self.options).index(self.default_key)
        return _KeyedEnum(self, False, index, self.optional)

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> str:
        value = evaluated(values.get(self.name), context)
        return self.default_key if is_blank(value) else self._key(value)


class Choices(_Options["list[str]"]):
    """Any number of options, read as their keys."""

    def define(self) -> Any:
        return _KeyedEnum(self, True, None, True)

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> list[str]:
        return self.keys(evaluated(values.get(self.name), context))
