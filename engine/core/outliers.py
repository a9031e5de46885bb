"""Single values that nothing around them supports, such as a slipped decimal point.

A value must be extreme on every scale that could explain it, so that skewed data and the work of a
covariate pass. It must stand clear of the other errors, so that heavy tails pass. And no neighbour
may share its excess, so that a hot spot passes.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..support.arrays import Array, nearest, search_tree, slices, without_own
from ..support.progress import checkpoint
from .drift import Drift, least_squares_residuals
from .samples import Samples

_NEIGHBOURS, _FEWEST_SAMPLES = 8, 12
#: A score, in standard deviations of the usual gap between a value and its neighbours' median; and
#: how many times the next score it must be. An outlier is odd on every scale, and gross on one.
_ODD, _GROSS = (5.0, 1.5), (10.0, 3.0)
#: A neighbour supports it with the first share of its excess on every scale, or the second on one.
_SUPPORT = (0.25, 0.6)
#: A value needs only the lesser score if it is this many times any other, and this many of the
#: usual steps in the upper tail.
_LESSER_SCORE, _TOWERING, _TAIL_STEPS = 4.0, 2.0, 4.0
_TAIL, _MOST_TOWERING = 15, 3
#: In standard deviations of all the values. A lesser excess does no harm beyond its own place.
_LEAST_EXCESS = 3.0


def find_outliers(samples: Samples) -> Array:
    """Which samples are outliers."""
    count, values = len(samples), samples.values
    if count < _FEWEST_SAMPLES or not np.ptp(values):
        return np.zeros(count, dtype=bool)
    around = _neighbours(samples.coordinates)
    odd = np.ones(count, dtype=bool) if samples.bounds is None else samples.bounds == 0
    gross, alone = np.zeros((2, count), dtype=bool)
    towering = _towering(values)
    for scaled, errors in _scales(samples):
        scores, shared = _scores(scaled, errors, around)
        odd &= _stand_clear(scores, *_ODD) | (towering & (scores > _LESSER_SCORE))
        odd &= shared < _SUPPORT[1]
        alone |= shared < _SUPPORT[0]
        gross |= _stand_clear(scores, *_GROSS)
        if not odd.any():
            return odd
    found = odd & alone & gross
    excess = np.abs(values[found] - np.median(values[around[found]], axis=1))
    found[found] = excess > _LEAST_EXCESS * values[~found].std()
    return found


def _towering(values: Array) -> Array:
    """The few highest values, if a step parts them from the rest that their tail cannot explain."""
    top = np.sort(values[values > 0])[: -_TAIL - _MOST_TOWERING - 2 : -1]
    if len(top) <= _TAIL or values.min() < 0:
        return np.zeros(len(values), dtype=bool)
    steps = -np.diff(np.log(top))
    for last in range(_MOST_TOWERING)[::-1]:
        # In a power-law tail, each step times its rank is about the same (Hill, 1975).
        usual = np.mean(steps[last + 1 :] * np.arange(1, len(steps) - last))
        if steps[last] > max(np.log(_TOWERING), _TAIL_STEPS * usual):
            return values >= top[last]
    return np.zeros(len(values), dtype=bool)


def _stand_clear(scores: Array, least: float, clearance: float) -> Array:
    """The few highest scores, down to the last wide step between them."""
    least = max(least, np.sqrt(2 * np.log(len(scores))) + 2.3)  # chance goes further among many
    top = np.sort(scores)[: -max(len(scores) // 30, 2 + (len(scores) >= 30)) - 2 : -1]
    clear = top[:-1][top[:-1] > np.maximum(least, clearance * top[1:])]
    return scores >= clear.min(initial=np.inf)


def _neighbours(points: Array) -> Array:
    tree, found = search_tree(points), np.empty((len(points), _NEIGHBOURS), dtype=np.int32)
    for part in slices(len(points), 50_000):
        checkpoint()
        rows = tree.indices[part]  # the tree's order keeps queries in cache
        near = nearest(tree, points[rows], _NEIGHBOURS + 1)[1]
        found[rows] = without_own(rows, near, near)
    return found


def _scales(samples: Samples) -> Iterator[tuple[Array, Array]]:
    """Values and their own errors: as they are, about logarithmic, and less the covariates."""
    values, errors = samples.values, np.sqrt(samples.error_variances)
    yield values, errors
    if values.min() >= 0:
        shifted = values + (0.0 if values.min() else np.quantile(values[values > 0], 0.25))
        yield np.log(shifted), errors / shifted
    if samples.columns:
        yield least_squares_residuals(Drift(samples).design(samples.locations), values), errors


def _scores(values: Array, errors: Array, around: Array) -> tuple[Array, Array]:
    """Each value's distance from its neighbours' median, and the most of it that any shares."""
    checkpoint()
    near = np.sort(values[around], axis=1)
    middle = (near[:, _NEIGHBOURS // 2 - 1] + near[:, _NEIGHBOURS // 2]) / 2
    gaps = values - middle
    moved = np.abs(gaps[gaps != 0])
    usual = np.quantile(moved, 0.8) / 1.28 if len(moved) >= _FEWEST_SAMPLES else middle.std()
    if not usual:  # nearly constant values give no measure
        return np.zeros(len(values)), np.ones(len(values))
    local = (near[:, -2] - near[:, 1]) / 1.7  # that range of 8 normal values, in sd
    shared = np.where(gaps > 0, near[:, -1] - middle, middle - near[:, 0])
    unit = np.hypot(np.maximum(usual, local), errors)
    return np.abs(gaps) / unit, shared / np.maximum(np.abs(gaps), 1e-300 + 1e-9 * shared)
