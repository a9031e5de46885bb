"""Scores for what is no plain quantity: angles and classes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..core.distributions.tabulated import class_chances
from ..support.arrays import Array
from .cross_validation import Validation, score_prediction


def as_angles(validation: Validation, period: float, confidence: float) -> Validation:
    """Errors the shortest way round.

    `r2` is against the mean direction; `r` and the shares are void.
    """
    predicted, observed = validation.predicted, validation.observed

    def turned(angles: Array) -> Array:
        return (angles + period / 2) % period - period / 2

    near = predicted - turned(predicted - observed)
    found = score_prediction(validation.prediction, near, "mean", confidence)
    known = observed[np.isfinite(near)]
    usual = np.angle(np.exp(2j * np.pi * known / period).sum()) * period / (2 * np.pi)
    spread = float(np.sum(turned(known - usual) ** 2))
    r2 = 1 - len(known) * found.metrics.rmse**2 / spread if spread > 1e-12 else math.nan
    metrics = replace(found.metrics, r=math.nan, r2=r2, e20=math.nan, e80=math.nan)
    return replace(validation, observed=near, crps=found.crps, metrics=metrics)


@dataclass(frozen=True, eq=False)
class ClassScores:
    """`brier` sums the squared errors over the classes; `baseline` is that of their shares."""

    n: int
    accuracy: float
    brier: float
    baseline: float
    #: Counts, with a row for each observed class and a column for each predicted one.
    confusion: Array


def score_classes(validation: Validation, shares: Array) -> ClassScores:
    """An observed class may be one past the last, for any that the samples do not have."""
    count = len(shares)
    chances = class_chances(validation.prediction, count)
    scored = np.isfinite(validation.observed) & np.isfinite(chances[0])
    observed, chances = validation.observed[scored].astype(int), chances[:, scored]
    truth, n = observed == np.arange(count)[:, None], len(observed)
    pairs = observed * count + chances.argmax(axis=0)
    confusion = np.bincount(pairs, minlength=(count + 1) * count).reshape(-1, count)

    def brier(told: Array) -> float:
        return float(np.sum((told - truth) ** 2) + np.sum(observed >= count)) / (n or math.nan)

    return ClassScores(
        n, np.trace(confusion) / (n or math.nan), brier(chances), brier(shares[:, None]), confusion
    )
