"""The scores of the validation table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Array


@dataclass(frozen=True)
class Metrics:
    """Error is predicted minus observed. A score that is undefined is NaN."""

    n: int
    me: float
    mae: float
    rmse: float
    #: Pearson correlation, and 1 - MSE / variance of the observed values.
    r: float
    r2: float
    #: Percent of predictions within 20% and 80% of the observed value.
    e20: float
    e80: float
    crps: float
    #: Percent of observations inside the central interval, and its mean interval score.
    coverage: float
    iscore: float
    #: Mean squared standardized error: 1 when the uncertainty is right.
    msse: float


def _mean(values: Array) -> float:
    return float(values.mean()) if len(values) else float("nan")


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom > 0 else float("nan")


def measure(
    observed: Array,
    predicted: Array,
    sd: Array,
    crps: Array,
    interval: tuple[Array, Array],
    confidence: float,
) -> Metrics:
    """Score the rows that have both an observation and a prediction."""
    scored = ~np.isnan(observed) & ~np.isnan(predicted)
    observed, predicted, sd, crps, lower, upper = (
        column[scored] for column in (observed, predicted, sd, crps, *interval)
    )
    with np.errstate(over="ignore", invalid="ignore"):
        error = predicted - observed
        mse = _mean(error**2)
        truth, guess = observed - _mean(observed), predicted - _mean(predicted)
        variance = _mean(truth**2) if len(observed) and np.ptp(observed) else 0.0
        # Rounding must not turn a value on the end of its interval into a miss.
        miss = np.maximum(lower - observed, 0) + np.maximum(observed - upper, 0)
        return Metrics(
            n=len(observed),
            me=_mean(error),
            mae=_mean(np.abs(error)),
            rmse=mse**0.5,
            r=_ratio(_mean(truth * guess), variance**0.5 * _mean(guess**2) ** 0.5),
            r2=1 - _ratio(mse, variance),
            e20=100 * _mean(np.abs(error) <= 0.2 * np.abs(observed)),
            e80=100 * _mean(np.abs(error) <= 0.8 * np.abs(observed)),
            crps=_mean(crps),
            coverage=100 * _mean(miss <= 1e-12 * np.abs(observed)),
            iscore=_mean(upper - lower + 2 / (1 - confidence / 100) * miss),
            msse=_mean((error[sd > 0] / sd[sd > 0]) ** 2),
        )
