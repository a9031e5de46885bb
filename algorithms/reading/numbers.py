"""A field of any type as numbers, with a count of everything that was not plainly one."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...engine.support.arrays import Array
from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ...engine.support.progress import checkpoint
from ..host.compat import is_null
from ..host.log import Log
from ..parameters.samples import BELOW_LIMIT
from .features import Points
from .notation import Written, interpret, meaning_of_flag

_SHARE_OF_LIMIT = {"half": 0.5, "limit": 1.0, "zero": 0.0, "skip": math.nan, "censored": 1.0}


@dataclass(frozen=True)
class Parsing:
    """The rules for values that are not plain numbers, by the keys of their parameters."""

    below_limit: str
    missing_value: float | None
    decimal: str

    @property
    def substituting(self) -> Parsing:
        """The rules for a field whose limits nothing can treat as censored."""
        return replace(self, below_limit="half") if self.below_limit == "censored" else self


@dataclass(frozen=True, eq=False)
class Numbers:
    """Values, NaN where there is none, and which of them were written as a limit."""

    values: Array
    censored: Array
    #: -1 or 1 where the value is still that limit, and the truth below or above it.
    bounds: Array | None


def read_numbers(points: Points, name: str, parsing: Parsing, log: Log, flags: str = "") -> Numbers:
    """The field's values under the given rules, and under any field of laboratory flags."""
    raw = points.columns[name]
    plain = np.array([type(item) in (float, int, bool) for item in raw], dtype=bool)
    values = np.full(len(raw), np.nan)
    values[plain] = raw[plain].astype(float)
    kinds = np.full(len(raw), "", dtype=object)
    rows = np.array([row for row in np.flatnonzero(~plain) if not is_null(raw[row])], dtype=int)
    if len(rows):
        values[rows], kinds[rows] = _TextColumn(points.take(rows), name, log).read(parsing.decimal)
    if flags:
        flagged = _read_flags(points, flags)
        kinds = np.where((flagged == "number") | np.isnan(values), kinds, flagged)
        values[flagged == "missing"] = np.nan
    values[~np.isfinite(values)] = np.nan
    code = parsing.missing_value
    if code is not None:  # with room for a code that was stored in single precision
        values[np.isclose(values, code, rtol=1e-7, atol=0)] = np.nan
    below, above = kinds == "below", kinds == "above"
    values[below] *= _SHARE_OF_LIMIT[parsing.below_limit]
    _count(log, name, kinds, parsing.below_limit)
    bounded = parsing.below_limit == "censored" and (below | above).any()
    return Numbers(values, below | above, 1.0 * above - below if bounded else None)


def _read_flags(points: Points, name: str) -> Array:
    texts = ["" if is_null(item) else str(item) for item in points.columns[name]]
    meanings = {text: meaning_of_flag(text) for text in set(texts)}
    kinds = np.array([meanings[text] for text in texts], dtype=object)
    if "invalid" in meanings.values():
        raise KrigboxError(
            tr(
                "Some entries of '{name}' are no known detection flag ({examples}). Use <, U, ND, "
                "1 or true below a limit, > above one, and a blank, 0 or false for a measurement.",
                name=name,
                examples=points.examples(kinds == "invalid", texts),
            )
        )
    return kinds


def holds_words(points: Points, name: str) -> bool:
    """Whether most of a field's distinct texts are no numbers, as with class names."""
    texts = {str(item) for item in points.columns[name] if isinstance(item, (str, bool))}
    kinds = [interpret(text).kind for text in texts]
    return kinds.count("invalid") > 0 and kinds.count("invalid") >= kinds.count("number")


