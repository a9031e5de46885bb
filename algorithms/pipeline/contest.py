"""Runs several methods on the same folds and targets."""

from __future__ import annotations

import time
from dataclasses import dataclass

import numpy as np

from ...engine import Automatic, Fitted, KrigboxError, Method, Samples, Transformed
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.progress import stage
from ...engine.validation.comparison import standings
from ..parameters import maps
from ..parameters.samples import SEED
from ..reading.targets import Targets
from ..reports.results import Contestant, by_rank
from .catalogue import OPEN_TO_COVARIATES, Entry
from .run import Run
from .scoring import cross_validations, score_targets, trial_of
from .screening import Screening
from .wrappers import for_field_data


@dataclass(frozen=True)
class _Refitted(Method):
    """Hides a closed form for leave-one-out, so that every method is refitted alike."""

    method: Method

    def _fit(self, samples: Samples) -> Fitted:
        return self.method.fit(samples)


def method_of(run: Run, entry: Entry, screening: Screening) -> Method:
    """The entry's method under the run's transform and rules."""
    method, kind = entry.make(run[SEED]), run[maps.TRANSFORM]
    if kind != "none":
        method = (
            Automatic(kind, run[SEED])
            if isinstance(method, Automatic)
            else Transformed(method, kind)
        )
    return for_field_data(run, method, screening, kind)


def compete(
    run: Run,
    entry: Entry,
    screening: Screening,
    places: Array,
    targets: Targets | None,
    mapped: bool,
) -> Contestant:
    """Validate one method, and fit it to all samples if targets or maps need that."""
    contestant, start = Contestant(entry.key, entry.label), time.perf_counter()
    samples = screening.used.samples
    try:
        if entry.covariates and not samples.columns:
            raise KrigboxError(tr("This method needs covariates. Give rasters or fields."))
        if not entry.covariates and entry.key not in OPEN_TO_COVARIATES:
            samples = samples.without_covariates()
        method, found = _Refitted(method_of(run, entry, screening)), []
        if run[maps.VALIDATION] != "none":
            with stage(0.0, 0.9):
                found = cross_validations(run, trial_of(run, method, samples), places)
        with stage(0.9, 1.0):
            fitted = method.fit(samples) if mapped or targets else None
            scored = (
                score_targets(run, targets, fitted.predict(targets.locations))
                if fitted and targets
                else None
            )
        contestant.validations = {
            one.scheme: one for one in (*found[:1], scored, *found[1:]) if one
        }
        contestant.fitted = fitted if mapped else None
    except (KrigboxError, np.linalg.LinAlgError, MemoryError) as error:
        contestant.note = str(error) or type(error).__name__
        run.log.warn(tr("{method} did not run: {reason}", method=entry.key, reason=contestant.note))
    contestant.seconds = time.perf_counter() - start
    return contestant


def rank(contestants: list[Contestant], score: str) -> list[Contestant]:
    """Give each its standing in each validation, and order them by the map's or the first."""
    finished = [one for one in contestants if one.validations]
    if not finished:
        raise KrigboxError(tr("No method could be run. {reason}", reason=contestants[0].note))
    schemes = list(finished[0].validations)
    for scheme in schemes:
        for one, standing in zip(
            finished, standings([one.validations[scheme] for one in finished], score)
        ):
            one.standings[scheme] = standing
    ranked = by_rank(finished, "map" if "map" in schemes else schemes[0])
    return ranked + [one for one in contestants if not one.validations]
