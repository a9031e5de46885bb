"""Splits a joint density into small conditional ones (Vecchia, 1988), in blocks.

Samples are put in random order and cut into levels, each twice the size of all before it.
A block is a compact group from one level, conditioned on its neighbours in earlier levels. Early
levels are sparse and see long distances; late ones see short distances. Capping the blocks per
level makes the cost grow only with the logarithm of the sample count.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Array, first_occurrences, nearest, search_tree, shuffled, slices, tiles
from ..support.progress import checkpoint
from ..support.remembered import remembered

_FIRST_LEVEL = 128
_RESPONSES = 48
_CONDITIONS = 48
_BLOCKS_PER_BATCH = 8


@dataclass(frozen=True, eq=False)
class Batch:
    """Blocks of one shape. Each row lists a block's conditioning samples, then its responses."""

    indices: Array
    conditions: int


@remembered
def conditional_blocks(points: Array, exact_up_to: int, most_per_level: int | None) -> list[Batch]:
    """The blocks for these points; a single one, the exact density, if they are few."""
    order = shuffled(points, 0)
    if len(points) <= max(exact_up_to, _FIRST_LEVEL):
        return [Batch(order[None, :], 0)]
    by_size = defaultdict(list)
    start = _FIRST_LEVEL
    while start < len(order):
        earlier, level = order[:start], order[start : 3 * start]
        tree = search_tree(points[earlier])
        for group in _response_groups(points[level], most_per_level):
            checkpoint()
            responses = level[group]
            conditions = earlier[_neighbours(tree, points[responses])]
            by_size[len(responses)].append(np.concatenate([conditions, responses]))
        start *= 3
    batches = [Batch(order[None, :_FIRST_LEVEL], 0)]
    for rows in by_size.values():
        batches += [
            Batch(np.array(rows[part]), _CONDITIONS)
            for part in slices(len(rows), _BLOCKS_PER_BATCH)
        ]
    return batches


def _response_groups(points: Array, most: int | None) -> list[Array]:
    if most is None or len(points) <= most * _RESPONSES:
        return tiles(points, _RESPONSES)
    # The points are in random order, so the first few are fair centres.
    tree = search_tree(points)
    taken = np.zeros(len(points), dtype=bool)
    groups: list[Array] = []
    for group in nearest(tree, points[: 3 * most], _RESPONSES)[1]:
        if len(groups) < most and not taken[group].any():
            taken[group] = True
            groups.append(group)
    return groups


def _neighbours(tree: object, responses: Array) -> Array:
    """Every response's nearest point, then every second nearest, and so on; then the centre's."""
    own = nearest(tree, responses, 4)[1].T.ravel()
    central = nearest(tree, responses.mean(axis=0, keepdims=True), _CONDITIONS)[1][0]
    candidates = np.concatenate([own, central])
    return candidates[first_occurrences(candidates)[:_CONDITIONS]]
