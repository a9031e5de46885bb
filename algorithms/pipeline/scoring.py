"""Validation as a run asks for it, and the outputs that come from it."""

from __future__ import annotations

import numpy as np

from ...engine import (
    Fitted,
    KrigboxError,
    Method,
    Metrics,
    Prediction,
    Samples,
    Validation,
    cross_validate,
    score_prediction,
)
from ...engine.support.language import tr
from ..parameters import maps
from ..parameters.samples import SEED
from ..reading.survey import Survey
from ..reading.targets import Targets
from ..writing.styles import graduated_style
from .outputs import save_points
from .run import Run


def cross_validation(
    run: Run, method: Method, samples: Samples, fitted: Fitted | None = None
) -> Validation:
    """`cross_validate` with the run's settings."""
    settings = run.arguments(maps.FOLDS, SEED, maps.STATISTIC, maps.CONFIDENCE)
    return cross_validate(method, samples, run[maps.VALIDATION], fitted=fitted, **settings)


def give_scores(run: Run, metrics: Metrics) -> None:
    """Return the scores that the modeler can use."""
    for score in maps.SCORES:
        run.give(score.name, getattr(metrics, score.name.lower()))


def validate(run: Run, survey: Survey, method: Method, fitted: Fitted) -> Validation | None:
    """Cross-validate, and return the scores. A default validation that cannot run is a warning."""
    scheme = run[maps.VALIDATION]
    if scheme == "none":
        return None
    try:
        validation = cross_validation(run, method, survey.samples, fitted)
    except KrigboxError as error:
        if scheme != "auto":
            raise
        run.log.warn(tr("There is no validation, because a fold failed: {error}", error=error))
        return None
    metrics = validation.metrics
    give_scores(run, metrics)
    if metrics.n < len(survey.samples):
        run.log.inform(
            tr(
                "Validation scored {n:,} of the {count:,} samples.",
                n=metrics.n,
                count=len(survey.samples),
            )
        )
    if metrics.r2 < 0.02:
        run.log.warn(
            tr(
                "In validation the map predicts hardly better than the mean of the samples. They "
                "may have no spatial structure at this spacing, or be ruled by a few extremes."
            )
        )
    return validation


def score_targets(run: Run, targets: Targets, prediction: Prediction) -> Validation | None:
    """Score the prediction on the targets' known values, if there are any."""
    if targets.observed is None:
        return None
    return score_prediction(prediction, targets.observed, run[maps.STATISTIC], run[maps.CONFIDENCE])


def write_targets(run: Run, targets: Targets, prediction: Prediction) -> None:
    """Write the targets with their predictions."""
    if not run.wants(maps.OUTPUT_POINTS):
        return
    predicted = prediction.statistic(run[maps.STATISTIC])
    if np.isnan(predicted).all():
        raise KrigboxError(
            tr("No target has a prediction. Check the targets' CRS, and any search radius.")
        )
    lower, upper = prediction.interval(run[maps.CONFIDENCE])
    columns = {"predicted": predicted, "sd": prediction.sd, "lower": lower, "upper": upper}
    style = graduated_style("predicted", predicted)
    save_points(run, maps.OUTPUT_POINTS, targets.points, columns, style)


def write_validation_points(run: Run, survey: Survey, validation: Validation | None) -> None:
    """Write the samples with their held-out predictions, NULL where there are none."""
    if not run.wants(maps.OUTPUT_VALIDATION):
        return
    observed = survey.samples.values
    predicted = sd = np.full(len(observed), np.nan)
    folds = np.full(len(observed), -1)
    if validation:
        predicted, sd = validation.predicted, validation.prediction.sd
        folds = np.where(validation.folds < 0, -1, validation.folds + 1)
    error = predicted - observed
    columns = {
        "observed": observed,
        "predicted": predicted,
        "sd": sd,
        "error": error,
        "zscore": error / np.where(sd > 0, sd, np.nan),
        "fold": folds,
    }
    style = graduated_style("error", error, "difference") if validation else None
    save_points(run, maps.OUTPUT_VALIDATION, survey.points, columns, style)
