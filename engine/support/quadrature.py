"""Integrals and roots over a normal score, for distributions known by their quantiles."""

from __future__ import annotations

from typing import Callable

import numpy as np

from .arrays import Array
from .packages import special
from .progress import checkpoint

Quantiles = Callable[[float], Array]

# The trapezoid rule copes with the kinks of a cut or tabulated transform, which Gauss-Hermite
# does not. The upper end is wide because a skewed variable has its variance far out.
_MOMENT_SCORES = np.arange(-5.5, 8.5, 0.125)
_CRPS_SCORES = np.arange(-4.5, 5.5, 0.125)


def normal_density(score: Array) -> Array:
    """The standard normal density."""
    return np.exp(-0.5 * score**2) / np.sqrt(2 * np.pi)


def _weights(scores: Array) -> Array:
    density = normal_density(scores)
    return density / density.sum()


def score_moments(at_score: Quantiles) -> tuple[Array, Array]:
    """Mean and standard deviation, summed about the median to keep precision."""
    median = at_score(0.0)
    first, second = np.zeros_like(median), np.zeros_like(median)
    with np.errstate(over="ignore", invalid="ignore"):
        for score, weight in zip(_MOMENT_SCORES, _weights(_MOMENT_SCORES)):
            checkpoint()
            deviation = at_score(score) - median
            first += weight * deviation
            second += weight * deviation**2
        return median + first, np.sqrt(np.maximum(second - first**2, 0.0))


def score_crps(at_score: Quantiles, observed: Array) -> Array:
    """CRPS as twice the mean pinball loss over all quantiles."""
    total = np.zeros(len(observed))
    for score, weight in zip(_CRPS_SCORES, _weights(_CRPS_SCORES)):
        checkpoint()
        error = at_score(score) - observed
        total += 2 * weight * error * ((error > 0) - special.ndtr(score))
    return total


def rising_root(excess: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Where a rising function passes zero: by halving, then along the chord of what is left."""
    for _ in range(18):
        checkpoint()
        middle = (low + high) / 2
        rise = excess(middle) <= 0
        low, high = np.where(rise, middle, low), np.where(rise, high, middle)
    below, above = excess(low), excess(high)
    share = np.divide(-below, above - below, out=np.zeros_like(low), where=above > below)
    return low + np.clip(share, 0, 1) * (high - low)
