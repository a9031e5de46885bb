"""Whether one mean and one variance hold everywhere, and which samples break the pattern."""

from __future__ import annotations

import math

import numpy as np

from ..core.samples import Samples
from ..support.arrays import Array, groups, nearest, search_tree, slices, tiles, without_own
from ..support.progress import checkpoint
from .statistics import Summary, summarize

OUTLIER_SCORE = 4.0
_OUTLIER_NEIGHBOURS = 8


def _summaries(samples: Samples, parts: list[Array]) -> list[Summary]:
    return [summarize(samples.values[rows], samples.shares[rows]) for rows in parts]


def profile(samples: Samples, azimuth: float) -> tuple[Array, list[Summary]]:
    """Positions and statistics of equal slices of the survey along a direction."""
    angle = math.radians(azimuth)
    along = samples.coordinates[:, :2] @ [math.sin(angle), math.cos(angle)]
    along -= along.min()
    count = int(np.clip(len(samples) // 12, 2, 15))
    parts = groups(np.minimum(along / (along.max() or 1.0) * count, count - 1).astype(int))
    return np.array([along[rows].mean() for rows in parts]), _summaries(samples, parts)


def moving_windows(samples: Samples) -> tuple[Array, Array]:
    """Mean and standard deviation in up to 300 overlapping windows of equal sample count."""
    points = samples.coordinates
    size = max(min(len(points) // 3, 15), len(points) // 200, 2)
    centres = np.array(
        [points[rows].mean(axis=0) for rows in tiles(points, max(size // 2, len(points) // 300))]
    )
    found = _summaries(samples, list(nearest(search_tree(points), centres, size)[1]))
    return np.array([one.mean for one in found]), np.array([one.sd for one in found])


def outlier_scores(samples: Samples) -> Array:
    """Each value's distance from the median of its neighbours, in robust standard deviations.

    Where the neighbours disagree more than usual, as on a steep edge, their own spread is the unit.
    """
    tree = search_tree(samples.coordinates)
    gaps, spreads = np.empty((2, len(samples)))
    for rows in slices(len(samples), 50_000):
        checkpoint()
        found = nearest(tree, samples.coordinates[rows], _OUTLIER_NEIGHBOURS + 1)[1]
        around = samples.values[without_own(np.arange(*rows.indices(len(samples))), found, found)]
        middle = np.median(around, axis=1)
        gaps[rows] = samples.values[rows] - middle
        spreads[rows] = 1.4826 * np.median(np.abs(around - middle[:, None]), axis=1)
    usual = 1.4826 * np.median(np.abs(gaps)) or gaps.std() or 1.0
    return gaps / np.maximum(spreads, usual)


def linear_trend(samples: Samples) -> Array:
    """The least-squares plane: its value at the origin, then its slope along each axis."""
    centre, root = samples.shares @ samples.coordinates, np.sqrt(samples.shares)
    level = samples.shares @ samples.values
    offsets = (samples.coordinates - centre) * root[:, None]
    slopes = np.linalg.lstsq(offsets, (samples.values - level) * root, rcond=1e-6)[0]
    return np.r_[level - centre @ slopes, slopes]


def at_detection_limit(values: Array) -> Array:
    """Values tied at the minimum often enough to suggest that it is a limit."""
    lowest = values == values.min()
    counts = np.unique(values, return_counts=True)[1]
    piled = len(counts) > 1 and counts[0] >= max(3, 0.02 * len(values), 2 * np.median(counts[1:]))
    return lowest & piled
