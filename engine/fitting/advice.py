"""Plain warnings about a fitted variogram and the data behind it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..core import sizes
from ..core.drift import Drift, least_squares_residuals
from ..core.method import Note
from ..core.piles import Piles
from ..core.samples import Samples
from ..covariance.model import Variogram
from ..support.arrays import Array, diameter
from ..support.language import tr

FEW_SAMPLES = 30
STRONG_SKEW = 1.5
STRONG_TREND = 0.4
_STRUCTURE_GAIN = 3.0


def skewness(values: Array) -> float:
    """The third standardized moment; 0 for constant values."""
    spread = values.std()
    return float(np.mean(((values - values.mean()) / spread) ** 3)) if spread else 0.0


def trend_share(samples: Samples) -> float:
    """The share of the variance that a plane explains, adjusted for its terms."""
    plain = samples.without_covariates()
    design = Drift(plain, "linear").design(plain.locations)
    if design.shape[1] >= len(samples):  # a plane passes through any three values
        return 0.0
    total = samples.values.var(ddof=1)
    left = least_squares_residuals(design, samples.values).var(ddof=design.shape[1])
    return float(1 - left / total) if total else 0.0


def few_samples_warning(count: int) -> str:
    """For fewer than `FEW_SAMPLES`."""
    return tr(
        "{count} samples are too few to estimate spatial structure well; aim for 50 or more. Read "
        "the results and their uncertainty as a rough guide.",
        count=count,
    )


def few_samples_notes(count: int) -> tuple[Note, ...]:
    """That warning, if it applies."""
    return (Note(few_samples_warning(count), warning=True),) if count < FEW_SAMPLES else ()


def constant_warning() -> str:
    """For values that leave nothing to model."""
    return tr(
        "The values are constant, or follow the trend exactly, so there is no variation to "
        "model. Check that this is the field you meant."
    )


def no_structure_warning() -> str:
    """For values that a variogram describes no better than noise does."""
    return tr(
        "The values show no spatial structure: near samples are hardly more alike than far ones, "
        "so the map stays close to the mean or trend. Sample more closely, or try a transform."
    )


def little_left_note() -> Note:
    """For residuals without structure, which are no fault where the trend has taken it."""
    return Note(tr("The trend leaves little structure, so kriging adds little to it."))


def fit_advice(
    variogram: Variogram, residuals: Samples, gain: float, detrended: bool
) -> tuple[Note, ...]:
    """`gain` is the log likelihood of the model above that of uncorrelated values."""
    notes, some = list(few_samples_notes(len(residuals))), residuals.at_most(sizes.MOST_FOR_ADVICE)
    share, structured = trend_share(some), gain >= _STRUCTURE_GAIN
    if not structured and share <= STRONG_TREND:
        notes.append(
            little_left_note() if detrended else Note(no_structure_warning(), warning=True)
        )
    suggestions = _suggestions(variogram, some, structured, share)
    return (*notes, *(Note(text, warning=True, advice=True) for text in suggestions))


def _suggestions(
    variogram: Variogram, residuals: Samples, structured: bool, share: float
) -> Iterator[str]:
    main = max(variogram.structures, key=lambda structure: structure.sill)
    if structured and variogram.has_sill and main.practical_range > diameter(residuals.plan):
        yield tr(
            "The fitted range lies beyond the extent of the data, so the sill is uncertain. That "
            "does little harm between samples; be wary of the map outside them."
        )
    if share > STRONG_TREND:
        yield tr(
            "The values have a strong trend: a plane explains {share:.0%} of their variance. Try "
            "universal kriging.",
            share=share,
        )
    skew = skewness(residuals.values)
    if abs(skew) > STRONG_SKEW and Piles.of(residuals):
        yield tr(
            "Many values lie exactly on one limit, such as zero. This method smears it, so its "
            "probabilities and intervals are wrong there. Use 'Automatic interpolation'."
        )
    elif abs(skew) > STRONG_SKEW:
        yield tr(
            "The values are strongly skewed (skewness {skew:.1f}), so a few extremes steer the "
            "fit and the intervals. Try a transform, such as the logarithm or normal scores.",
            skew=skew,
        )
