"""Points that keep a distance from each other, and the groups that gather round them."""

from __future__ import annotations

import numpy as np

from .arrays import Array, diameter, first_occurrences, nearest, search_tree, unit_box
from .progress import checkpoint


def spaced(points: Array, distance: float, order: Array) -> Array:
    """Rows over `distance` apart, with every other point near one. Those early in `order` win."""
    scaled, reach = unit_box(points)[order], max(distance / (diameter(points) or 1.0), 1e-6)
    # One candidate to a small box bounds the number of pairs, however dense the points.
    boxes = np.floor(scaled / (0.37 * reach)).astype(np.int64)
    keys = np.zeros(len(boxes), dtype=np.int64)
    for column in boxes.T:
        keys = keys * (column.max() + 1) + column
    candidates = first_occurrences(keys)
    early, late = search_tree(scaled[candidates]).query_pairs(reach, output_type="ndarray").T
    kept, open_ = np.zeros(len(candidates), dtype=bool), np.ones(len(candidates), dtype=bool)
    while open_.any():  # the result of taking them one by one, in a few rounds
        checkpoint()
        free = open_.copy()
        free[late] = False
        kept |= free
        open_ &= ~free
        open_[late[free[early]]] = False
        live = open_[early] & open_[late]
        early, late = early[live], late[live]
    return order[candidates[kept]]


def gathered(points: Array, distance: float, order: Array) -> tuple[Array, Array]:
    """The `spaced` rows, and for each point the number of the nearest of them."""
    centres, scaled = spaced(points, distance, order), unit_box(points)
    return centres, nearest(search_tree(scaled[centres]), scaled, 1)[1][:, 0]
