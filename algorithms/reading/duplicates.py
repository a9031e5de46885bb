"""Finding and merging samples at one place."""

from __future__ import annotations

import numpy as np

from ...engine.support.arrays import Array, unit_box


def same_place(coordinates: Array) -> tuple[Array, Array]:
    """The first row at each distinct place, in input order, and each row's place.

    Places are compared to a billionth of the extent, which absorbs rounding in a reprojection.
    """
    rounded = unit_box(coordinates)
    order = np.lexsort(rounded.T)
    starts = np.r_[True, np.diff(rounded[order], axis=0).any(axis=1)]
    first = order[starts]
    place = np.empty(len(order), dtype=int)
    place[order] = np.argsort(np.argsort(first))[np.cumsum(starts) - 1]
    return np.sort(first), place


def merge_values(values: Array, place: Array, rule: str) -> Array:
    """One value per place: the `mean`, `median`, `minimum` or `maximum`."""
    counts = np.bincount(place)
    if rule == "mean":
        return np.bincount(place, values) / counts
    ordered, start = values[np.lexsort((values, place))], np.cumsum(counts) - counts
    if rule == "median":
        return (ordered[start + (counts - 1) // 2] + ordered[start + counts // 2]) / 2
    return ordered[start if rule == "minimum" else start + counts - 1]
