"""Summary statistics, with optional weights."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Array, weighted_quantiles


@dataclass(frozen=True)
class Summary:
    """Moments are those of the weighted values themselves, with no small-sample correction."""

    n: int
    mean: float
    sd: float
    variance: float
    cv: float
    minimum: float
    q1: float
    median: float
    q3: float
    maximum: float
    skewness: float
    #: 3 for a normal distribution.
    kurtosis: float


def summarize(values: Array, weights: Array | None = None) -> Summary:
    """The statistics of some values."""
    shares = np.ones(len(values)) if weights is None or not weights.any() else weights
    shares = shares / shares.sum()
    mean = float(shares @ values)
    variance = float(shares @ (values - mean) ** 2) if np.ptp(values) else 0.0
    sd = variance**0.5
    scores = (values - mean) / sd if sd else np.full(len(values), np.nan)
    q1, median, q3 = weighted_quantiles(values, shares, np.array([0.25, 0.5, 0.75])).tolist()
    return Summary(
        n=len(values),
        mean=mean,
        sd=sd,
        variance=variance,
        cv=sd / mean if mean > 0 else float("nan"),
        minimum=float(values.min()),
        q1=q1,
        median=median,
        q3=q3,
        maximum=float(values.max()),
        skewness=float(shares @ scores**3),
        kurtosis=float(shares @ scores**4),
    )
