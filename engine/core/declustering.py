"""Cell declustering: weights that undo preferential sampling."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..support.arrays import Array, diameter, nearest, search_tree, spacing, weighted_quantiles
from ..support.errors import require_positive
from ..support.ground import sampled_ground
from ..support.language import tr
from ..support.progress import checkpoint, track
from .samples import Samples
from .sizes import MOST_FOR_DECLUSTERING_SCAN

DEFAULT_ORIGINS = 25
_SCAN_SIZES = 30
#: The variance of the weights of a random survey, and its allowance for chance times the root of
#: the count. About one random survey in 200 exceeds that, or moves its mean by so many deviations.
_RANDOM_VARIANCE, _CHANCE, _TELLING_SHIFT = 0.155, 9.0, 6.0
_TINY = 0.01


def cell_weights(coordinates: Array, cell: float | Array, origins: int = DEFAULT_ORIGINS) -> Array:
    """Weights with a mean of 1, such that every occupied cell counts the same.

    They are averaged over `origins` grids. The first starts at the samples' lowest corner, and
    the others are spread evenly over one cell.
    """
    require_positive(tr("cell size"), float(np.min(cell)))
    require_positive(tr("number of origins"), origins)
    scaled = ((coordinates - coordinates.min(axis=0)) / cell).T
    steps = np.sqrt([2.0, 3.0, 5.0, 7.0, 11.0])[: len(scaled)]
    total = np.zeros(len(coordinates))
    for origin in range(origins):
        checkpoint()
        keys = np.zeros(len(coordinates), dtype=np.int64)
        for column, step in zip(scaled, steps):
            index = np.floor(column + (origin * step) % 1 + 1e-9)
            if index.max() > 1e5:
                index = np.unique(index, return_inverse=True)[1]
            keys = keys * int(index.max() + 1) + index.astype(np.int64)
        if keys.max() > 4 * len(keys):
            keys = np.unique(keys, return_inverse=True)[1]
        counts = np.bincount(keys)
        total += 1 / (counts[keys] * np.count_nonzero(counts))
    return total / total.mean()


def layout_size(points: Array) -> float:
    """The spacing of the sparse samples, in plan: the cell that holds about one of those.

    Nine tenths of the ground lie within about half of that from a sample.
    """
    plan = points[:, :2] if diameter(points[:, :2]) else points
    gaps = nearest(search_tree(plan), sampled_ground(plan), 1)[0]
    size = float(np.quantile(gaps, 0.9)) * 2
    return size or spacing(points) or 1.0


def _is_fair(weights: Array, values: Array) -> bool:
    """Whether the weights are no more uneven, and move the mean no more, than chance would."""
    chance = _RANDOM_VARIANCE * (1 + _CHANCE / np.sqrt(len(values)))
    shift = (weights - 1) @ (values - values.mean()) / np.sqrt(len(values))
    usual = max(weights.std(), 0.1) * values.std()
    return bool(weights.var() <= chance and abs(shift) <= _TELLING_SHIFT * usual)


def suitable_size(
    samples: Samples, shape: Sequence[float] | None = None, origins: int = DEFAULT_ORIGINS
) -> tuple[float, bool]:
    """The cell size, and whether the survey is regular or random.

    The plain mean of such a survey is already right, so its size leaves each sample its own cell.
    """
    points = samples.coordinates / (1.0 if shape is None else np.asarray(shape))
    size = layout_size(points)
    fair = _is_fair(cell_weights(points, size, max(origins, 8)), samples.values)
    return min(size, spacing(points) or size) * _TINY if fair else size, fair


@dataclass(frozen=True, eq=False)
class CellScan:
    """The declustered mean against the cell size along the first axis."""

    sizes: Array
    means: Array
    #: Whether dense sampling goes with high values.
    favours_high: bool
    #: The size that suits the layout, which is one of `sizes`.
    best: float
    #: Whether the survey is regular or random, and needs no declustering.
    fair: bool = False


def scan_cells(
    samples: Samples,
    shape: Sequence[float] | None = None,
    origins: int = DEFAULT_ORIGINS,
    smallest: float | None = None,
    largest: float | None = None,
) -> CellScan:
    """Choose a size from the layout, and trace the mean over a range of sizes.

    `shape` is the cell's proportions. By default the range runs from half the samples' spacing
    to half their extent; an end that is given also limits the choice.
    """
    best, fair = suitable_size(samples, shape, origins)
    best = min(max(best, smallest or 0.0), largest or np.inf)
    samples = samples.at_most(MOST_FOR_DECLUSTERING_SCAN)
    points = samples.coordinates / (1.0 if shape is None else np.asarray(shape))
    high = largest or max(np.ptp(points, axis=0).max() / 2, 2 * (smallest or 0.0)) or 1.0
    low = smallest or min(spacing(points) or high, high / 2) / 2
    sizes = np.union1d(np.geomspace(low, high, _SCAN_SIZES), best)
    means = [
        cell_weights(points, size, origins) @ samples.values / len(points)
        for size in track(sizes.tolist())
    ]
    room = nearest(search_tree(points), points, 5)[0].mean(axis=1)
    favours_high = (room - room.mean()) @ (samples.values - samples.values.mean()) <= 0
    return CellScan(sizes, np.array(means), bool(favours_high), best, fair)


def within_domains(overall: Array, domains: list[Array], own: list[Array]) -> Array:
    """Each domain's own weights, scaled to the share that `overall` gives its rows."""
    weights = overall.copy()
    for rows, part in zip(domains, own):
        weights[rows] = part * overall[rows].mean()
    return weights


def stacked(plan: Array, heights: Array) -> bool:
    """Whether samples lie above one another, as in boreholes, and not on one surface."""
    if not np.isfinite(heights).all() or not np.ptp(heights):
        return False
    apart, found = nearest(search_tree(plan), plan, 2)
    rise = np.abs(heights[found[:, -1]] - heights[found[:, 0]])
    return bool(np.mean(rise > apart[:, -1]) > 0.5 and np.median(apart) < layout_size(plan) / 20)


def layout_ratio(plan: Array, heights: Array) -> float:
    """Of a cell's depth to its width, so that it holds about one of a hole's sparse samples."""
    order = np.lexsort((heights, *plan.T))
    size, steps = layout_size(plan), np.diff(heights[order])
    steps = steps[(np.linalg.norm(np.diff(plan[order], axis=0), axis=1) < size / 20) & (steps > 0)]
    return float(weighted_quantiles(steps, steps, np.array([0.9]))[0]) / size if len(steps) else 1.0


def declustered(samples: Samples) -> Samples:
    """The samples with their own weights, or else with those of the size that suits the layout."""
    if samples.weights is not None:
        return samples
    points, origins = samples.plan, DEFAULT_ORIGINS if len(samples) < 50_000 else 8
    weights = cell_weights(points, layout_size(points), origins)
    fair = _is_fair(weights, samples.values)
    return replace(samples, weights=np.ones(len(samples)) if fair else weights)


def declustered_mean(samples: Samples) -> float:
    """The weighted mean of `declustered`."""
    return float(declustered(samples).shares @ samples.values)
