"""Where new samples would help most, each chosen given the earlier ones."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..core import sizes
from ..core.method import Fitted
from ..kriging import FittedKriging
from ..kriging.problem import Problem, Targets
from ..kriging.solver import Systems
from ..methods.transformed import transform_of
from ..support.arrays import Array, slices
from ..support.errors import KrigboxError
from ..support.language import tr
from ..support.linear import column_squares, product
from ..support.parallel import quiet_map
from ..support.progress import checkpoint, track

_NODES, _WEIGHTS = (part / 2 for part in np.polynomial.legendre.leggauss(2))


@dataclass(frozen=True, eq=False)
class Proposal:
    """The chosen candidates in order, and the expected fall in the criterion from each.

    The criterion is the region's mean prediction variance, in the data's units squared; or, with
    a threshold, its mean of p(1 - p), the expected Brier score of the exceedance probability.
    """

    indices: Array
    gains: Array
    #: The criterion before any new sample.
    start: float


def propose_samples(
    fitted: Fitted, candidates: Array, region: Array, count: int, threshold: float | None = None
) -> Proposal:
    """Choose greedily among `candidates`, judged at the points of `region`.

    `fitted` is ordinary kriging, under any transform.
    """
    if count > len(candidates):
        raise KrigboxError(
            tr(
                "{count} points are asked for, but there are only {known} candidates. Ask for "
                "fewer.",
                count=count,
                known=len(candidates),
            )
        )
    kriging, transform = fitted.part(FittedKriging), transform_of(fitted)
    now = kriging.predict(region)
    variance = np.maximum(now.sd**2, 1e-300)
    toward, among = _posterior(kriging, candidates, region)
    if threshold is None:
        aim: _Aim = _LeastVariance(transform.moments(now.mean, now.sd)[1] ** 2)
    else:
        aim = _Classification(
            (transform.forward(np.array(threshold)) - now.mean) / np.sqrt(variance)
        )
    toward /= np.sqrt(variance)
    covariance, explained = kriging.covariance, np.zeros(len(region))
    noise = covariance.nuggets(candidates) + 1e-9 * covariance.variances(candidates) + 1e-300
    chosen: list[int] = []
    gains = []
    for _ in track(range(count)):
        own = np.maximum(np.diagonal(among), 0.0) + noise
        gain = aim.gains(explained, toward, own)
        gain[chosen] = -np.inf
        best = int(np.argmax(gain))
        chosen.append(best)
        gains.append(gain[best])
        # Condition on the new sample. Covariances do not depend on the value that it will have.
        pull, seen = among[best] / own[best], toward[best].copy()
        explained = np.minimum(explained + seen**2 / own[best], 1.0)
        toward -= np.outer(pull, seen)
        among -= np.outer(pull, among[best])
    return Proposal(np.array(chosen), np.array(gains), aim.start)


def _posterior(kriging: FittedKriging, candidates: Array, region: Array) -> tuple[Array, Array]:
    """Covariances given the samples, without the nugget: candidate to region, and among candidates.

    At size, correlations come from a subset of the samples and variances from them all.
    """
    if not kriging.varies:
        return np.zeros((len(candidates), len(region))), np.zeros((len(candidates),) * 2)
    samples, points = (
        kriging.samples.at_most(sizes.MOST_FOR_PROPOSALS),
        np.vstack([candidates, region]),
    )
    covariance, ones = kriging.covariance, np.ones((len(samples), 1))
    problem = Problem(
        covariance, samples.coordinates, samples.values, ones, samples.error_variances
    )
    system, parts = Systems(problem, np.arange(len(samples))[None], 1), []
    for part in slices(len(points), 512):
        checkpoint()
        parts.append(
            system.factors(Targets(points[None, part], np.ones((1, len(points[part]), 1))))
        )
    known, drift = (np.concatenate(stacks, axis=2)[0] for stacks in zip(*parts))
    joint = covariance.between(candidates, points)
    for rows in slices(len(candidates), 256):
        checkpoint()
        joint[rows] += product(drift[:, rows].T, drift) - product(known[:, rows].T, known)
    if len(samples) < len(kriging.samples):
        prior = covariance.variances(points)
        rough = prior - column_squares(known) + column_squares(drift)
        true = np.maximum(kriging.predict(points).sd ** 2 - covariance.nuggets(points), 0.0)
        scale = np.sqrt(true / np.maximum(rough, 1e-12 * prior + 1e-300))
        joint *= np.outer(scale[: len(candidates)], scale)
    return joint[:, len(candidates) :].copy(), joint[:, : len(candidates)].copy()


class _Aim(ABC):
    """`explained` is the share of each place's variance that the earlier choices explain."""

    start: float

    @abstractmethod
    def gain(self, explained: Array, added: Array) -> Array:
        """The fall in the criterion for each row of further shares."""

    def gains(self, explained: Array, toward: Array, own: Array) -> Array:
        """The gain of candidates with variances `own` and scaled covariances `toward`."""

        def of(rows: slice) -> Array:
            return self.gain(explained, toward[rows] ** 2 / own[rows, None])

        return np.concatenate(quiet_map(of, slices(len(own), 64)))


class _LeastVariance(_Aim):
    def __init__(self, variance: Array) -> None:
        self._variance, self.start = variance, float(variance.mean())

    def gain(self, explained: Array, added: Array) -> Array:
        return product(added, self._variance) / len(explained)


class _Classification(_Aim):
    """The expected p(1 - p) falls by the integral of exp(-a² / (1 + sin t)) / 2π, between the
    arcsines of the shares explained, where `a` is the threshold's score (Owen, 1956).
    """

    def __init__(self, scores: Array) -> None:
        self._squares = np.minimum(np.abs(scores), 10.0) ** 2
        edges = np.linspace(0, np.pi / 2, 17)[:, None]
        self.start = float(self._integral(edges[:-1], edges[1:]).sum())

    def _integral(self, low: Array, high: Array) -> Array:
        heights = (
            w * np.exp(-self._squares / (1 + np.sin(low + (t + 0.5) * (high - low))))
            for t, w in zip(_NODES, _WEIGHTS)
        )
        return (sum(heights) * (high - low)).mean(axis=-1) / (2 * np.pi)

    def gain(self, explained: Array, added: Array) -> Array:
        checkpoint()
        return self._integral(np.arcsin(explained), np.arcsin(np.minimum(explained + added, 1.0)))
