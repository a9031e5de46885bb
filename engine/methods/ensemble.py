"""The weights with which the automatic map combines its candidates."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..core import sizes
from ..core.distributions import Prediction
from ..core.method import Fitted
from ..covariance import Variogram
from ..kriging import FittedKriging
from ..support.arrays import Array
from .candidates import Option

#: How many are combined, of few samples and of many.
_MOST_MEMBERS, _LEAST_WEIGHT = (5, 3), 0.03
# A weight falls by a factor of e for every ten samples' worth of CRPS that it is behind the best,
# counting at most 500 samples, so that near ties are still shared in a large survey.
_EVIDENCE_PER_SAMPLE, _MOST_EVIDENCE = 0.1, 50.0
#: A member must move the intervals by this share of their half-width to be worth its time.
_LEAST_EFFECT, _ONE_SD = 0.01, 68.0


@dataclass(frozen=True)
class Candidate:
    """A method that was tried, with its held-out CRPS and its weight in the result."""

    option: Option
    fitted: Fitted
    crps: float
    weight: float = 0.0
    #: The ends of its held-out intervals.
    held: Array = field(default_factory=lambda: np.empty((2, 0)), repr=False, compare=False)

    @staticmethod
    def scored(option: Option, fitted: Fitted, held: Prediction, observed: Array) -> Candidate:
        """By its held-out prediction of those values."""
        crps = held.crps(observed)
        known = crps[~np.isnan(crps)]
        score = float(known.mean()) if len(known) else np.inf
        return Candidate(option, fitted, score, held=np.array(held.interval(_ONE_SD)))

    @property
    def name(self) -> str:
        """In words."""
        return self.option.name

    @property
    def variogram(self) -> Variogram:
        """That of its kriging."""
        return self.fitted.part(FittedKriging).variogram


def by_crps(candidate: Candidate) -> float:
    """A key that puts the best first."""
    return candidate.crps


def weighted(tried: list[Candidate], count: int) -> list[Candidate]:
    """The candidates from best to worst, with weights that sum to 1."""
    scores = np.clip([one.crps for one in tried], 1e-300, 1e300)
    behind = np.minimum(scores, 10 * scores.min()) / scores.min() - 1
    priors = [one.option.prior for one in tried]
    weights = priors * np.exp(-behind * min(_EVIDENCE_PER_SAMPLE * count, _MOST_EVIDENCE))
    # However few the samples, one wild member would spoil the average.
    weights[behind > 0.25] = 0.0
    weights[np.argsort(-weights, kind="stable")[_MOST_MEMBERS[count > sizes.TWO_SCALES] :]] = 0.0
    weights[weights < _LEAST_WEIGHT * weights.sum()] = 0.0
    _fold_twins(tried, weights)
    shared = [replace(one, weight=w) for one, w in zip(tried, (weights / weights.sum()).tolist())]
    return sorted(shared, key=by_crps)


def _fold_twins(tried: list[Candidate], weights: Array) -> None:
    """Hand each weight to a heavier candidate of the same kind, if the map would hardly change."""
    order = [int(i) for i in np.argsort(-weights, kind="stable") if weights[i]]
    for rank, light in reversed(list(enumerate(order))):
        for heavy in order[:rank]:
            share = weights[light] / weights.sum()
            if share * _apart(tried[light], tried[heavy]) < _LEAST_EFFECT:
                weights[heavy], weights[light] = weights[heavy] + weights[light], 0.0
                break


def _apart(one: Candidate, other: Candidate) -> float:
    """The RMS difference of their intervals, over the RMS half-width."""
    if not one.option.kind or one.option.kind != other.option.kind:
        return np.inf
    known = np.isfinite(one.held + other.held).all(axis=0)
    width = np.linalg.norm(np.diff(other.held[:, known], axis=0)) / np.sqrt(2)
    if one.option.scale.kind != other.option.scale.kind or not width:
        return np.inf
    return float(np.linalg.norm((one.held - other.held)[:, known]) / width)
