"""Indicator kriging: the chance of passing some thresholds, with no assumed distribution."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..core.declustering import declustered
from ..core.distributions import Prediction
from ..core.distributions.tabulated import Tabulated
from ..core.method import Method, Note
from ..core.samples import FEWEST_SAMPLES, Samples
from ..kriging import OrdinaryKriging
from ..support.arrays import Array
from ..support.errors import KrigboxError
from ..support.language import tr
from .components import FittedComponents

_LEVELS = (0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95)
#: With more of the samples left open by their limits, the rest are no fair share of them.
_MOST_OPEN = 0.05


def usual_thresholds(samples: Samples) -> list[float]:
    """Seven quantiles, or fewer where they tie. Each is the value of a sample."""
    ordered = np.sort(samples.values)
    found = np.unique(ordered[(np.array(_LEVELS) * len(ordered)).astype(int)])
    told = [t for t in found[found < ordered[-1]] if _open_share(samples, t) <= _MOST_OPEN]
    return [float(t) for t in told or ordered[len(ordered) // 2 :][:1]]


def indicator(samples: Samples, threshold: float) -> Array:
    """1 where the value does not exceed it; NaN where a limit leaves that open."""
    values, bounds = samples.values, 0 if samples.bounds is None else samples.bounds
    open_ = ((bounds < 0) & (values > threshold)) | ((bounds > 0) & (values < threshold))
    return np.where(open_, np.nan, (values <= threshold) & np.less_equal(bounds, 0))


def _open_share(samples: Samples, threshold: float) -> float:
    return float(np.isnan(indicator(samples, threshold)).mean())


def _is_told(samples: Samples, threshold: float) -> bool:
    return np.isfinite(indicator(samples, threshold)).sum() >= FEWEST_SAMPLES


@dataclass(frozen=True)
class IndicatorKriging(Method):
    """`kriging` takes each indicator. Without `thresholds` they come from the quantiles.

    It uses the samples' `bounds`: a limit counts at each threshold where it decides the indicator.
    """

    thresholds: Sequence[float] = ()
    kriging: OrdinaryKriging = field(default_factory=OrdinaryKriging)

    @property
    def has_leave_one_out(self) -> bool:
        return True

    def _fit(self, samples: Samples) -> FittedIndicatorKriging:
        thresholds = np.unique(
            self.thresholds if len(self.thresholds) else usual_thresholds(samples)
        )
        for threshold in thresholds.tolist():
            if not np.isfinite(threshold) or not _is_told(samples, threshold):
                raise KrigboxError(
                    tr(
                        "At the threshold {level:g}, hardly any sample is known to lie on one "
                        "side. "
                        "Give thresholds above the detection limits.",
                        level=threshold,
                    )
                )
        return FittedIndicatorKriging(samples.without_covariates(), self.kriging, thresholds)


class FittedIndicatorKriging(FittedComponents):
    """Kriged indicators are cut to 0 to 1, and put in order as in GSLIB."""

    def __init__(self, samples: Samples, kriging: OrdinaryKriging, thresholds: Array) -> None:
        super().__init__(samples, kriging, [indicator(samples, t) for t in thresholds])
        self.thresholds, self.estimated = thresholds, True
        bounds = np.zeros(len(samples)) if samples.bounds is None else samples.bounds
        values = np.where((bounds < 0) & (samples.values > 0), samples.values / 2, samples.values)
        values = values + (bounds > 0) * np.ptp(values) / 10
        # A threshold beyond the samples stretches their distribution, with next to no share.
        self._values, which = np.unique(np.r_[values, thresholds], return_inverse=True)
        shares = np.bincount(which, np.r_[declustered(samples).shares, 0 * thresholds]) + 1e-9
        self._ranks = np.cumsum(shares) - shares / 2
        for threshold in thresholds[(thresholds < values.min()) | (thresholds > values.max())]:
            text = tr(
                "All samples lie on one side of the threshold {level:g}, so its probability is 0 "
                "or 1 everywhere. Ordinary kriging with a THRESHOLD can look beyond the samples.",
                level=threshold,
            )
            self.own_notes += (Note(text, warning=True),)
        for threshold in thresholds.tolist():
            if (share := _open_share(samples, threshold)) > _MOST_OPEN:
                text = tr(
                    "At the threshold {level:g}, the detection limits leave {share:.0%} of the "
                    "samples open, so its probability leans to the side of the others. Give a "
                    "threshold at or within the limits.",
                    level=threshold,
                    share=share,
                )
                self.own_notes += (Note(text, warning=True),)

    def combined(self, means: Array, sds: Array) -> Prediction:
        cut = np.clip(means, 0.0, 1.0)
        below = (np.maximum.accumulate(cut) + np.minimum.accumulate(cut[::-1])[::-1]) / 2
        return Tabulated(self.thresholds, below, self._values, self._ranks)
