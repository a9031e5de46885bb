"""The array type used throughout, and small operations on arrays of points."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .packages import spatial
from .parallel import quiet_map
from .progress import checkpoint

if TYPE_CHECKING:
    Array = np.ndarray[Any, np.dtype[Any]]
else:  # numpy 1.20 has no generic array type
    Array = np.ndarray

_CLUMP, _QUERIED_AT_ONCE = 50, 16_384


def slices(count: int, size: int) -> list[slice]:
    """Consecutive slices of at most `size` that cover `count` items."""
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def groups(labels: Array) -> list[Array]:
    """The indices of each distinct label, in the order of the labels."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


def first_occurrences(values: Array) -> Array:
    """The index at which each distinct value first stands, in rising order."""
    return np.sort(np.unique(values, return_index=True)[1])


def ragged(counts: Array) -> tuple[Array, Array]:
    """For lists of these lengths, laid end to end: each item's list, and its place in that."""
    which = np.repeat(np.arange(len(counts)), counts)
    return which, np.arange(len(which)) - (np.cumsum(counts) - counts)[which]


def diameter(points: Array) -> float:
    """The diagonal of the bounding box. numpy is far quicker at one column than across several."""
    return float(np.linalg.norm([np.ptp(column) for column in points.T]))


def search_tree(points: Array) -> Any:
    """A k-d tree, split at midpoints because those build twice as fast as medians."""
    checkpoint()
    return spatial.cKDTree(points, balanced_tree=False)


def nearest(tree: Any, points: Array, count: int, radius: float = np.inf) -> tuple[Array, Array]:
    """Distances and indices of the nearest `count` points, always in two dimensions."""
    count = min(count, tree.n)
    query = partial(tree.query, k=count, distance_upper_bound=radius)
    if len(points) > _QUERIED_AT_ONCE:
        parts = quiet_map(query, np.array_split(points, 2 * len(points) // _QUERIED_AT_ONCE))
        distances, indices = map(np.concatenate, zip(*parts))
    else:
        distances, indices = query(points)
    return distances.reshape(len(points), count), indices.reshape(len(points), count)


def without_own(own: Array, found: Array, table: Array) -> Array:
    """`table` less each row's column where `found` is its `own` index, or else less its last."""
    order = np.argsort(found == own[:, None], axis=1, kind="stable")
    return np.take_along_axis(table, order[:, :-1], axis=1)


def spacing(points: Array) -> float:
    """The median distance from a point to its nearest distinct neighbour."""
    probes = points[:: max(1, len(points) // 2000)]
    distances = nearest(search_tree(points), probes, 2)[0][:, -1]
    distances = distances[distances > 0]
    return float(np.median(distances)) if len(distances) else diameter(points)


def mean_spacing(points: Array) -> float:
    """About the distance between points, were they spread evenly."""
    return diameter(points) * len(points) ** (-1 / points.shape[1])


def unit_box(points: Array) -> Array:
    """Points scaled to a diameter of 1 and rounded, so that ties break alike in any unit."""
    scaled = (points - [column.min() for column in points.T]) / (diameter(points) or 1.0)
    return np.round(scaled * 2.0**30) / 2.0**30


def by_place(points: Array) -> Array:
    """An order that depends on the locations alone, in any unit."""
    checkpoint()
    scaled = unit_box(points)
    if points.shape[1] != 2:
        return np.lexsort(scaled.T)
    # The same order from one key, which costs almost nothing if they are in that order already.
    across, along = (scaled.T * 2.0**30).astype(np.int64)
    return np.argsort(along * 2**31 + across, kind="stable")


def shuffled(points: Array, seed: int) -> Array:
    """A random order that depends on the locations and the seed, not on the order of rows."""
    return by_place(points)[np.random.default_rng(seed).permutation(len(points))]


def clumps(points: Array, most: int, seed: int) -> Array:
    """The rows of all the points, or of about `most` in random clumps, which share neighbours."""
    if len(points) <= most:
        return np.arange(len(points))
    centres = points[shuffled(points, seed)[: max(most // _CLUMP, 1)]]
    return np.unique(nearest(search_tree(points), centres, min(_CLUMP, most))[1])


def compact_groups(points: Array, count: int) -> list[Array]:
    """Indices of `count` spatially compact groups of nearly equal size."""
    found = []
    pending = [(np.arange(len(points)), min(count, len(points)))]
    while pending:
        indices, parts = pending.pop()
        if parts <= 1:
            found.append(indices)
            continue
        columns = [column[indices] for column in points.T]
        order = indices[np.argsort(max(columns, key=np.ptp), kind="stable")]
        first = parts // 2
        cut = len(indices) * first // parts
        pending += [(order[cut:], parts - first), (order[:cut], first)]
    return found


def tiles(points: Array, size: int) -> list[Array]:
    """Indices of compact groups of at most `size` points."""
    return compact_groups(points, -(-len(points) // size))


def weighted_quantiles(values: Array, weights: Array, probabilities: Array) -> Array:
    """Quantiles that place each value at the middle of its own weight."""
    order = np.argsort(values, kind="stable")
    ordered = weights[order] / weights.max()  # equal weights then add up without rounding
    positions = np.cumsum(ordered) - ordered / 2
    return np.interp(probabilities * ordered.sum(), positions, values[order])
