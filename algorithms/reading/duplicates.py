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
    low, high = _ranks(counts, rule)
    return (ordered[start + low] + ordered[start + high]) / 2


def merge_measurements(
    values: Array, errors: Array | None, place: Array, rule: str
) -> tuple[Array, Array | None]:
    """`merge_values`, with the error of each result. A mean weighs each value by its precision."""
    if errors is None:
        return merge_values(values, place, rule), None
    if rule == "mean":
        least = merge_values(errors, place, "minimum")
        weights = np.divide(least[place], errors, out=np.ones(len(errors)), where=errors > 0) ** 2
        total = np.bincount(place, weights)
        return np.bincount(place, weights * values) / total, least / np.sqrt(total)
    counts = np.bincount(place)
    order, start = np.lexsort((values, place)), np.cumsum(counts) - counts
    low, high = (order[start + rank] for rank in _ranks(counts, rule))
    merged = np.where(low == high, errors[low], np.hypot(errors[low], errors[high]) / 2)
    return merge_values(values, place, rule), merged


def _ranks(counts: Array, rule: str) -> tuple[Array, Array]:
    """Of the two values, or twice the one, whose mean is the median, minimum or maximum."""
    if rule == "median":
        return (counts - 1) // 2, counts // 2
    rank = (counts - 1) * (rule == "maximum")
    return rank, rank
