"""Cross-validation, and validation on independent points."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core import sizes
from ..core.distributions import Prediction, assemble
from ..core.folds import random_folds, spatial_folds
from ..core.method import Fitted, Method
from ..core.samples import FEWEST_SAMPLES, Samples
from ..support.arrays import Array, shuffled
from ..support.errors import KrigboxError, require_choice
from ..support.language import tr
from ..support.parallel import parallel_map
from ..support.progress import track
from .metrics import Metrics, measure

SCHEMES = ("auto", "loo", "kfold", "spatial")

_SUBSET = 6000
_FOLDS_AT_SIZE = 2
#: Leave-one-out without a closed form fits once per scored sample.
MOST_REFITS = 300


@dataclass(frozen=True, eq=False)
class Validation:
    """Held-out predictions. Each array has a row per sample, NaN or -1 where none was scored."""

    scheme: str
    #: Whether the scored values had no part in any fitted setting.
    refit: bool
    observed: Array
    prediction: Prediction
    predicted: Array
    crps: Array
    folds: Array
    metrics: Metrics


def score_prediction(
    prediction: Prediction,
    observed: Array,
    statistic: str = "mean",
    confidence: float = 90.0,
    scheme: str = "targets",
    refit: bool = True,
    folds: Array | None = None,
    errors: Array | None = None,
) -> Validation:
    """Score a prediction against measurements, which include the nugget and their own `errors`."""
    prediction = prediction.measured(errors)
    observed = np.asarray(observed, dtype=float)
    predicted, crps = prediction.statistic(statistic), prediction.crps(observed)
    interval = prediction.interval(confidence)
    metrics = measure(observed, predicted, prediction.sd, crps, interval, confidence)
    folds = np.full(len(observed), -1) if folds is None else folds
    return Validation(scheme, refit, observed, prediction, predicted, crps, folds, metrics)


def cross_validate(
    method: Method,
    samples: Samples,
    scheme: str = "auto",
    folds: int = 10,
    seed: int = 0,
    statistic: str = "mean",
    confidence: float = 90.0,
    fitted: Fitted | None = None,
) -> Validation:
    """Predict each sample from others. `auto` is leave-one-out if that has a closed form.

    Every other scheme fits the whole method again in each fold. `fitted`, the method's fit to all
    the samples, only saves closed-form leave-one-out from repeating it.
    """
    require_choice("validation", scheme, SCHEMES)
    if scheme == "auto":
        scheme = "loo" if method.has_leave_one_out else "kfold"
    count, refit = len(samples), True
    labels = _labels(samples, scheme, folds, seed)
    if scheme == "loo" and method.has_leave_one_out:
        fitted = fitted or method.fit(samples)
        refit = not any(part.estimated for part in fitted.layers())
        held = [np.arange(count)]
        if count > sizes.SCORE_ALL:
            held = [np.sort(shuffled(samples.coordinates, seed)[:_SUBSET])]
        parts = [fitted.leave_one_out(held[0])]
    else:
        held = _held_out(samples, labels, scheme, seed)
        parts = _refitted(method, samples, labels, held)
    scored = np.full(count, -1)
    for rows in held:
        scored[rows] = labels[rows]
    prediction = assemble(count, held, parts)
    return score_prediction(
        prediction, samples.values, statistic, confidence, scheme, refit, scored, samples.errors
    )


def _labels(samples: Samples, scheme: str, folds: int, seed: int) -> Array:
    count = len(samples)
    if scheme == "loo":
        return np.arange(count)
    if folds < 2:
        raise KrigboxError(tr("Validation needs at least 2 folds. The usual number is 10."))
    # With a handful of samples, use as many folds as it takes to leave enough for a fit.
    folds = min(count, max(folds, -(-count // max(count - FEWEST_SAMPLES, 1))))
    divide = spatial_folds if scheme == "spatial" else random_folds
    return divide(samples.coordinates, folds, seed)


def _held_out(samples: Samples, labels: Array, scheme: str, seed: int) -> list[Array]:
    """The samples to score in each fold that is run."""
    if len(samples) <= FEWEST_SAMPLES:
        raise KrigboxError(
            tr(
                "{count} samples are too few to hold any out. Add samples, or do without "
                "cross-validation.",
                count=len(samples),
            )
        )
    order = shuffled(samples.coordinates, seed)
    if scheme == "loo":
        refits = MOST_REFITS if len(samples) <= sizes.SCORE_ALL else MOST_REFITS // 10
        return list(np.sort(order[:refits])[:, None])
    if len(samples) <= sizes.SCORE_ALL:
        return [np.flatnonzero(labels == fold) for fold in range(labels.max() + 1)]
    most = _SUBSET // _FOLDS_AT_SIZE
    return [np.sort(order[labels[order] == fold][:most]) for fold in range(_FOLDS_AT_SIZE)]


def _refitted(
    method: Method, samples: Samples, labels: Array, held: list[Array]
) -> list[Prediction]:
    def run(rows: Array) -> Prediction:
        fitted = method.fit(samples.take(labels != labels[rows[0]]))
        return fitted.predict(samples.locations.take(rows))

    if len(samples) > sizes.PARALLEL_FOLDS:
        return [run(rows) for rows in track(held)]
    return parallel_map(run, held)
