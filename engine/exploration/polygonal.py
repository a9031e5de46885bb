"""Polygonal declustering: each sample weighs as much as the ground that is nearest to it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..support.arrays import Array, diameter, nearest, search_tree, slices, unit_box
from ..support.errors import KrigboxError
from ..support.language import tr
from ..support.packages import shapely_geometry, shapely_ops, shapely_prepared, spatial
from ..support.polygons import Rings
from ..support.progress import checkpoint

_NODES_PER_SAMPLE, _FEWEST_NODES, _MOST_NODES = 200, 1_000_000, 20_000_000


def boundary_of(points: Array, polygons: Sequence[Rings] | None = None) -> Any:
    """The union of the polygons; without any, the convex hull widened by half the mean spacing."""
    if polygons is not None:
        parts = [shapely_geometry.Polygon(rings[0], rings[1:]) for rings in polygons]
        return shapely_ops.unary_union(
            [part if part.is_valid else part.buffer(0) for part in parts]
        )
    try:
        corners = points[spatial.ConvexHull(points - points[0]).vertices]
    except RuntimeError:  # they lie on a line
        corners = points[np.lexsort(points.T)[[0, -1]]]
    hull = shapely_geometry.MultiPoint(corners.tolist()).convex_hull
    gap = max(np.sqrt(hull.area / len(points)), diameter(points) / len(points))
    return hull.buffer(gap / 2 or 1.0, join_style=2, cap_style=3, mitre_limit=1.5)


def rings_of(shape: Any) -> list[list[Array]]:
    """The polygons in a shapely geometry."""
    parts = [part for part in getattr(shape, "geoms", [shape]) if part.area > 0]
    return [[np.array(ring.coords) for ring in (p.exterior, *p.interiors)] for p in parts]


def _distinct(points: Array) -> tuple[Array, Array]:
    _, first, place = np.unique(unit_box(points), axis=0, return_index=True, return_inverse=True)
    return points[first], place.ravel()


def voronoi_cells(points: Array, boundary: Any) -> list[Any]:
    """Each point's cell within the boundary; points at one place have the same cell."""
    distinct, place = _distinct(points)
    centre = distinct.mean(axis=0)
    reach = 10 * diameter(np.vstack([distinct, np.reshape(boundary.bounds, (2, 2))]))
    # Four far points close the outer cells.
    far = reach * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    diagram = spatial.Voronoi(np.vstack([distinct - centre, far]))
    prepared, cells = shapely_prepared.prep(boundary), []
    for point, region in zip(distinct - centre, diagram.point_region):
        checkpoint()
        corners = diagram.vertices[diagram.regions[region]]
        corners = corners[np.argsort(np.arctan2(*(corners - point).T))]
        cell = shapely_geometry.Polygon(corners + centre)
        if not prepared.contains(cell):
            cell = (cell if cell.is_valid else cell.convex_hull).intersection(boundary)
        cells.append(cell)
    return [cells[index] for index in place]


def _shared(sizes: Array, place: Array) -> Array:
    """Weights with a mean of 1, split among samples at one place."""
    weights = sizes / np.bincount(place)[place]
    if not weights.any():
        raise KrigboxError(tr("The boundary has no area. Choose another mask."))
    return weights / weights.mean()


def area_weights(points: Array, areas: Array) -> Array:
    """Weights in proportion to the areas of `voronoi_cells`."""
    return _shared(areas, _distinct(points)[1])


def volume_weights(points: Array, boundary: Any) -> Array:
    """Weights from a fine 3D grid, each node of which counts for its nearest sample.

    The volume is the boundary, from half a vertical spacing below the samples to as much above.
    """
    distinct, place = _distinct(points)
    levels = np.unique(points[:, 2])
    margin = np.ptp(levels) / max(len(levels) - 1, 1) / 2
    nodes = np.clip(_NODES_PER_SAMPLE * len(distinct), _FEWEST_NODES, _MOST_NODES)
    layers = len(levels) * max(48 // len(levels), 1) if len(levels) <= 100 else 100
    heights = (
        levels[0] - margin + (np.arange(layers) + 0.5) / layers * (np.ptp(levels) + 2 * margin)
    )
    columns = _nodes_within(boundary, int(nodes // layers))
    tree, counts = search_tree(distinct), np.zeros(len(distinct))
    for height in heights:
        for rows in slices(len(columns), 50_000):
            checkpoint()
            grid = np.column_stack([columns[rows], np.full(rows.stop - rows.start, height)])
            counts += np.bincount(nearest(tree, grid, 1)[1][:, 0], minlength=len(distinct))
    return _shared(counts[place], place)


def _nodes_within(boundary: Any, count: int) -> Array:
    """About `count` nodes of a square grid, found row by row."""
    left, bottom, right, top = boundary.bounds
    step = min(np.sqrt(boundary.area / count), (top - bottom) / 2)
    across, nodes = np.arange(left + step / 2, right, step), [np.empty((0, 2))]
    for y in np.arange(bottom + step / 2, top, step):
        checkpoint()
        cut = boundary.intersection(shapely_geometry.LineString([(left, y), (right, y)]))
        for piece in getattr(cut, "geoms", [cut]):
            if piece.length:
                xs = across[(across >= piece.bounds[0]) & (across < piece.bounds[2])]
                nodes.append(np.column_stack([xs, np.full(len(xs), y)]))
    return np.vstack(nodes)
