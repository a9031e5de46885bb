"""What a first look at the samples finds, and what it advises."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.declustering import declustered_mean
from ..core.samples import Samples
from ..core.transforms import fit_transform, inadmissible
from ..fitting.advice import STRONG_TREND, skewness, trend_share
from ..support.arrays import Array
from ..support.language import tr
from .stationarity import OUTLIER_SCORE, at_detection_limit, outlier_scores

_MILD_SKEW = 0.75


@dataclass(frozen=True, eq=False)
class Findings:
    """`transformed` holds the samples under the transform `kind`."""

    samples: Samples
    kind: str
    transformed: Samples
    outlier_scores: Array
    at_limit: Array
    advice: tuple[str, ...]

    @property
    def outliers(self) -> Array:
        """Which samples differ sharply from their neighbours."""
        return np.abs(self.outlier_scores) > OUTLIER_SCORE


def _under(kind: str, samples: Samples) -> Samples:
    return fit_transform(kind, samples).of_samples(samples)


def advised_transform(samples: Samples) -> str:
    """The simplest transform that leaves little skew."""
    kinds = [
        kind for kind in ("none", "log", "sqrt") if not inadmissible(kind, samples.values).any()
    ]
    skews = {kind: abs(skewness(_under(kind, samples).values)) for kind in kinds}
    best = "none" if skews["none"] < _MILD_SKEW else min(kinds, key=skews.__getitem__)
    return best if skews[best] < 1.5 * _MILD_SKEW else "normalscore"


def explore(samples: Samples, transform: str = "none") -> Findings:
    """With `none` or `auto`, the transformed view is the advised one."""
    advised = advised_transform(samples)
    kind = advised if transform in ("none", "auto") else transform
    transformed = _under(kind, samples)
    trend = trend_share(transformed)
    # Normal scores would hide an outlier, by design.
    scores = outlier_scores(samples if kind == "normalscore" else transformed)
    advice = (_on_transform(samples, advised), _on_trend(trend), _on_clustering(samples))
    return Findings(samples, kind, transformed, scores, at_detection_limit(samples.values), advice)


def _on_transform(samples: Samples, advised: str) -> str:
    skew = skewness(samples.values)
    if advised == "none":
        return tr(
            "The values are nearly symmetric (skewness {skew:.1f}), and need no transform.",
            skew=skew,
        )
    name = fit_transform(advised, samples).describe()
    return tr(
        "The values are skewed (skewness {skew:.1f}): map them with a transform, {name}.",
        skew=skew,
        name=name,
    )


def _on_trend(share: float) -> str:
    if share > STRONG_TREND / 2:
        return tr(
            "A linear trend explains {share:.0%} of the variance: try universal kriging.",
            share=share,
        )
    return tr(
        "There is little linear trend ({share:.0%} of the variance), so ordinary kriging will do.",
        share=max(share, 0),
    )


def _on_clustering(samples: Samples) -> str:
    plain, fair = samples.values.mean(), declustered_mean(replace(samples, weights=None))
    if (
        np.ptp(samples.values)
        and abs(fair - plain) > max(0.15, 2 / np.sqrt(len(samples))) * samples.values.std()
    ):
        return tr(
            "The sampling is uneven: the plain mean is {plain:.4g}, but the declustered one "
            "{fair:.4g}. Decluster before quoting statistics or simulating.",
            plain=plain,
            fair=fair,
        )
    return tr(
        "Declustering changes the mean little, from {plain:.4g} to {fair:.4g}.",
        plain=plain,
        fair=fair,
    )
