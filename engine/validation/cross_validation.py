"""Cross-validation, and validation on independent points."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable, TypeVar

import numpy as np

from ..core import sizes
from ..core.distributions import Prediction, assemble, within_bounds
from ..core.folds import random_folds, spatial_folds
from ..core.matching import Matching, match_distances
from ..core.method import Fitted, Method
from ..core.samples import FEWEST_SAMPLES, Samples
from ..support.arrays import Array, groups, shuffled
from ..support.errors import KrigboxError, require_choice
from ..support.ground import within_hulls
from ..support.language import tr
from ..support.parallel import parallel_map
from ..support.progress import stage, track
from .metrics import Metrics, measure

T = TypeVar("T")
R = TypeVar("R")

SCHEMES = ("auto", "loo", "kfold", "spatial", "map")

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
    #: For the `map` scheme, the distances that it matched.
    matching: Matching | None = None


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
    observed = np.asarray(observed, dtype=float)
    folds = np.full(len(observed), -1) if folds is None else folds
    return _validation(
        prediction.measured(errors), observed, statistic, confidence, scheme, refit, folds
    )


def _validation(
    prediction: Prediction,
    observed: Array,
    statistic: str,
    confidence: float,
    scheme: str,
    refit: bool,
    folds: Array,
) -> Validation:
    predicted, crps = prediction.statistic(statistic), prediction.crps(observed)
    interval = prediction.interval(confidence)
    metrics = measure(observed, predicted, prediction.sd, crps, interval, confidence)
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
    places: Array | None = None,
) -> Validation:
    """Predict each sample from others. `auto` is leave-one-out if that has a closed form.

    Otherwise, or for a `pliant` method, it is k-fold, in which the folds of a large survey take
    their settings from the other half of it.

    `loo` also takes the closed form where there is one. In all other cases the whole
    method is fitted again in each fold. `fitted`, the method's fit to all the samples, only saves
    closed-form leave-one-out from repeating it. `map` holds samples out as far from the rest as
    `places` are from the samples; by default those fill the samples' hull.
    """
    return Trial(method, samples, folds, seed, statistic, confidence).run(scheme, fitted, places)


@dataclass(frozen=True)
class Trial:
    """The ways to validate one method on one set of samples."""

    method: Method
    samples: Samples
    folds: int = 10
    seed: int = 0
    statistic: str = "mean"
    confidence: float = 90.0

    def run(
        self, scheme: str, fitted: Fitted | None = None, places: Array | None = None
    ) -> Validation:
        """As `cross_validate`."""
        require_choice("validation", scheme, SCHEMES)
        closed = self.method.has_leave_one_out and not (scheme == "auto" and self.method.pliant)
        if scheme == "map":
            return self.at_distances(self.matching(places))
        if scheme in ("auto", "loo") and closed:
            return self.as_fitted(fitted or self.method.fit(self.samples))
        if scheme == "auto":
            return self.refitted("kfold", piloted=len(self.samples) > sizes.OWN_SETTINGS)
        return self.refitted(scheme)

    def matching(self, places: Array | None) -> Matching:
        """The folds for a map of those places, or of the samples' hull."""
        points = self.samples.coordinates
        places = within_hulls([points]) if places is None else np.asarray(places, dtype=float)
        return match_distances(points, places, self._fold_count(), self.seed)

    def at_distances(self, matching: Matching) -> Validation:
        """The `map` scheme, with everything fitted again."""
        found = self.refitted("kfold", matching.folds)
        return replace(found, scheme="map", matching=matching)

    def beside(self, first: Validation, matching: Matching, fitted: Fitted | None) -> Validation:
        """The `map` scheme in the manner of `first`, which may already be at those distances."""
        if matching.folds is None:
            return replace(first, scheme="map", matching=matching)
        if fitted and self.method.has_leave_one_out and not self.method.pliant:
            return replace(self.as_fitted(fitted, matching.folds), scheme="map", matching=matching)
        return self.at_distances(matching)

    def as_fitted(self, fitted: Fitted, labels: Array | None = None) -> Validation:
        """Leave out each sample, or each fold, and keep the settings."""
        count = len(self.samples)
        rows = np.arange(count)
        if labels is not None:
            rows = np.sort(np.concatenate(self._held_out(labels)))
        elif count > self._most_scored:
            rows = np.sort(shuffled(self.samples.coordinates, self.seed)[:_SUBSET])
        refit = not any(part.estimated for part in fitted.layers())
        parts = [fitted.leave_out(rows, labels)]
        return self._scored(
            "loo", refit, np.arange(count) if labels is None else labels, [rows], parts
        )

    def refitted(
        self, scheme: str, labels: Array | None = None, piloted: bool = False
    ) -> Validation:
        """Fit the whole method again in each fold; if `piloted`, after a fit that some share."""
        samples, count = self.samples, len(self.samples)
        if count <= FEWEST_SAMPLES:
            raise KrigboxError(
                tr(
                    "{count} samples are too few to hold any out. Add samples, or do without "
                    "cross-validation.",
                    count=count,
                )
            )
        if scheme == "loo":
            refits = MOST_REFITS if count <= sizes.SCORE_ALL else MOST_REFITS // 10
            labels = np.arange(count)
            held = list(np.sort(shuffled(samples.coordinates, self.seed)[:refits])[:, None])
        else:
            if labels is None:
                labels = self._divided(spatial_folds if scheme == "spatial" else random_folds)
            held = self._held_out(labels)

        folds = [int(labels[rows[0]]) for rows in held]
        pilots = self._pilots(labels, folds) if piloted else {}

        def run(rows: Array) -> Prediction:
            kept, pilot = samples.take(labels != labels[rows[0]]), pilots.get(labels[rows[0]])
            fitted = self.method.fit_after(kept, pilot) if pilot else self.method.fit(kept)
            return fitted.predict(samples.locations.take(rows))

        with stage(0.4 * bool(pilots), 1.0):
            return self._scored(scheme, True, labels, held, self._each(run, held))

    def _pilots(self, labels: Array, folds: list[int]) -> dict[int, Fitted]:
        """For each fold, a fit to about half of the samples or more, of which none is in it."""
        size = -(-(labels.max() + 1) // 2)
        teams = [folds[start : start + size] for start in range(0, len(folds), size)]
        if size < 3 or not self.method.follows:
            return {}
        with stage(0.0, 0.4):
            fits = self._each(
                lambda team: self.method.fit(self.samples.take(~np.isin(labels, team))), teams
            )
        return {fold: fitted for team, fitted in zip(teams, fits) for fold in team}

    def _each(self, work: Callable[[T], R], items: list[T]) -> list[R]:
        if len(self.samples) > sizes.PARALLEL_FOLDS:
            return [work(one) for one in track(items)]
        return parallel_map(work, items)

    @property
    def _most_scored(self) -> int:
        return sizes.SCORE_ALL

    def _divided(self, divide: Callable[[Array, int, int], Array]) -> Array:
        return divide(self.samples.coordinates, self._fold_count(), self.seed)

    def _fold_count(self) -> int:
        if self.folds < 2:
            raise KrigboxError(tr("Validation needs at least 2 folds. The usual number is 10."))
        # With a handful of samples, use as many folds as it takes to leave enough for a fit.
        count = len(self.samples)
        return min(count, max(self.folds, -(-count // max(count - FEWEST_SAMPLES, 1))))

    def _held_out(self, labels: Array) -> list[Array]:
        """The samples to score in each fold that is run."""
        if len(labels) <= self._most_scored:
            return groups(labels)
        order, most = shuffled(self.samples.coordinates, self.seed), _SUBSET // _FOLDS_AT_SIZE
        return [np.sort(order[labels[order] == fold][:most]) for fold in range(_FOLDS_AT_SIZE)]

    def _scored(
        self, scheme: str, refit: bool, labels: Array, held: list[Array], parts: list[Prediction]
    ) -> Validation:
        samples, scored = self.samples, np.full(len(labels), -1)
        for rows in held:
            scored[rows] = labels[rows]
        prediction = assemble(len(labels), held, parts).measured(samples.errors)
        prediction = within_bounds(prediction, samples.values, samples.bounds)
        return _validation(
            prediction, samples.values, self.statistic, self.confidence, scheme, refit, scored
        )
