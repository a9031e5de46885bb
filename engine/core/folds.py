"""Folds, which depend on the locations and the seed and never on the values."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Array, compact_groups, shuffled, unit_box
from . import sizes

_BLOCKS_PER_FOLD = 3
_ONE_SPLIT_HELD = 1500


def random_folds(coordinates: Array, folds: int, seed: int = 0) -> Array:
    """A fold number from 0 for each sample, in folds of equal size."""
    labels = np.empty(len(coordinates), dtype=int)
    labels[shuffled(coordinates, seed)] = np.arange(len(coordinates)) % folds
    return labels


def inner_splits(coordinates: Array, seed: int, folds: int = 5) -> list[tuple[Array, Array]]:
    """Training and held-out rows for tuning inside a fit. At size, one split is evidence enough."""
    count = len(coordinates)
    if count > sizes.INNER_FOLDS:
        order = shuffled(coordinates, seed + 1)
        return [(np.sort(order[_ONE_SPLIT_HELD:]), np.sort(order[:_ONE_SPLIT_HELD]))]
    labels = random_folds(coordinates, min(folds, count), seed + 1)
    return [
        (np.flatnonzero(labels != k), np.flatnonzero(labels == k)) for k in range(labels.max() + 1)
    ]


def spatial_folds(coordinates: Array, folds: int, seed: int = 0) -> Array:
    """Compact blocks of equal count, dealt to the folds at random."""
    order = shuffled(coordinates, seed)
    blocks = compact_groups(unit_box(coordinates)[order], folds * _BLOCKS_PER_FOLD)
    labels = np.empty(len(coordinates), dtype=int)
    for turn, block in enumerate(np.random.default_rng(seed).permutation(len(blocks))):
        labels[order[blocks[block]]] = turn % folds
    return labels
