"""Folds that hold samples out as far from the rest as the mapped places are from any sample.

This is nearest-neighbour distance matching for k folds (Linnenbrink et al., 2024): samples leave in
compact groups, whose size is searched. Like all folds, they never depend on the values.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Array, diameter, nearest, search_tree, shuffled
from ..support.ground import gaps_and_steps
from ..support.thinning import gathered
from . import sizes
from .samples import FEWEST_SAMPLES

#: Single samples will do unless the places are this many times further from their nearest.
_LEAST_EXCESS = 1.15
#: A sample in a gap of its own line is pinned from both sides, as a place beside the line is not.
#: On made-up surveys, their errors agree when it is this many times as far from its nearest.
_ALLOWANCE = 1.3
_LARGEST_FOLD, _HALVINGS, _PROBES = 0.6, 7, 2000


@dataclass(frozen=True, eq=False)
class Matching:
    """A fold for every sample; None if single samples are far enough from each other already."""

    folds: Array | None
    #: The mean distance to the nearest sample: of the places, of a sample, and of a held-out one.
    gap: float
    step: float
    reached: float


def match_distances(coordinates: Array, places: Array, folds: int, seed: int = 0) -> Matching:
    """The folds for a map of those places."""
    gaps, steps = gaps_and_steps(coordinates, places)
    gap, step = float(gaps.mean()), float(steps.mean())
    best = Matching(None, gap, step, step)
    if gap <= _LEAST_EXCESS * step:
        return best
    order, aim = shuffled(coordinates, seed), gap * min(gap / (step or gap), _ALLOWANCE)
    low, high = gap / 2, min(16 * gap, diameter(coordinates))
    low = min(low, high / 4)
    for _ in range(_HALVINGS):
        size = np.sqrt(low * high)
        labels = gathered(coordinates, size, order)[1] % folds
        largest = np.bincount(labels).max()
        if largest > min(_LARGEST_FOLD * len(labels), len(labels) - FEWEST_SAMPLES):
            high = size
            continue
        reached = _mean_distance(coordinates, labels, order)
        low, high = (size, high) if reached < aim else (low, size)
        if _mismatch(reached, aim) < _mismatch(best.reached, aim):
            best = Matching(labels, gap, step, reached)
        if _mismatch(reached, aim) < 0.03:
            break
    return best


def _mismatch(distance: float, aim: float) -> float:
    return abs(np.log(max(distance / aim, 1e-300)))


def _mean_distance(coordinates: Array, labels: Array, order: Array) -> float:
    """From held-out samples to the nearest of another fold."""
    if len(labels) > sizes.SCORE_ALL:
        order = order[labels[order] == 0]
    probes = order[:_PROBES]
    distances = [
        nearest(
            search_tree(coordinates[labels != fold]), coordinates[probes[labels[probes] == fold]], 1
        )[0]
        for fold in np.unique(labels[probes])
    ]
    return float(np.concatenate(distances).mean())
