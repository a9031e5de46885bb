"""The samples of each class of a field."""

from __future__ import annotations

import numpy as np

from ...engine.support.arrays import Array
from ..host.compat import is_null
from .features import Points


def domain_rows(points: Points, field: str) -> dict[str, Array]:
    """The rows of each domain by name; none without a field.

    A domain that is itself called `all` gets quotation marks.
    """
    found: dict[str, list[int]] = {}
    for row, item in enumerate(points.columns[field] if field else ()):
        name = "NULL" if is_null(item) else '"all"' if item == "all" else str(item)
        found.setdefault(name, []).append(row)
    return {name: np.array(found[name]) for name in sorted(found)}
