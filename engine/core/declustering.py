"""Cell declustering: weights that undo preferential sampling."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..support.arrays import Array, nearest, search_tree, spacing
from ..support.errors import require_positive
from ..support.language import tr
from ..support.progress import checkpoint, track
from .samples import Samples
from .sizes import MOST_FOR_DECLUSTERING_SCAN

DEFAULT_ORIGINS = 25
_SCAN_SIZES = 30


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


@dataclass(frozen=True, eq=False)
class CellScan:
    """The declustered mean against the cell size along the first axis."""

    sizes: Array
    means: Array
    #: Whether dense sampling goes with high values, so that the lowest mean is the best.
    favours_high: bool

    @property
    def best(self) -> float:
        """The size that corrects the mean the most."""
        return float(
            self.sizes[np.argmin(self.means) if self.favours_high else np.argmax(self.means)]
        )


def scan_cells(
    samples: Samples, shape: Sequence[float] | None = None, origins: int = DEFAULT_ORIGINS
) -> CellScan:
    """Try sizes from the sample spacing to half the extent. `shape` is the cell's proportions."""
    samples = samples.at_most(MOST_FOR_DECLUSTERING_SCAN)
    points = samples.coordinates / (1.0 if shape is None else np.asarray(shape))
    largest = np.ptp(points, axis=0).max() / 2
    sizes = np.geomspace(min(spacing(points), largest / 2) / 2, largest, _SCAN_SIZES)
    means = [
        cell_weights(points, size, origins) @ samples.values / len(points)
        for size in track(sizes.tolist())
    ]
    room = nearest(search_tree(points), points, 5)[0].mean(axis=1)
    favours_high = (room - room.mean()) @ (samples.values - samples.values.mean()) <= 0
    return CellScan(sizes, np.array(means), bool(favours_high))


def declustered(samples: Samples) -> Samples:
    """The samples with their own weights, or else with those of the best cell size."""
    if samples.weights is not None:
        return samples
    weights = cell_weights(samples.coordinates, scan_cells(samples, origins=8).best, 8)
    return replace(samples, weights=weights)


def declustered_mean(samples: Samples) -> float:
    """The weighted mean of `declustered`."""
    return float(declustered(samples).shares @ samples.values)
