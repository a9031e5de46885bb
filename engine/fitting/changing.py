"""Smooth maps of a covariance's settings, each shrunk towards one value for the whole ground.

A map is a sum of bumps with a normal prior. How far each may vary, and how wide the bumps are, is
chosen by the evidence that the likelihood's slope and curvature give at the constant model
(MacKay, 1992). On even ground that evidence is lacking, and every map stays constant.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Callable, NamedTuple

import numpy as np

from ..core.samples import Samples
from ..covariance.base import Covariance, Slopes
from ..covariance.changing import SETTINGS, Changing, carried
from ..covariance.families import practical_range_factor
from ..covariance.model import Variogram
from ..covariance.stationary import Stationary
from ..support.arrays import Array, by_place, nearest, search_tree
from ..support.linear import product
from ..support.packages import linalg
from ..support.progress import checkpoint
from .likelihood import Likelihood
from .search import Form, Peak, climb

#: Bumps along the longer side of the survey, and the samples that each needs.
_BUMPS, _PER_BUMP = (3, 5, 8, 12), 14
#: The settings that vary together, and the standard deviations that they may have.
_GROUPS, _SPREADS = ([0], [1], [2, 3], [4]), (0.1, 0.17, 0.3, 0.5, 0.8, 1.2)
#: The log evidence that a map must have, and the log likelihood that the whole must gain.
_LEAST_EVIDENCE, _LEAST_GAIN, _FAMILY_GAIN = 3.0, 3.0, 2.0
_FAMILIES = (("exponential", 0.0), ("matern", 1.5), ("matern", 2.5))
#: No place is quieter than this share of the RMS difference between neighbours.
_LEAST_NOISE = 0.05
_STEP, _NUDGE, _TOLERANCE = 1e-6, 0.15, 0.2


class Bumps:
    """Gaussian bumps on a grid over some points, after a constant. Beyond that they stay level."""

    def __init__(self, points: Array, across: int) -> None:
        self._box = points.min(axis=0), points.max(axis=0)
        self._step = np.ptp(points, axis=0).max() / (across - 1)
        counts = np.ceil(np.ptp(points, axis=0) / self._step - 1e-6).astype(int) + 1
        middles = np.mean(self._box, axis=0)
        self._axes = [
            m + self._step * (np.arange(n) - (n - 1) / 2) for m, n in zip(middles, counts)
        ]
        self.count = int(counts.prod()) + 1

    def at(self, points: Array) -> Array:
        """A row for each point, whose bumps have a sum of squares of 1."""
        x, y = (
            np.exp(-0.7 * ((along[:, None] - axis) / self._step) ** 2)
            for along, axis in zip(np.clip(points, *self._box).T, self._axes)
        )
        x, y = (one / np.linalg.norm(one, axis=1, keepdims=True) for one in (x, y))
        return np.c_[np.ones(len(points)), (x[:, :, None] * y[:, None]).reshape(len(points), -1)]


@dataclass(frozen=True, eq=False)
class SettingMaps:
    """`weights` has a row for each bump and a column for each setting."""

    bumps: Bumps
    weights: Array
    family: str = "exponential"
    shape: float = 0.0
    least_nugget: float = 0.0

    def at(self, points: Array) -> Array:
        """The settings at the points."""
        return np.einsum("ij,jk->ik", self.bumps.at(points), self.weights)


class _Sloped(Covariance):
    """For plain points. `project` makes its slopes from those by each point's settings."""

    def __init__(self, maps: SettingMaps, project: Callable[[Array, Array], Array]) -> None:
        self._maps, self._project = maps, project
        self._inner = Changing(maps.family, maps.shape)

    def _with(self, points: Array, settings: Array) -> Array:
        return np.concatenate(
            [points, carried(settings, self._maps.least_nugget).reshape(*points.shape[:-1], -1)],
            axis=-1,
        )

    def between(self, points: Array, others: Array) -> Array:
        lifted = (self._with(one, self._maps.at(one.reshape(-1, 2))) for one in (points, others))
        return self._inner.between(*lifted)

    def differentiated(self, points: Array) -> tuple[Array, Slopes]:
        flat = points.reshape(-1, 2)
        settings = self._maps.at(flat)
        matrices, by_carried = self._inner.differentiated(self._with(points, settings))

        def slopes(pull: Array) -> Array:
            changes = carried(settings + _STEP * np.eye(SETTINGS)[:, None]) - carried(settings)
            own = np.einsum("ik,sik->is", by_carried(pull).reshape(len(flat), -1), changes) / _STEP
            return self._project(flat, own)

        return matrices, slopes


