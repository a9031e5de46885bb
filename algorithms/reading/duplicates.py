"""Finding and merging samples at one place, or nearly."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine.support.arrays import (
    Array,
    mean_spacing,
    nearest,
    search_tree,
    shuffled,
    spacing,
    unit_box,
)
from ...engine.support.packages import csgraph, sparse
from ...engine.support.thinning import spaced

_SHARE_OF_SPACING, _MOST_REPLICATES = 0.02, 12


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


def replicates(coordinates: Array) -> tuple[Array, Array]:
    """`same_place`, with places joined that nearly coincide. Each is led by its lowest member."""
    first, place = same_place(coordinates)
    points = unit_box(coordinates[first])
    if len(points) < 4:
        return first, place
    tree = search_tree(points)
    pairs = tree.query_pairs(_tolerance(points, tree), output_type="ndarray")
    if not len(pairs):
        return first, place
    links = sparse.coo_matrix((np.ones(len(pairs)), pairs.T), (len(points),) * 2)
    joined = csgraph.connected_components(links, directed=False)[1]
    # A large group is a site that has detail of its own, or a whole survey beside a stray point.
    large = np.bincount(joined)[joined] > min(_MOST_REPLICATES, max(len(points) / 3, 2))
    joined = np.unique(np.where(large, -1 - np.arange(len(points)), joined), return_inverse=True)[1]
    order = np.lexsort((*points.T, joined))
    leaders = first[order[np.r_[True, np.diff(joined[order]) > 0]]]
    return np.sort(leaders), np.argsort(np.argsort(leaders))[joined[place]]


def _tolerance(points: Array, tree: Any) -> float:
    """A share of the spacing, if close pairs are a habit of the survey and not its luck."""
    closest = nearest(tree, points[shuffled(points, 0)[:5000]], 2)[0][:, -1]
    apart = float(np.median(closest))
    if np.quantile(closest, 0.3) < _SHARE_OF_SPACING * mean_spacing(points):
        order, apart = shuffled(points, 0), mean_spacing(points)
        for _ in range(2):  # replicates hide the spacing until they are thinned out
            kept = spaced(points, 2 * _SHARE_OF_SPACING * apart, order)
            enough = len(kept) * _MOST_REPLICATES >= len(points)
            apart = spacing(points[kept] if enough else points)
    near = np.count_nonzero(closest < _SHARE_OF_SPACING * apart)
    if near > 3 + 10 * _SHARE_OF_SPACING**2 * len(closest):
        return _SHARE_OF_SPACING * apart
    return apart * min(1e-3, 0.05 / np.sqrt(len(points)))  # no random survey has so close a pair


def merge_values(values: Array, place: Array, rule: str) -> Array:
    """One value per place: the `mean`, `median`, `minimum` or `maximum`."""
    counts = np.bincount(place)
    ordered, start = values[np.lexsort((values, place))], np.cumsum(counts) - counts
    if rule == "mean":
        return np.add.reduceat(ordered, start) / counts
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