def _count(log: Log, name: str, kinds: Array, below_limit: str) -> None:
    below, above, undetected = (int((kinds == k).sum()) for k in ("below", "above", "undetected"))
    if below:
        rule = BELOW_LIMIT.options[below_limit].lower()
        log.inform(
            tr(
                "{count} value(s) of '{name}' are below a detection limit: {rule}.",
                count=below,
                name=name,
                rule=rule,
            )
        )
    if above and below_limit == "censored":
        log.inform(
            tr("{count} value(s) of '{name}' are censored above a limit.", count=above, name=name)
        )
    elif above:
        log.inform(
            tr(
                "{count} value(s) of '{name}' are above a limit, and read as that limit.",
                count=above,
                name=name,
            )
        )
    if below > 0.15 * len(kinds) and below_limit != "censored":
        log.inform(tr("With so many below a limit, BELOW_LIMIT=censored gives a truer map."))
    if undetected:
        log.warn(
            tr(
                "{count} value(s) of '{name}' say 'not detected' or the like without a limit, and "
                "are skipped. If they are low values, that biases the map upwards: write them "
                "with their limit, as in <0.5.",
                count=undetected,
                name=name,
            )
        )


def _as_text(item: Any) -> str:
    return item.toString() if hasattr(item, "toString") else str(item)  # Qt's dates and times


class _TextColumn:
    """Texts are read as a column, because one value may settle the decimal mark of the rest."""

    def __init__(self, points: Points, name: str, log: Log) -> None:
        self._log, self._points, self._name = log, points, name
        self._texts = [_as_text(item) for item in points.columns[name]]
        self._written: dict[str, Written] = {}
        for text in set(self._texts):
            checkpoint()
            self._written[text] = interpret(text)

    def read(self, given: str) -> tuple[list[float], list[str]]:
        """The value and the kind of each text, under the `given` decimal mark."""
        self._refuse(
            {t for t, one in self._written.items() if one.kind == "invalid"},
            tr("are not numbers"),
            tr(
                "Correct them, remove units and notes, or choose another field. For classes, use "
                "'Class kriging'."
            ),
        )
        if given != "auto":
            self._refuse(
                {
                    t
                    for t, one in self._written.items()
                    if one.readings and given not in one.readings
                },
                tr("do not fit the chosen decimal mark"),
                tr("Change DECIMAL, or correct them."),
            )
        mark = self._mark() if given == "auto" else given
        numbers = {
            text: one.readings.get(mark, next(iter(one.readings.values()), math.nan))
            for text, one in self._written.items()
        }
        count = sum(bool(self._written[text].readings) for text in self._texts)
        self._log.inform(
            tr("{count} value(s) of '{name}' were read from text.", count=count, name=self._name)
        )
        return [numbers[t] for t in self._texts], [self._written[t].kind for t in self._texts]

    def _mark(self) -> str:
        readings = {text: one.readings for text, one in self._written.items() if one.readings}
        proven = {mark for one in readings.values() if len(one) == 1 for mark in one}
        doubtful = {text for text, one in readings.items() if len(set(one.values())) > 1}
        if len(proven) == 1:
            return proven.pop()
        if doubtful and len(doubtful) == len(readings) and all("." in text for text in doubtful):
            # Every value with exactly three decimals is how programs print numbers.
            self._log.warn(
                tr(
                    "The point in '{name}' is read as a decimal mark. If it separates thousands, "
                    "set DECIMAL to comma.",
                    name=self._name,
                )
            )
            return "point"
        self._refuse(
            doubtful,
            tr("are ambiguous, since the mark in them may be decimal or may separate thousands"),
            tr("Set DECIMAL (the decimal mark in text) to point or comma."),
        )
        return "point"

    def _refuse(self, texts: set[str], problem: str, remedy: str) -> None:
        if texts:
            rows = np.array([text in texts for text in self._texts])
            raise KrigboxError(
                tr(
                    "{count} value(s) of '{name}' {problem} ({examples}). {remedy}",
                    count=rows.sum(),
                    name=self._name,
                    problem=problem,
                    examples=self._points.examples(rows, self._texts),
                    remedy=remedy,
                )
            )
