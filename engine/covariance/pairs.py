"""Pairs of samples within a distance, in batches: all of them, or a fair sample at size."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core import sizes
from ..core.samples import Samples
from ..support.arrays import Array, nearest, search_tree, shuffled, slices, tiles
from ..support.packages import spatial

#: The samples in a group of close neighbours. A tile of all pairs has half as many.
_GROUP = 256


@dataclass(frozen=True)
class PairBatch:
    """Pairs between two groups of samples, or within one if `second` is None."""

    first: Array
    second: Array | None

    def distances(self, coordinates: Array) -> Array:
        """The distance of every pair."""
        if self.second is None:
            return spatial.distance.pdist(coordinates[self.first])
        return spatial.distance.cdist(coordinates[self.first], coordinates[self.second]).ravel()

    def differences(self, column: Array) -> Array:
        """The difference in `column` of every pair, in the order of `distances`."""
        own = column[self.first]
        if self.second is None:
            return np.subtract.outer(own, own)[np.triu_indices(len(own), 1)]
        return np.subtract.outer(own, column[self.second]).ravel()


def pair_batches(samples: Samples, cutoff: float, width: float) -> list[PairBatch]:
    """Batches that hold the pairs up to `cutoff`, none of them twice.

    At size, these are all pairs of a random subset. If that leaves few pairs in a first lag of
    the given width, pairs among the neighbours of some other samples are added.
    """
    coordinates = samples.coordinates
    if len(samples) <= sizes.ALL_PAIRS:
        return list(_all_pairs(coordinates, np.arange(len(samples)), cutoff))
    order = shuffled(coordinates, 0)
    subset, others = order[: sizes.ALL_PAIRS // 2], order[sizes.ALL_PAIRS // 2 :]
    batches = list(_all_pairs(coordinates, subset, cutoff))
    tree = search_tree(coordinates[subset])
    if tree.count_neighbors(tree, width) - len(subset) < 20_000:
        close = nearest(search_tree(coordinates[others]), coordinates[subset[:100]], _GROUP)[1]
        taken = np.zeros(len(others), dtype=bool)
        for row in close:
            batches.append(PairBatch(others[row[~taken[row]]], None))
            taken[row] = True
    return batches


def _all_pairs(coordinates: Array, rows: Array, cutoff: float) -> Iterator[PairBatch]:
    parts = [rows[tile] for tile in tiles(coordinates[rows], _GROUP // 2)]
    low = np.array([coordinates[part].min(axis=0) for part in parts])
    high = np.array([coordinates[part].max(axis=0) for part in parts])
    for index, part in enumerate(parts):
        yield PairBatch(part, None)
        gaps = np.maximum(np.maximum(low[:index] - high[index], low[index] - high[:index]), 0)
        near = np.flatnonzero(np.linalg.norm(gaps, axis=1) <= cutoff * (1 + 1e-12))
        for batch in slices(len(near), 4):
            yield PairBatch(part, np.concatenate([parts[other] for other in near[batch]]))
