"""Zones on a grid as connected patches, none of them too small to work."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict

import numpy as np

from ..support.arrays import Array
from ..support.packages import ndimage
from ..support.progress import checkpoint


def patches_of(zones: Array) -> Array:
    """A number from 1 for the cells of one zone that share edges; 0 where the zone is negative."""
    numbers = np.zeros(zones.shape, dtype=np.int32)
    for zone in range(zones.max() + 1):
        own = ndimage.label(zones == zone)[0]
        numbers += np.where(own, own + numbers.max(), 0).astype(np.int32)
    return numbers


def _borders(numbers: Array) -> dict[int, Counter[int]]:
    """For each patch, the number of cell edges that it shares with each other."""
    pairs = np.hstack([[one[:-1].ravel(), one[1:].ravel()] for one in (numbers, numbers.T)]).astype(
        np.int64
    )
    pairs = pairs[:, (pairs[0] != pairs[1]) & pairs.all(axis=0)]
    size = int(numbers.max()) + 1
    keys, counts = np.unique(pairs[0] * size + pairs[1], return_counts=True)
    borders: dict[int, Counter[int]] = defaultdict(Counter)
    for key, count in zip(keys.tolist(), counts.tolist()):
        borders[key // size][key % size] += count
        borders[key % size][key // size] += count
    return borders


def without_small_patches(zones: Array, areas: Array, least: float) -> Array:
    """The smallest first, each takes the zone with which it shares the most border.

    `areas` are the cells'. An island of data that is too small by itself stays so.
    """
    numbers = patches_of(zones)
    sizes = np.bincount(numbers.ravel(), np.broadcast_to(areas, zones.shape).ravel()).tolist()
    zone_of = np.full(len(sizes), -1)
    zone_of[numbers] = zones
    borders, owner = _borders(numbers), np.arange(len(sizes))
    queue = sorted((size, patch) for patch, size in enumerate(sizes) if patch and size < least)
    while queue:
        size, patch = heapq.heappop(queue)
        if owner[patch] != patch or size != sizes[patch] or not borders[patch]:
            continue
        checkpoint()
        shared: Counter[int] = Counter()
        for other, length in borders[patch].items():
            shared[zone_of[other]] += length
        zone = max(sorted(shared), key=shared.__getitem__)
        keeper, *joined = sorted(
            (o for o in borders[patch] if zone_of[o] == zone), key=lambda o: (-sizes[o], o)
        )
        for gone in (patch, *joined):
            owner[gone], sizes[keeper] = keeper, sizes[keeper] + sizes[gone]
            _hand_over(borders, gone, keeper)
        if sizes[keeper] < least:
            heapq.heappush(queue, (sizes[keeper], keeper))
    while (owner != owner[owner]).any():
        owner = owner[owner]
    return zone_of[owner][numbers]


def _hand_over(borders: dict[int, Counter[int]], gone: int, keeper: int) -> None:
    for other, length in borders.pop(gone).items():
        del borders[other][gone]
        if other != keeper:
            borders[other][keeper] += length
            borders[keeper][other] += length
