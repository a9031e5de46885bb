"""Validation as a run asks for it, and the outputs that come from it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...engine import (
    Fitted,
    KrigboxError,
    Method,
    Prediction,
    Samples,
    Validation,
    score_prediction,
)
from ...engine.core.distributions import within_bounds
from ...engine.fitting.advice import STRONG_TREND, no_structure_warning, trend_share
from ...engine.methods.around import FittedAround
from ...engine.methods.confined import FittedConfined
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.progress import stage
from ...engine.validation.cross_validation import Trial
from ..parameters import maps
from ..parameters.samples import SEED
from ..reading.targets import Targets
from ..reports.results import Outcome
from ..reports.validation import on_distances, on_outliers, verdict
from ..writing.styles import error_style, graduated_style
from .ground import mapped_places
from .outputs import save_points, units_of
from .run import Run
from .screening import Screening
from .surfaces import probability


def trial_of(run: Run, method: Method, samples: Samples) -> Trial:
    """The method and samples under the run's settings for validation."""
    named = (one for one in (maps.FOLDS, SEED, maps.STATISTIC, maps.CONFIDENCE) if one in run)
    return Trial(method, samples, **run.arguments(*named))


def cross_validations(
    run: Run, trial: Trial, places: Array, fitted: Fitted | None = None
) -> list[Validation]:
    """The row that the run asks for; and under `auto`, the map's after it."""
    scheme = run[maps.VALIDATION]
    if scheme != "auto":
        return [trial.run(scheme, fitted, places)]
    matching = trial.matching(places)
    share = 1.0 if matching.folds is None else 0.5
    with stage(0.0, share):
        first = trial.run(scheme, fitted)
    with stage(share, 1.0):
        return [first, trial.beside(first, matching, fitted)]


def give_scores(run: Run, validations: Sequence[Validation]) -> None:
    """Return the scores that the modeler can use: those of the first row, and of the map's."""
    for score in maps.SCORES:
        run.give(score.name, getattr(validations[0].metrics, score.name.lower()))
    for row in (one for one in validations if one.scheme == "map"):
        for score, value in zip(maps.MAP_SCORES, (row.metrics.rmse, row.metrics.r2)):
            run.give(score.name, value)


def attempt(
    run: Run, method: Method, outcome: Outcome, places: Array | None = None
) -> list[Validation]:
    """The run's rows, by default for its map. A default validation that cannot run is a warning."""
    scheme, survey = run[maps.VALIDATION], outcome.survey
    if scheme == "none":
        return []
    run.log.announce(tr("Cross-validating"))
    if places is None:
        mapped = scheme in ("auto", "map")
        places = (
            mapped_places(run, survey, outcome.canvas) if mapped else survey.samples.coordinates
        )
        if around := outcome.fitted.find(FittedAround):
            places = places[around.barriers.ground.holds(places)]
            places = places if len(places) else survey.samples.coordinates
    try:
        return cross_validations(run, trial_of(run, method, survey.samples), places, outcome.fitted)
    except KrigboxError as error:
        if scheme != "auto":
            raise
        run.log.warn(tr("There is no validation, because a fold failed: {error}", error=error))
        return []


def validate(
    run: Run, method: Method, outcome: Outcome, places: Array | None = None
) -> list[Validation]:
    """Cross-validate a quantity, give the scores and the verdict, and return the rows."""
    found, survey = attempt(run, method, outcome, places), outcome.survey
    if not found:
        return []
    give_scores(run, found)
    if found[0].metrics.n < len(survey.samples):
        run.log.inform(
            tr(
                "Validation scored {n:,} of the {count:,} samples.",
                n=found[0].metrics.n,
                count=len(survey.samples),
            )
        )
    confined = outcome.fitted.find(FittedConfined)
    sound = ~confined.touched() if confined else np.ones(len(survey.samples), dtype=bool)
    outcome.verdict = [
        *verdict(found[-1], outcome.confidence, outcome.units),
        *on_distances(found, survey.space.unit),
        *on_outliers(found[-1], sound),
    ]
    run.conclude(outcome.verdict)
    _warn_if_useless(run, survey.samples, found[0], found[-1], sound)
    return found


def _warn_if_useless(
    run: Run, samples: Samples, near: Validation, far: Validation, sound: Array
) -> None:
    def useless(validation: Validation, explained: float = 0.02) -> bool:
        errors = (validation.predicted - validation.observed)[sound]
        scored = np.isfinite(errors)
        spread = validation.observed[sound][scored].var() if scored.any() else 0.0
        return bool(spread and np.mean(errors[scored] ** 2) > (1 - explained) * spread)

    if not useless(far) or no_structure_warning() in run.log.explained:
        return
    if not useless(near, 0.3):
        text = tr(
            "At the map's distances it predicts hardly better than the mean of the samples, though "
            "it does well beside them. Sample the gaps, or map only the ground near the samples."
        )
    elif trend_share(samples) > STRONG_TREND:
        text = tr(
            "In validation the map predicts hardly better than the mean of the samples, though "
            "they lie on a slope. Use a linear trend or the automatic map, or add samples."
        )
    else:
        text = tr(
            "In validation the map predicts hardly better than the mean of the samples. They "
            "may have no spatial structure at this spacing, or be ruled by a few extremes."
        )
    run.log.warn(text)


def score_targets(run: Run, targets: Targets, prediction: Prediction) -> Validation | None:
    """Score the prediction on the targets' known values, if there are any."""
    if targets.observed is None:
        return None
    observed, bounds = targets.observed.values, targets.observed.bounds
    reported = within_bounds(prediction, observed, bounds)
    return score_prediction(reported, observed, run[maps.STATISTIC], run[maps.CONFIDENCE])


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
    if maps.OUTPUT_PROBABILITIES in run and (level := run[maps.THRESHOLD]) is not None:
        columns["probability"] = probability(run, prediction, level)
    style = graduated_style("predicted", predicted, units_of(run))
    save_points(run, maps.OUTPUT_POINTS, targets.points, columns, style)


def write_validation_points(run: Run, screening: Screening, validation: Validation | None) -> None:
    """Write the samples with their held-out predictions, NULL where there are none."""
    if not run.wants(maps.OUTPUT_VALIDATION):
        return
    observed, kept = screening.read.samples.values, screening.kept
    predicted, sd = np.full((2, len(observed)), np.nan)
    folds = np.full(len(observed), -1)
    if validation:
        predicted[kept], sd[kept] = validation.predicted, validation.prediction.sd
        folds[kept] = np.where(validation.folds < 0, -1, validation.folds + 1)
    error = predicted - observed
    columns = {
        "observed": observed,
        "predicted": predicted,
        "sd": sd,
        "error": error,
        "zscore": error / np.where(sd > 0, sd, np.nan),
        "fold": folds,
        "outlier": screening.outliers.astype(int),
    }
    style = error_style("error", error, units_of(run)) if validation else None
    save_points(run, maps.OUTPUT_VALIDATION, screening.read.points, columns, style)
