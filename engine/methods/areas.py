"""The distribution of the average over each of some polygons.

A polygon stands as weighted points. Without a transform, their average is normal, as in block
kriging. Under one, their joint normal distribution is drawn from, turned back, and averaged.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import numpy as np

from ..core.distributions import Empirical, Gaussian, Prediction
from ..core.method import Fitted
from ..core.samples import Locations
from ..core.transforms import Identity
from ..kriging import FittedKriging
from ..kriging.everything import AllSamples
from ..kriging.problem import Targets
from ..kriging.solver import Systems
from ..support.arrays import Array, first_occurrences, nearest, search_tree, slices, spacing
from ..support.linear import diagonals, product
from ..support.packages import linalg, special
from ..support.parallel import parallel_map
from ..support.polygons import Rings, area_of, fill
from ..support.progress import checkpoint
from .transformed import transform_of

#: A polygon has this many points each way, and more the wider it is beside the range or spacing.
_FEWEST, _PER_RANGE, _PER_SPACING, _MOST = 7, 40, 4, 30
#: Many polygons share about this many points, and so each has fewer.
_POINTS_IN_ALL = 250_000
_DRAWS = 400
#: Among many samples, a polygon's variance comes from those around it and those nearest its points.
_AROUND, _BESIDE_EACH, _MOST_MEMBERS = 64, 3, 900
_MOST_POINTS = 3 * _MOST**2


@cache
def _normals() -> Array:
    """Each point's draws are the normal's quantiles, in an order of their own and then mirrored."""
    rng, half = (
        np.random.default_rng(0),
        special.ndtri((np.arange(_DRAWS // 2) + 0.5) / (_DRAWS // 2)),
    )
    table = np.array([rng.permutation(half) for _ in range(_MOST_POINTS)]) / half.std()
    return np.hstack([table, -table])


def area_averages(fitted: Fitted, polygons: Sequence[Sequence[Rings]]) -> Prediction:
    """`fitted` is kriging without covariates, under any transform. A polygon is a list of parts.

    The nugget averages out, apart from its effect on the mean. An empty polygon gets NaN.
    """
    averages = _Averages(fitted, min(math.sqrt(_POINTS_IN_ALL / max(len(polygons), 1)), _MOST))

    def run(rows: slice) -> Array:
        return averages.of(polygons[rows])

    found = np.hstack(
        parallel_map(run, slices(len(polygons), min(len(polygons) // 8 + 1, 64)))
        or [averages.of([])]
    )
    return Gaussian(*found) if averages.plain else Empirical(found)


class _Averages:
    def __init__(self, fitted: Fitted, most: float) -> None:
        self._most = max(most, _FEWEST)
        self._kriging, self._transform = fitted.part(FittedKriging), transform_of(fitted)
        self.plain = isinstance(self._transform, Identity)
        points, model = self._kriging.samples.coordinates, self._kriging.variogram
        self._tree, self._nugget = search_tree(points), model.nugget
        reach = min((one.practical_range * one.ratio for one in model.structures), default=math.inf)
        self._per_length = max(_PER_RANGE / reach, _PER_SPACING / spacing(points))
        values, room = self._kriging.samples.values, 6 * math.sqrt(model.sill) + 1e-9
        #: What a transformed value comes to on average over its nugget, as a table.
        self._scores = np.linspace(values.min() - room, values.max() + room, 3000)
        self._turned = self._transform.moments(
            self._scores, np.full(3000, math.sqrt(self._nugget))
        )[0]

    def _support(self, parts: Sequence[Rings]) -> tuple[Array, Array]:
        areas = np.array([area_of(rings) for rings in parts])
        length = max(
            math.sqrt(areas.sum()), max(np.ptp(rings[0], axis=0).max() for rings in parts) / 6
        )
        count = min(_FEWEST + self._per_length * length, self._most) ** 2
        shares = (areas + 1e-300) / (areas + 1e-300).sum()
        filled = [fill(rings, max(count * share, 1.0)) for rings, share in zip(parts, shares)]
        weights = np.concatenate([own * share for (_, own), share in zip(filled, shares)])
        kept = np.sort(np.argsort(-weights, kind="stable")[:_MOST_POINTS])
        points = np.vstack([points for points, _ in filled])
        return points[kept], weights[kept] / weights[kept].sum()

    def _targets(self, points: Array) -> Targets:
        drift = self._kriging.drift
        return Targets(
            points, drift.design(Locations(points)) if drift else np.empty((len(points), 0))
        )

    def _system(self, points: Array) -> Systems:
        kriging = self._kriging
        if isinstance(kriging.neighbourhood, AllSamples):
            return kriging.neighbourhood.system
        around = nearest(self._tree, points.mean(axis=0, keepdims=True), _AROUND)[1][0]
        found = np.r_[around, nearest(self._tree, points, _BESIDE_EACH)[1].T.ravel()]
        members = found[first_occurrences(found)][:_MOST_MEMBERS]
        return Systems(kriging.problem, members[None], kriging.problem.design.shape[1])

    def of(self, polygons: Sequence[Sequence[Rings]]) -> Array:
        """A column for each: its mean and standard deviation if plain, and else its draws."""
        found, kriging = (
            np.full((2 if self.plain else _DRAWS, len(polygons)), np.nan),
            self._kriging,
        )
        supports = {i: self._support(parts) for i, parts in enumerate(polygons) if len(parts)}
        mapped = None
        if supports and not isinstance(kriging.neighbourhood, AllSamples):  # as the map has them
            every = [points for points, _ in supports.values()]
            means = kriging.neighbourhood.means(self._targets(np.vstack(every)))
            mapped = dict(zip(supports, np.split(means, np.cumsum(list(map(len, every))))))
        for column, (points, weights) in supports.items():
            checkpoint()
            targets = self._targets(points).take(np.arange(len(points))[None])
            mean, covariance = (one[0] for one in self._system(points).jointly(targets))
            mean = (mapped[column] if mapped else mean) + kriging.level
            found[:, column] = self._average(mean, covariance * kriging.varies, weights)
        return found

    def _average(self, mean: Array, covariance: Array, weights: Array) -> Array:
        if self.plain:
            return np.array(
                [weights @ mean, math.sqrt(max(float(weights @ product(covariance, weights)), 0.0))]
            )
        sds = np.sqrt(np.maximum(np.diagonal(covariance), 0.0) + self._nugget)
        expected = weights @ self._transform.moments(mean, sds)[0]
        root = _root(covariance)
        errors = product(root, _normals()[: len(mean)])
        # So few draws miss the variance of their average, which is known to first order.
        slopes = weights * np.interp(mean, self._scores, np.gradient(self._turned))
        errors *= np.linalg.norm(slopes @ root) / ((slopes @ errors).std() or 1.0) or 1.0
        scores = mean[:, None] + errors
        draws = weights @ np.interp(scores, self._scores, self._turned)
        if draws.min() > 0:  # their own mean is only nearly the exact one
            return draws * (expected / draws.mean())
        return draws + (expected - draws.mean())


def _root(covariance: Array) -> Array:
    """A matrix that turns independent normals into ones of this covariance."""
    scale = max(np.diagonal(covariance).max(), 1e-300)
    for jitter in (1e-8, 1e-5, 1e-2):
        steadied = covariance[None].copy()
        diagonals(steadied)[:] += jitter * scale
        with suppress(np.linalg.LinAlgError):
            return linalg.cholesky(steadied[0], lower=True, check_finite=False)
    return np.diag(np.sqrt(np.maximum(np.diagonal(covariance), 0.0)))
