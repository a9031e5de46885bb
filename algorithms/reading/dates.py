"""Finds the field by which the readings at one place are of different dates."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ...engine.support.arrays import Array
from ...engine.support.progress import checkpoint
from ..host.compat import is_null
from .features import Points

_DATE = re.compile(
    r"\s*(\d{4}[-/.]\d\d?(?:[-/.]\d\d?)?"
    r"|\d\d?[-/. ](?:\d\d?|[^\W\d]{3,9})[-/. ]\d{2,4})(?:[T\s].*)?"
)
_NAMES_A_TIME = re.compile(
    r"year|^yr|date|jahr|datum|ann[eé]e|a[nñ]o$|fecha|season|camp", re.IGNORECASE
)
_MOST_READ = 2000


def _day(item: Any, name: str) -> str:
    """The day or year that an attribute holds; empty if it holds none."""
    if is_null(item):
        return ""
    if hasattr(item, "daysTo"):  # Qt's dates, with or without a time
        return item.toString("yyyy-MM-dd")
    text = str(item).removesuffix(".0")
    if re.fullmatch(r"(19|20)\d\d(\d{4})?", text) and _NAMES_A_TIME.search(name):
        return text
    written = _DATE.fullmatch(text) if isinstance(item, str) else None
    return written[1] if written and not re.fullmatch(r"\d+\.\d+", written[1]) else ""


def varying_date(points: Points, place: Array) -> str:
    """The first field whose dates differ at some place with several points; empty if none does."""
    shared = np.flatnonzero(np.bincount(place)[place] > 1)
    rows = shared[np.argsort(place[shared], kind="stable")][:_MOST_READ]
    wanted, names = (
        dict(zip(points.ids[rows].tolist(), place[rows].tolist())),
        points.source.fields.names(),
    )
    seen: list[set[tuple[int, str]]] = [set() for _ in names]
    for feature in points.source.features():
        checkpoint()
        if feature.id() in wanted:
            own = wanted.pop(feature.id())
            for days, name, item in zip(seen, names, feature.attributes()):
                if day := _day(item, name):
                    days.add((own, day))
        if not wanted:
            break
    return next((n for n, days in zip(names, seen) if len(days) > len({at for at, _ in days})), "")
