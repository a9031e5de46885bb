"""The user's own words as names of columns and files."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable

_RESERVED = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_LONGEST = 60


def distinct_names(
    words: Iterable[str], prefix: str = "", endings: tuple[str, ...] = ("",)
) -> list[str]:
    """Letters, digits and underscores that every system takes. With any of their `endings`, no two
    are the same, even but for capitals.
    """
    names: list[str] = []
    taken: set[str] = set()
    for word in words:
        stem = prefix + (re.sub(r"\W+", "_", word).strip("_")[:_LONGEST] or "field")
        stem += "_" * bool(_RESERVED.fullmatch(stem))
        tried = (stem + f"_{n}" * (n > 1) for n in itertools.count(1))
        names.append(
            next(t for t in tried if not taken & {(t + end).casefold() for end in endings})
        )
        taken |= {(names[-1] + end).casefold() for end in endings}
    return names
