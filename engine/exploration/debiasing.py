"""The distribution of a variable that was measured only where a primary one was high.

Its distribution given the primary is taken from the samples that have both, class by class, and
recombined in the proportions of the primary's representative distribution.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Array
from ..support.errors import KrigboxError
from ..support.language import tr

_FEWEST_PAIRS, _PAIRS_PER_CLASS, _EXTRAPOLATED_STEPS = 5, 8, 10


@dataclass(frozen=True, eq=False)
class Debiased:
    """The corrected distribution is `values` with `shares`, and includes extrapolated values."""

    #: A weight for each measured sample, with a mean of 1. Weights cannot extrapolate, so the
    #: primary's unmeasured ends count towards the nearest class.
    weights: Array
    values: Array
    shares: Array
    #: The parts of the primary's range, and of its distribution, beyond the measured pairs.
    extrapolated_range: float
    extrapolated_share: float


def debias(primary: Array, secondary: Array, weights: Array, classes: int = 20) -> Debiased:
    """`secondary` is NaN where it was not measured; `weights` decluster the primary."""
    measured = ~np.isnan(secondary)
    x, y = primary[measured], secondary[measured]
    if len(x) < _FEWEST_PAIRS or not np.ptp(x):
        raise KrigboxError(
            tr(
                "Only {count} sample(s) have both values, or the primary is constant there. At "
                "least {fewest} pairs are needed to relate them; check the two fields.",
                count=len(x),
                fewest=_FEWEST_PAIRS,
            )
        )
    shares = weights / weights.sum()
    count = max(min(classes, len(x) // _PAIRS_PER_CLASS), 1)
    edges = np.unique(np.sort(x)[np.arange(1, count) * len(x) // count - 1])
    label = np.searchsorted(edges[edges < x.max()], primary)
    own = np.maximum(shares[measured], 1e-12)
    within = own / np.bincount(label[measured], own)[label[measured]]
    beyond = (primary < x.min()) | (primary > x.max())
    values, masses = [y], [within * np.bincount(label, shares * ~beyond)[label[measured]]]
    for side, end in ((primary < x.min(), 0), (primary > x.max(), label.max())):
        members = label[measured] == end
        ordered = np.flatnonzero(side & (shares > 0))
        ordered = ordered[np.argsort(primary[ordered])]
        for rows in filter(len, np.array_split(ordered, _EXTRAPOLATED_STEPS)):
            level = np.average(primary[rows], weights=shares[rows])
            values.append(_moved(x, y, members, within[members], level))
            masses.append(within[members] * shares[rows].sum())
    plain = within * np.bincount(label, shares)[label[measured]]
    return Debiased(
        plain / plain.mean(),
        np.concatenate(values),
        np.concatenate(masses),
        float(1 - np.ptp(x) / np.ptp(primary)),
        float(shares[beyond].sum()),
    )


def _moved(x: Array, y: Array, members: Array, shares: Array, level: float) -> Array:
    """The end class's values, moved along the regression line to another level of the primary."""
    slope = np.cov(x, y)[0, 1] / x.var(ddof=1)
    mean = shares @ y[members]
    shift = slope * (level - shares @ x[members])
    if y.min() < 0 or mean <= 0 or shift > 0:
        return y[members] + shift
    # A variable that cannot be negative shrinks, and keeps at least its ratio to the primary.
    ratio = level / (shares @ x[members]) if level >= 0 and slope > 0 else 0.0
    return y[members] * max(1 + shift / mean, ratio, 0.0)
