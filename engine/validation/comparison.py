"""Ranking methods that were scored on the same points, so that a tie reads as a tie."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..support.errors import require_choice
from ..support.packages import special
from .cross_validation import Validation

RANKINGS = ("rmse", "crps", "mae")


@dataclass(frozen=True)
class Standing:
    """A method's score above the best, with the standard error of that paired difference."""

    rank: int
    difference: float
    error: float
    #: Whether the difference is within its 95% interval of zero.
    tied: bool


def standings(validations: Sequence[Validation], score: str = "rmse") -> list[Standing]:
    """The standing of each validation, over the points that all of them scored.

    Errors within a fold of compact groups are correlated, so there the folds are the units.
    """
    require_choice("ranking", score, RANKINGS)
    errors = np.array([one.predicted - one.observed for one in validations])
    shared = ~np.isnan(errors).any(axis=0)
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        losses = (
            np.array([one.crps for one in validations])
            if score == "crps"
            else np.abs(errors) ** (1 + (score == "rmse"))
        )
        losses = losses[:, shared]
        totals = losses.sum(axis=1) / shared.sum()
        totals = np.sqrt(totals) if score == "rmse" else totals
        order = np.argsort(totals, kind="stable")
        gaps = losses - losses[order[0]]
        first = validations[0]
        units = (
            np.unique(first.folds[shared], return_inverse=True)[1]
            if first.scheme == "spatial" or (first.matching and first.matching.folds is not None)
            else np.arange(shared.sum())
        )
        count = units.max(initial=0) + 1
        centred = gaps - gaps.sum(axis=1, keepdims=True) / shared.sum()
        sums = np.array([np.bincount(units, row) for row in centred])
        spread = np.sqrt((sums**2).sum(axis=1) * count / (count - 1)) / shared.sum()
        if score == "rmse":  # a - b = (a² - b²) / (a + b)
            spread = np.where(spread > 0, spread / (totals + totals[order[0]]), spread)
        reach = special.stdtrit(max(count - 1, 1), 0.975) * spread
        differences = totals - totals[order[0]]
    return [
        Standing(int(rank) + 1, float(gap), float(error), bool(gap <= limit or rank == 0))
        for rank, gap, error, limit in zip(np.argsort(order), differences, spread, reach)
    ]
