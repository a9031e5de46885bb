"""A field of words or codes as numbered classes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...engine import KrigboxError
from ...engine.methods.classes import MOST_CLASSES
from ...engine.support.language import tr
from ..host.compat import is_null
from ..host.log import Log
from .features import Points
from .numbers import Numbers, Parsing

#: Not every word for a missing number: 'none' and 'unknown' may well be classes.
_NO_DATA = ("nan", "na", "n/a", "#n/a", "null", "-", "?")


def code_of(name: str) -> float | None:
    """The whole number that a class is called, if it is one."""
    with suppress(ValueError):
        return float(name) if float(name).is_integer() else None
    return None


def _names(points: Points, field: str, parsing: Parsing) -> list[str]:
    """Empty for a blank or the missing value. 3, 3.0 and ' 3' are one class."""

    def name(text: str) -> str:
        code = code_of(text)
        return text if code is None else "" if code == parsing.missing_value else f"{code:.0f}"

    texts = ["" if is_null(item) else " ".join(str(item).split()) for item in points.columns[field]]
    known = {text: name(text) for text in {*texts} if text.lower() not in _NO_DATA}
    return [known.get(text, "") for text in texts]


def class_names(points: Points, field: str, parsing: Parsing, log: Log) -> tuple[str, ...]:
    """In order. Names that differ only in their capitals are one class."""
    spellings = sorted(set(_names(points, field, parsing)) - {""}, reverse=True)
    names = list({name.casefold(): name for name in spellings}.values())
    if len(names) < len(spellings):
        log.inform(
            tr("Names in '{field}' that differ only in their capitals are one class.", field=field)
        )
    for name in (one for one in names if re.fullmatch(r"-9{3,}", one)):
        log.warn(
            tr(
                "'{name}' is used as a class. If it means no data, give it as MISSING_VALUE.",
                name=name,
            )
        )
    if len(names) > MOST_CLASSES:
        raise KrigboxError(
            tr(
                "'{field}' has {count:,} different values, and at most {most} classes are "
                "allowed. Choose a field of classes; or for a quantity, use ordinary kriging.",
                field=field,
                count=len(names),
                most=MOST_CLASSES,
            )
        )
    return tuple(
        sorted(names, key=lambda one: (code_of(one) is None, code_of(one) or 0, one.casefold()))
    )


def read_classes(points: Points, field: str, parsing: Parsing, classes: Sequence[str]) -> Numbers:
    """Each point's class by its place in `classes`, or one past their end if it is none of them."""
    numbers = {"": np.nan, **{name.casefold(): place for place, name in enumerate(classes)}}
    values = [numbers.get(name.casefold(), len(classes)) for name in _names(points, field, parsing)]
    return Numbers(np.array(values, dtype=float), np.zeros(len(points), dtype=bool), None)