def _onto(*every: Bumps) -> Callable[[Array, Array], Array]:
    return lambda points, own: np.concatenate(
        [product(b.at(points).T, own).T.ravel() for b in every]
    )


class _Spread(NamedTuple):
    """The prior standard deviation of each setting's map, on some bumps, and its log evidence."""

    evidence: Array
    spreads: Array
    bumps: Bumps
    #: The eigenvalues and eigenvectors of the bumps' mean products over the samples.
    values: Array
    vectors: Array
    #: Of the log likelihood, by each setting's constant.
    curvatures: Array


class _Weights(Form):
    """Scaled so that the likelihood bends about equally by each, which is quick to climb."""

    def __init__(self, start: SettingMaps, spread: _Spread) -> None:
        self.start, blocks, priors = start, [], []
        for size, curvature in zip(spread.spreads, spread.curvatures):
            shrink = 1 / np.sqrt(1 + size**2 * curvature * spread.values)[: None if size else 0]
            varying = size * spread.vectors[:, : len(shrink)] * shrink
            blocks.append(linalg.block_diag([[1 / math.sqrt(curvature + 1)]], varying))
            priors += [0.0, *shrink**2]
        self._weights, self._priors = linalg.block_diag(*blocks), np.array(priors)
        self.bounds = [(-60.0, 60.0)] * len(priors)

    def maps(self, vector: Array) -> SettingMaps:
        change = product(self._weights, vector).reshape(SETTINGS, -1).T
        return replace(self.start, weights=self.start.weights + change)

    def covariance(self, vector: Array, points: Array) -> Covariance:
        return _Sloped(self.maps(vector), _onto(self.start.bumps))

    def jacobian(self, vector: Array, points: Array) -> Array:
        return self._weights.T

    def penalty(self, vector: Array) -> tuple[float, Array]:
        return float(self._priors @ vector**2) / 2, self._priors * vector


def _constant(
    model: Variogram, bumps: Bumps, family: tuple[str, float], least_nugget: float
) -> SettingMaps:
    main = max(model.structures, key=lambda one: one.sill)
    stretch, angle = -math.log(main.ratio), math.radians(2 * (90 - main.azimuth))
    scale = main.practical_range * math.sqrt(main.ratio) / practical_range_factor(*family)
    weights = np.zeros((bumps.count, SETTINGS))
    sill = max(model.sill - model.nugget, 1e-3 * model.sill)
    weights[0, [0, 1, 4]] = np.log([math.sqrt(sill), scale, model.nugget / sill + 1e-3])
    weights[0, 2:4] = stretch * math.cos(angle), stretch * math.sin(angle)
    return SettingMaps(bumps, weights, *family, least_nugget)


