"""The variogram along holes or stations and across them, beside a model's for the same pairs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.columns import Columns
from ..covariance import Covariance
from ..support.arrays import Array, diameter

_PAIRS, _LAGS, _MOST_STEPS = 40_000, 14, 20


class Lagged(NamedTuple):
    """A row for each class of distance that has pairs."""

    distance: Array
    measured: Array
    modelled: Array


def column_variograms(
    columns: Columns, points: Array, values: Array, covariance: Covariance
) -> tuple[Lagged, Lagged]:
    """Within a column; and between two, at the levels that agree best."""
    rng, count = np.random.default_rng(0), len(values)
    spots = rng.integers(count, size=_PAIRS)
    first = columns.order[spots]

    def lagged(second: Array, distances: Array, kept: Array) -> Lagged:
        a, b, distances = first[kept], second[kept], distances[kept]
        own = [covariance.variances(points[r]) + covariance.nuggets(points[r]) for r in (a, b)]
        modelled = (
            np.mean(own, axis=0) - covariance.between(points[a, None], points[b, None])[:, 0, 0]
        )
        lags = np.rint(_LAGS * distances / distances.max(initial=1e-300)).astype(int)
        pairs, tables = np.bincount(lags), (distances, (values[a] - values[b]) ** 2 / 2, modelled)
        return Lagged(*(np.bincount(lags, one)[pairs > 0] / pairs[pairs > 0] for one in tables))

    steps = rng.integers(1, min(columns.sizes.max() // 2, _MOST_STEPS) + 2, _PAIRS)
    below = columns.order[np.minimum(spots + steps, count - 1)]
    same = (columns.numbers[first] == columns.numbers[below]) & (first != below)
    apart = np.abs(columns.levels[first] - columns.levels[below])
    others = rng.integers(len(columns), size=_PAIRS)
    beside = columns.order[columns.closest(others, columns.levels[first])]
    across = np.linalg.norm(columns.plan[first] - columns.plan[beside], axis=1)
    level = np.abs(columns.levels[first] - columns.levels[beside]) <= columns.steps()[1] / 2
    near = level & (others != columns.numbers[first]) & (across < diameter(columns.plan) / 2)
    empty = Lagged(*np.empty((3, 0)))
    return (
        lagged(below, apart, same & (apart <= np.quantile(apart[same], 0.9)))
        if same.any()
        else empty,
        lagged(beside, across, near) if near.any() else empty,
    )
