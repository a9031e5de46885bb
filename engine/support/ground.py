"""The ground that a survey covers, and how far it lies from the samples."""

from __future__ import annotations

import numpy as np

from .arrays import Array, by_place, diameter, groups, nearest, search_tree, shuffled, unit_box
from .packages import csgraph, spatial
from .remembered import remembered
from .thinning import gathered

#: Steps whose multiples fill a unit square evenly (the plastic number's powers).
_EVEN_STEPS = np.array([0.7548776662466927, 0.5698402909980532])
_MOST_PROBES = 2000


def _fan(points: Array) -> Array:
    """Triangles that fill the convex hull; none unless the points span a plane."""
    if points.shape[1] != 2 or len(points) < 3:
        return np.empty((0, 3, 2))
    scaled = unit_box(points)
    try:
        corners = spatial.ConvexHull(scaled).vertices
    except RuntimeError:
        return np.empty((0, 3, 2))
    ring = points[np.roll(corners, -np.lexsort(scaled[corners].T)[0])]
    return np.stack([np.broadcast_to(ring[0], ring[2:].shape), ring[1:-1], ring[2:]], axis=1)


def _areas(triangles: Array) -> Array:
    first, second = triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
    return np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2


def hull_area(points: Array) -> float:
    """The area of the convex hull; zero unless the points span a plane."""
    return float(_areas(_fan(points)).sum())


def within_hulls(parts: list[Array], count: int = 1000) -> Array:
    """Places spread evenly over the convex hulls of some sets of points.

    Where those have no area, the places lie between random pairs of the points.
    """
    triangles = np.concatenate([_fan(part) for part in parts])
    shares = (0.5 + np.arange(count)[:, None] * _EVEN_STEPS) % 1
    if not len(triangles):
        points = np.vstack(parts)
        ends = points[np.resize(shuffled(points, 0), count + 1)]
        return ends[:-1] + shares[:, :1] * np.diff(ends, axis=0)
    areas = np.cumsum(_areas(triangles))
    chosen = triangles[np.searchsorted(areas, (np.arange(count) + 0.5) / count * areas[-1])]
    shares = np.where(shares.sum(axis=1, keepdims=True) > 1, 1 - shares, shares)
    return chosen[:, 0] + np.einsum("ij,ijk->ik", shares, chosen[:, 1:] - chosen[:, :1])


def outside_hulls(parts: list[Array], places: Array) -> Array:
    """Which places lie outside the convex hull of every set of planar points."""
    outside = np.ones(len(places), dtype=bool)
    for part in filter(hull_area, parts):
        sides = spatial.ConvexHull(part - part[0]).equations
        heights = np.einsum("ij,kj->ik", places - part[0], sides[:, :2]) + sides[:, 2]
        outside &= heights.max(axis=1) > 1e-9 * diameter(part)
    return outside


@remembered
def separate_fields(points: Array) -> list[Array]:
    """The rows of each part of a survey, if they lie further apart than any of them is wide."""
    size, everything = diameter(points), [np.arange(len(points))]
    order = by_place(points)
    centres, labels = gathered(points, size / 50, order)
    apart = spatial.distance.cdist(points[centres], points[centres])
    count, part = csgraph.connected_components(apart < size / 8)
    if count == 1 or np.mean(np.bincount(part[labels])[part[labels]] < 3) > 0.2:
        return everything  # a sparse survey falls into single points, which are no fields
    parts = groups(part[labels])
    widest = max(diameter(points[rows]) for rows in parts)
    return parts if widest < apart[part[:, None] != part].min() else everything


@remembered
def sampled_ground(points: Array, count: int = 1000) -> Array:
    """Places spread evenly over a survey, but not over the land between its separate fields."""
    return within_hulls([points[rows] for rows in separate_fields(points)], count)


@remembered
def gaps_and_steps(points: Array, places: Array) -> tuple[Array, Array]:
    """The distance to the nearest sample from each place, and from some of the samples."""
    tree = search_tree(points)
    probes = points[shuffled(points, 0)[:_MOST_PROBES]] if len(points) > _MOST_PROBES else points
    return nearest(tree, places, 1)[0][:, 0], nearest(tree, probes, 2)[0][:, -1]


def crowded(points: Array) -> bool:
    """Whether the surveyed ground is twice as far from the samples as they are from each other."""
    if points.shape[1] != 2:
        return False
    gaps, steps = gaps_and_steps(points, sampled_ground(points))
    return bool(gaps.mean() > 2 * steps.mean())


@remembered
def on_lines(points: Array) -> bool:
    """Whether most samples lie in line with their two nearest, or crowd as on a ragged line."""
    if points.shape[1] != 2 or len(points) < 12:
        return False
    probes = points[shuffled(points, 0)[:_MOST_PROBES]]
    lengths, found = nearest(search_tree(points), probes, 3)
    if np.median(lengths[:, 1]) == 0:
        return False
    first, second = (points[found[:, rank]] - probes for rank in (1, 2))
    aligned = np.abs(np.einsum("ij,ij->i", first, second)) > 0.9 * lengths[:, 1] * lengths[:, 2]
    return bool(aligned.mean() > 0.7) or crowded(points)
