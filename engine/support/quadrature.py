"""Integrals over a cell, and over the normal score of a distribution known by its quantiles."""

from __future__ import annotations

from functools import cache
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


def _gauss(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _crossed(nodes: Array, weights: Array) -> tuple[Array, Array]:
    return np.array([(a, b) for a in nodes for b in nodes]), np.outer(weights, weights).ravel()


@cache
def cell_rule(panels: int) -> tuple[Array, Array]:
    """Nodes about the centre of a unit square, and weights: 4 by 4 in each of `panels` squared."""
    nodes, weights = _gauss(4)
    spread = (np.arange(panels)[:, None] + nodes).ravel() / panels - 0.5
    return _crossed(spread, np.tile(weights, panels) / panels)


@cache
def lag_rule() -> tuple[Array, Array]:
    """The same for the lag between two random points of it, crowded toward a lag of zero."""
    nodes, weights = _gauss(16)
    lags, weights = nodes**3, 3 * nodes**2 * weights * (1 - nodes**3)
    lags, weights = _crossed(np.r_[-lags, lags], np.r_[weights, weights])
    ahead = lags[:, 0] > 0  # a covariance is the same at opposite lags
    return lags[ahead], 2 * weights[ahead]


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
    return chord_root(excess, *halved(excess, low, high, 18))


def halved(
    excess: Callable[[Array], Array], low: Array, high: Array, times: int
) -> tuple[Array, Array]:
    """The part of each span in which a rising function passes zero."""
    for _ in range(times):
        checkpoint()
        middle = (low + high) / 2
        rise = excess(middle) <= 0
        low, high = np.where(rise, middle, low), np.where(rise, high, middle)
    return low, high


def chord_root(excess: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Where the chord of a rising function passes zero, or the nearer end."""
    below, above = excess(low), excess(high)
    share = np.divide(-below, above - below, out=np.zeros_like(low), where=above > below)
    return low + np.clip(share, 0, 1) * (high - low)
