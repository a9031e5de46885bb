"""Management zones: fuzzy c-means on several maps, with the number of zones chosen."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Array, slices
from ..support.distances import squared_distances
from ..support.errors import KrigboxError
from ..support.language import tr
from ..support.linear import product
from ..support.packages import spatial
from ..support.progress import checkpoint, track

#: The exponent that soil scientists use (Odeh et al., 1992). Nearer 1 is less fuzzy.
_FUZZINESS = 1.3
_COUNTS, _STARTS, _STEPS = range(2, 9), 4, 100
_MOST_CELLS, _MOST_FOR_SILHOUETTE = 10_000, 1500
#: Standardized values are cut here, so that a few wild cells get no zone of their own.
_WILDEST = 3.5
#: Fewer zones win unless more raise the silhouette by this much.
_LEAST_GAIN = 0.02


@dataclass(frozen=True, eq=False)
class Partition:
    """One number of zones, and how well it fits."""

    centres: Array
    #: How much nearer a cell is to its own zone than to the next, from -1 to 1 (Rousseeuw, 1987).
    silhouette: float
    #: The share of the variance that lies between the zones.
    explained: float
    #: The fuzziness performance index: 0 where every cell is wholly of one zone.
    fuzziness: float


def memberships(points: Array, centres: Array) -> Array:
    """A row for each point, which sums to 1."""
    squared = np.maximum(squared_distances(points, centres), 1e-12)
    weights = (squared.min(axis=1, keepdims=True) / squared) ** (1 / (_FUZZINESS - 1))
    return weights / weights.sum(axis=1, keepdims=True)


def _settled(points: Array, count: int, rng: np.random.Generator) -> tuple[float, Array]:
    """The objective and the centres, from starts that keep apart (k-means++)."""
    centres = points[rng.integers(len(points), size=1)]
    for _ in range(count - 1):
        gaps = squared_distances(points, centres).min(axis=1) + 1e-30
        centres = np.vstack([centres, points[rng.choice(len(points), p=gaps / gaps.sum())]])
    for _ in range(_STEPS):
        checkpoint()
        weights, before = memberships(points, centres) ** _FUZZINESS, centres
        centres = product(weights.T, points) / np.maximum(weights.sum(axis=0), 1e-300)[:, None]
        if np.abs(centres - before).max() < 1e-3:
            break
    return float((weights * squared_distances(points, centres)).sum()), centres


def silhouette(points: Array, labels: Array) -> float:
    """The mean over the points; one that is alone in its group counts as 0."""
    labels = np.unique(labels, return_inverse=True)[1]
    members, rows = np.eye(labels.max() + 1)[labels], np.arange(len(points))
    sums, sizes = product(spatial.distance.cdist(points, points), members), members.sum(axis=0)
    own, others = sums[rows, labels] / np.maximum(sizes[labels] - 1, 1), sums / sizes
    others[rows, labels] = np.inf
    if len(sizes) == 1:
        return 0.0
    next_ = others.min(axis=1)
    return float(
        np.mean((next_ - own) / np.maximum(np.maximum(own, next_), 1e-300) * (sizes[labels] > 1))
    )


def _explained(points: Array, labels: Array) -> float:
    groups = [labels == one for one in np.unique(labels)]
    within = sum(points[own].var(axis=0).sum() * own.mean() for own in groups)
    return float(1 - within / points.var(axis=0).sum())


def _partition(points: Array, count: int, seed: int) -> Partition:
    rng = np.random.default_rng(seed)
    centres = min((_settled(points, count, rng) for _ in range(_STARTS)), key=lambda one: one[0])[1]
    centres = centres[np.argsort(centres[:, 0], kind="stable")]
    shares = memberships(points, centres)
    labels, some = shares.argmax(axis=1), slice(_MOST_FOR_SILHOUETTE)
    crispness = np.mean((shares**2).sum(axis=1))
    return Partition(
        centres,
        silhouette(points[some], labels[some]),
        _explained(points, labels),
        float(count * (1 - crispness) / (count - 1)),
    )


class Zoning:
    """`table` has a row for each cell and a column for each map. Zones rise with the first map."""

    def __init__(self, table: Array, count: int | None = None, seed: int = 0) -> None:
        some = table[np.random.default_rng(seed).permutation(len(table))[:_MOST_CELLS]]
        usual = np.clip(some, *np.quantile(some, [0.002, 0.998], axis=0))  # less any spike
        self._centre, spread = usual.mean(axis=0), usual.std(axis=0)
        self._spread = np.where(spread > 1e-12 * np.abs(self._centre), spread, np.inf)
        points = self._standardized(some)
        kinds = len(np.unique(points, axis=0))
        if kinds < max(count or 2, 2):
            raise KrigboxError(
                tr(
                    "The maps have only {kinds} distinct kind(s) of cell, too few for the zones. "
                    "Give maps that vary, or fewer zones.",
                    kinds=kinds,
                )
            )
        counts = [count] if count else [one for one in _COUNTS if one <= kinds]
        #: Each number that was tried, from the least.
        self.tried = [_partition(points, one, seed) for one in track(counts)]
        best = max(one.silhouette for one in self.tried)
        self.chosen = next(one for one in self.tried if one.silhouette >= best - _LEAST_GAIN)

    def _standardized(self, table: Array) -> Array:
        return np.clip((table - self._centre) / self._spread, -_WILDEST, _WILDEST)

    def judged(self, table: Array, labels: Array) -> tuple[float, float]:
        """The share of the variance that any zones explain, and their silhouette."""
        rows = np.random.default_rng(0).permutation(len(table))[:_MOST_CELLS]
        points, some = self._standardized(table[rows]), slice(_MOST_FOR_SILHOUETTE)
        return _explained(points, labels[rows]), silhouette(points[some], labels[rows][some])

    def labels(self, table: Array) -> Array:
        """Each row's zone, from 0."""
        found = np.empty(len(table), dtype=np.int32)
        for rows in slices(len(table), 200_000):
            checkpoint()
            gaps = squared_distances(self._standardized(table[rows]), self.chosen.centres)
            found[rows] = gaps.argmin(axis=1)
        return found
