"""Times as users have them: Qt's dates, text, years and plain numbers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from ...engine import KrigboxError
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..host.compat import is_null
from .notation import interpret

_EPOCH, _DAY = datetime(1970, 1, 1), timedelta(days=1)
_CLOCK = (
    r"(?:[T\s]+(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([AP]M)?\s*(?:Z|UTC|([-+]\d\d):?(\d\d)?)?)?"
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)" + _CLOCK, re.IGNORECASE)
_YEAR_LAST = re.compile(
    r"(\d\d?|[a-z]{3,9})[-/. ]+(\d\d?|[a-z]{3,9})[-/., ]+(\d{4})" + _CLOCK, re.IGNORECASE
)
_PACKED = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-2]\d|3[01])")
_PACKED_MONTH = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])")
_MONTH = re.compile(r"(\d{4})[-/](\d\d?)")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


@dataclass(frozen=True)
class Clock:
    """Dates count in days from 1970, and any number as it is."""

    #: `dates`, `years` or `numbers`.
    kind: str
    #: Where the year comes last, whether the day comes first; None if no text has shown it.
    day_first: bool | None = None

    @property
    def unit(self) -> str:
        """In words."""
        return {"dates": tr("days"), "years": tr("years"), "numbers": tr("time units")}[self.kind]

    def moment(self, time: float) -> datetime | None:
        """On the calendar, if it has a place there."""
        if self.kind == "dates":
            return _EPOCH + timedelta(seconds=round(86400 * time))
        if self.kind == "years" and 1 <= time < 9999:
            return datetime(int(time), 1, 1) + round(time % 1 * 365) * _DAY
        return None

    def name(self, time: float) -> str:
        """ISO text, or the number."""
        moment = self.moment(time) if self.kind == "dates" else None
        return moment.isoformat().removesuffix("T00:00:00") if moment else f"{time:.10g}"


def _text(item: Any) -> str:
    if is_null(item):
        return ""
    if hasattr(item, "toMSecsSinceEpoch"):  # a time without a zone is taken as it reads
        zoned = item.timeSpec() != type(item)().timeSpec()
        return (item.toUTC() if zoned else item).toString("yyyy-MM-dd HH:mm:ss.zzz")
    if hasattr(item, "daysTo"):
        return item.toString("yyyy-MM-dd")
    text = str(item).strip().removesuffix(".0")
    return "" if interpret(text).kind == "missing" else text


def _spelt_out(text: str) -> str:
    """`Jan 2005` with its day, and Excel's `31-Jan-05` with its century."""
    if short := re.fullmatch(r"(\d\d?[- ][A-Za-z]{3}[- ])(\d\d)", text):
        return short[1] + ("19" if int(short[2]) > 68 else "20") + short[2]
    return "1 " + text if re.fullmatch(r"[A-Za-z]{3,9}[- ]\d{4}", text) else text


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan


def _days(text: str, day_first: bool | None) -> float:
    """NaN if it is no date."""
    clock: Sequence[Any] = [None] * 6
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day, *clock = found.groups()
    elif found := _YEAR_LAST.fullmatch(text):
        day, month, year, *clock = found.groups()
        if day.isalpha() or (month.isdigit() and not day_first):
            day, month = month, day
    elif found := _PACKED.fullmatch(text) or _MONTH.fullmatch(text):
        year, month, day = (*found.groups(), "1")[:3]
    else:
        return np.nan
    hour, minute, second, noon, zone, zone_minutes = (one or "" for one in clock)
    try:
        number = _MONTHS.index(month[:3].lower()) + 1 if month.isalpha() else int(month)
        days = (datetime(int(year), number, int(day)) - _EPOCH) / _DAY
    except ValueError:
        return np.nan
    hours = int(hour) % 12 + 12 * (noon.upper() == "PM") if noon else int(hour or 0)
    minutes = (
        60 * (hours - int(zone or 0)) + int(minute or 0) - int(zone[:1] + (zone_minutes or "0"))
    )
    return days + (60 * minutes + _number(second or "0")) / 86400


def _day_first(texts: Sequence[str], known: bool | None, name: str) -> bool | None:
    found = [one for one in map(_YEAR_LAST.fullmatch, texts) if one and (one[1] + one[2]).isdigit()]
    shown = {int(one[1]) > 12 for one in found if max(int(one[1]), int(one[2])) > 12}
    doubtful = [one[0] for one in found if int(one[1]) != int(one[2])]
    if len(shown) > 1 or (doubtful and not shown and known is None):
        raise KrigboxError(
            tr(
                "In '{name}', the day and the month could be swapped, as in '{example}', and the "
                "other dates do not settle which comes first. Write them as 2005-01-31, or make "
                "a date field with to_date() and your format in the Field calculator.",
                name=name,
                example=doubtful[0],
            )
        )
    return next(iter(shown), known)


def read_times(items: Sequence[Any], name: str, clock: Clock | None = None) -> tuple[Array, Clock]:
    """NaN where there is none. With the samples' `clock`, they must be of its kind."""
    unique, rows = np.unique(list(map(_text, items)), return_inverse=True)
    texts = list(map(_spelt_out, unique.tolist()))
    if (not clock or clock.kind == "dates") and all(
        map(_PACKED_MONTH.fullmatch, filter(None, texts))
    ):
        texts = [text and text + "01" for text in texts]
    day_first = _day_first(texts, clock.day_first if clock else None, name)
    days = np.array([_days(text, day_first) for text in texts])
    numbers, given = np.array(list(map(_number, texts))), np.array(list(map(bool, texts)))
    if clock is None:
        dated = np.isfinite(days).sum() >= np.isfinite(numbers).sum() / 2
        years = ((numbers >= 1800) & (numbers <= 2200))[given].all()
        clock = Clock("dates" if dated else "years" if years else "numbers", day_first)
    times = days if clock.kind == "dates" else numbers
    if (wrong := given & ~np.isfinite(times)).any():
        raise KrigboxError(
            tr(
                "'{name}' holds {examples}, which cannot be read as {kind}. Write all times in one "
                "way: as dates with the whole year, such as 2005-01-31 or 2005-01-31 14:30, or as "
                "numbers.",
                name=name,
                examples=", ".join(f"'{one[:40]}'" for one in np.array(texts)[wrong][:3]),
                kind=tr("a date") if clock.kind == "dates" else tr("a number"),
            )
        )
    return times[rows], clock