def _least_nugget(samples: Samples) -> float:
    """On flat ground, such as a lake, the likelihood would otherwise grow without end."""
    samples = samples.take(by_place(samples.coordinates))  # neighbours tie on a grid
    points, rows = samples.coordinates, slice(None, None, len(samples) // 5000 + 1)
    beside = nearest(search_tree(points), points[rows], 2)[1][:, 1]
    return _LEAST_NOISE**2 * float(np.mean((samples.values[rows] - samples.values[beside]) ** 2))


class Changes:
    """The evidence that ground departs from `model`, a single structure that was fitted to it.

    The samples are standardized. The range or direction must have the log evidence `least`.
    """

    def __init__(
        self, samples: Samples, model: Variogram, least: float = 0.0, blocks: int = 32
    ) -> None:
        self._least, self._least_nugget = least, _least_nugget(samples)
        self._likelihood = Likelihood(samples, np.ones((len(samples), 1)), blocks_per_level=blocks)
        points, main = self._likelihood.points, model.structures[0]
        every = [Bumps(samples.coordinates, across) for across in _BUMPS]
        every = [one for one in every if one.count * _PER_BUMP <= len(points)] or every[:1]
        self._model, self._family = model, (main.family, main.form)
        self._spread = first = self._weighed(
            _constant(model, every[0], self._family, self._least_nugget), every
        )
        if first.evidence[0] and first.evidence[1:].any() and first.evidence[1:3].max() >= least:
            # Where the sill is high, every slope is steep. So the rest is judged again under it.
            self._spread = first._replace(spreads=first.spreads * np.eye(SETTINGS)[0])
            form, peak = self._climb(self._family, None, -math.inf)
            self._spread = self._weighed(form.maps(peak.vector), [first.bumps])
            self._spread.evidence[0], self._spread.spreads[0] = first.evidence[0], first.spreads[0]
        #: For the sill, the range, the direction and the nugget; zero where it is too weak.
        self.evidence = self._spread.evidence

    @property
    def plain(self) -> bool:
        """Whether the range or direction changes with the evidence that was asked for."""
        return bool(self.evidence[1:3].max() >= self._least)

    def _weighed(self, maps: SettingMaps, every: list[Bumps]) -> _Spread:
        """The likeliest departure from `maps`, which are on the first of `every`."""
        slopes, curvatures = self._slopes(maps, every), np.empty(SETTINGS)
        for index in range(SETTINGS):
            moved, place = maps.weights.copy(), index * every[0].count
            moved[0, index] += _NUDGE
            fall = slopes[place] - self._slopes(replace(maps, weights=moved), every[:1])[place]
            curvatures[index] = max(fall / _NUDGE, 1.0)
        parts = np.split(slopes, np.cumsum([SETTINGS * one.count for one in every])[:-1])
        tried = (self._spread_on(bumps, own, curvatures) for bumps, own in zip(every, parts))
        return max(tried, key=lambda one: one.evidence.sum())

    def _slopes(self, maps: SettingMaps, every: list[Bumps]) -> Array:
        return self._likelihood.evaluate(_Sloped(maps, _onto(*every)), gradient=True).gradient

    def _spread_on(self, bumps: Bumps, slopes: Array, curvatures: Array) -> _Spread:
        table = bumps.at(self._likelihood.points)[:, 1:]
        slopes, centre = slopes.reshape(SETTINGS, -1), table.mean(axis=0)
        values, vectors = linalg.eigh(product((table - centre).T, table - centre) / len(table))
        pulls = (slopes[:, 1:] - np.outer(slopes[:, 0], centre)) @ vectors
        evidence, spreads, values = np.zeros(len(_GROUPS)), np.zeros(SETTINGS), values.clip(0)
        for index, group in enumerate(_GROUPS):
            for size in _SPREADS:
                room = 1 + size**2 * np.outer(curvatures[group], values)
                found = np.sum(size**2 * pulls[group] ** 2 / room - np.log(room)) / 2
                if found > max(evidence[index], _LEAST_EVIDENCE):
                    evidence[index], spreads[group] = found, size
        return _Spread(evidence, spreads, bumps, values, vectors, curvatures)

    def fit(self, rival: Variogram) -> SettingMaps | None:
        """None unless they are likelier than the `rival` for the whole ground."""
        if not self.evidence.any() or not self.plain:
            return None
        form, peak = self._climb(self._family, None, -math.inf)
        for family in _FAMILIES[_FAMILIES.index(self._family) + 1 :]:
            checkpoint()
            other, found = self._climb(family, peak.vector, peak.score + _FAMILY_GAIN)
            if found.score < peak.score + _FAMILY_GAIN:
                break
            form, peak = other, found
        plain = self._likelihood.evaluate(Stationary(rival, self._likelihood.points)).value
        return form.maps(peak.vector) if peak.score > plain + _LEAST_GAIN else None

    def _climb(
        self, family: tuple[str, float], start: Array | None, bar: float
    ) -> tuple[_Weights, Peak]:
        level = _constant(self._model, self._spread.bumps, family, self._least_nugget)
        level.weights[0, 1] -= 0.0 if family == self._family else 0.4  # a smoother fit is shorter
        form = _Weights(level, self._spread)
        start = np.zeros(len(form.bounds)) if start is None else start
        return form, climb(self._likelihood, form, start, _TOLERANCE, bar)
