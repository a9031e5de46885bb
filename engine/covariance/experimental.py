"""Variograms measured from samples, binned as gstat bins them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..core import sizes
from ..core.samples import Samples
from ..support.arrays import Array, diameter, nearest, search_tree, slices
from ..support.errors import KrigboxError, require_choice, require_positive
from ..support.language import tr
from ..support.parallel import parallel_map
from ..support.progress import checkpoint
from .pairs import PairBatch, pair_batches

ESTIMATORS = ("classical", "robust")
_MOST_LAGS = 10_000


@dataclass(frozen=True)
class Lags:
    """How pairs are binned. A lag holds the distances above its start, up to and with its end.

    The cutoff defaults to a third of the bounding box's diagonal, and `width` overrides `count`.
    The robust estimator is that of Cressie and Hawkins (1980).
    """

    count: int = 15
    cutoff: float | None = None
    width: float | None = None
    estimator: str = "classical"

    def __post_init__(self) -> None:
        require_positive(tr("number of lags"), self.count)
        require_positive(tr("cutoff"), self.cutoff)
        require_positive(tr("lag width"), self.width)
        require_choice("estimator", self.estimator, ESTIMATORS)

    def resolve(self, samples: Samples) -> tuple[float, float]:
        """The cutoff and the lag width for these samples."""
        cutoff = self.cutoff or diameter(samples.plan) * 0.33333  # gstat's third
        width = self.width or cutoff / self.count
        if cutoff / width > _MOST_LAGS:
            raise KrigboxError(
                tr(
                    "That makes more than {most} lags. Give a lag width near {width:.3g}.",
                    most=_MOST_LAGS,
                    width=cutoff / 15,
                )
            )
        return cutoff, width


@dataclass(frozen=True, eq=False)
class Experimental:
    """Mean distance, semivariance and pair count of each lag that has pairs."""

    distance: Array
    semivariance: Array
    pairs: Array
    #: Degrees clockwise from north, or None for all directions together.
    azimuth: float | None = None


def experimental_variogram(
    samples: Samples,
    lags: Lags | None = None,
    azimuth: float | None = None,
    tolerance: float = 22.5,
) -> Experimental:
    """The variogram over all directions, or within `tolerance` degrees of an azimuth.

    The mean variance of the samples' own errors is taken off, as it is no part of the model.
    """
    lags = lags or Lags()
    cutoff, width = lags.resolve(samples)
    count = math.ceil(cutoff / width - 1e-9)
    robust = lags.estimator == "robust"
    angle = math.radians(azimuth or 0.0)
    planar = samples.coordinates[:, :2] - samples.coordinates[0, :2]

    def sums(batch: PairBatch) -> Array:
        distance = batch.distances(samples.coordinates)
        inside = distance <= cutoff
        if azimuth is not None:
            along = batch.differences(planar @ [math.sin(angle), math.cos(angle)])
            inside &= np.abs(along) >= distance * (math.cos(math.radians(tolerance)) - 1e-12)
        distance, change = distance[inside], batch.differences(samples.values)[inside]
        lag = np.clip(np.ceil(distance / width).astype(np.intp), 1, count)
        spread = np.sqrt(np.abs(change)) if robust else change * change
        return np.array([np.bincount(lag, w, count + 1) for w in (None, distance, spread)])

    totals = _summed(sums, pair_batches(samples, cutoff, width))
    pairs, distance, spread = totals[:, totals[0] > 0]
    mean = spread / pairs
    semivariance = 0.5 * (mean**4 / (0.457 + 0.494 / pairs) if robust else mean)
    semivariance = np.maximum(semivariance - samples.error_variances.mean(), 0.0)
    return Experimental(distance / pairs, semivariance, pairs.astype(int), azimuth)


def cross_variogram(
    samples: Samples, others: Array, lags: Lags | None = None, azimuth: float | None = None
) -> Experimental:
    """Half the mean product of the differences in the samples' values and in `others`."""
    first, second = samples.values.std() or 1.0, others.std() or 1.0
    plus, minus = (
        experimental_variogram(
            Samples(samples.coordinates, samples.values / first + sign * others / second),
            lags,
            azimuth,
        )
        for sign in (1, -1)
    )
    crossed = (plus.semivariance - minus.semivariance) * first * second / 4
    return Experimental(plus.distance, crossed, plus.pairs, azimuth)


def variogram_map(samples: Samples, cutoff: float, cells: int = 10) -> Array:
    """Semivariance by lag vector, on a square of `2 * cells + 1` cells that reaches `cutoff`.

    Rows run from south to north. A cell without pairs is NaN.
    """
    side, width = 2 * cells + 1, cutoff / (cells + 0.5)
    samples = samples.at_most(sizes.MOST_FOR_VARIOGRAM_MAP)

    def sums(batch: PairBatch) -> Array:
        east, north = (np.rint(batch.differences(c) / width) for c in samples.coordinates.T[:2])
        inside = (np.abs(east) <= cells) & (np.abs(north) <= cells)
        cell = ((north + cells) * side + east + cells)[inside].astype(np.intp)
        squares = batch.differences(samples.values)[inside] ** 2
        return np.array([np.bincount(cell, w, side * side) for w in (None, squares)])

    totals = _summed(sums, pair_batches(samples, cutoff * math.sqrt(2), width))
    pairs, squares = totals + totals[:, ::-1]
    return (0.5 * squares / np.where(pairs > 0, pairs, np.nan)).reshape(side, side)


@dataclass(frozen=True, eq=False)
class Cloud:
    """Pairs of samples, a row each, with their distances and half their squared differences."""

    pairs: Array
    distance: Array
    semivariance: Array


def variogram_cloud(samples: Samples, cutoff: float, most: int = 4000) -> Cloud:
    """At most that many pairs within the cutoff: the most unlike for their distance, and others.

    Among many samples, each is paired only with its nearest and with a few at random.
    """
    points, count, rng = samples.coordinates, len(samples), np.random.default_rng(0)
    if count <= sizes.ALL_SAMPLES:
        first, second = np.triu_indices(count, 1)
    else:
        others = np.c_[
            nearest(search_tree(points), points, 3)[1][:, 1:], rng.integers(0, count, (count, 3))
        ]
        first, second = np.repeat(np.arange(count), others.shape[1]), others.ravel()
    distance = np.linalg.norm(points[first] - points[second], axis=1)
    halves = (samples.values[first] - samples.values[second]) ** 2 / 2
    rows = rng.permutation(np.flatnonzero((distance <= cutoff) & (first != second)))
    if len(rows) > most:
        odd = np.argsort(-halves[rows] / (distance[rows] + cutoff / 10))[: most // 8]
        rows = np.r_[rows[odd], np.delete(rows, odd)[: most - len(odd)]]
    return Cloud(np.c_[first[rows], second[rows]], distance[rows], halves[rows])


def _summed(sums: Callable[[PairBatch], Array], batches: list[PairBatch]) -> Array:
    def run(part: slice) -> Array:
        checkpoint()
        return np.sum([sums(batch) for batch in batches[part]], axis=0)

    return np.sum(parallel_map(run, slices(len(batches), 32)), axis=0)
