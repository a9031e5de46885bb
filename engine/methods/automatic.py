"""Chooses transform, trend, covariance and method, and combines the best candidates.

One winner out of many overfits small data, so the quantiles of the few best are averaged.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import shuffled
from ..distributions import Prediction, QuantileAverage
from ..errors import require_choice
from ..fitting import VariogramFit
from ..fitting.advice import trend_share
from ..kriging import OrdinaryKriging, UniversalKriging
from ..language import tr
from ..method import Fitted, Method, Note
from ..packages import sklearn_ensemble
from ..parallel import parallel_map
from ..progress import stage
from ..samples import Locations, Samples
from .local_variance import LocalVariance
from .regression_kriging import RegressionKriging
from .transformed import TRANSFORM_CHOICES, Transformed, admissible_transforms, choose_transform

_MEMBERS = 3
#: Beyond this many samples, the transform is chosen first and fewer candidates are fitted.
_FULL_SEARCH_UP_TO = 3000
_MOST_SCORED = 5000
_FEWEST_FOR_TREND, _FEWEST_FOR_FOREST = 25, 100
_WORTH_A_TREND = 0.15


@dataclass(frozen=True)
class Candidate:
    """A method that was tried, with its held-out CRPS and its weight in the result."""

    name: str
    method: Method
    fitted: Fitted
    crps: float
    weight: float = 0.0


@dataclass(frozen=True)
class Automatic(Method):
    """Validate it by folds: the choice has seen every sample, so leave-one-out would flatter."""

    transform: str = "auto"
    seed: int = 0

    def __post_init__(self) -> None:
        require_choice("transform", self.transform, TRANSFORM_CHOICES)

    def _fit(self, samples: Samples) -> FittedAutomatic:
        small = len(samples) <= _FULL_SEARCH_UP_TO
        with stage(0.0, 0.05):
            kinds = [self.transform]
            if self.transform == "auto":
                kinds = (
                    admissible_transforms(samples.values) if small else [choose_transform(samples)]
                )
        with stage(0.05, 0.6):
            models = ("exponential", "matern") if small else ("auto",)
            tried = self._try(
                samples, [self._kriging(kind, model) for kind in kinds for model in models]
            )
        best = min(tried, key=lambda one: one.crps)
        with stage(0.6, 1.0):
            tried += self._try(
                samples, self._trends(samples, kinds[tried.index(best) // len(models)], models[0])
            )
        tried.sort(key=lambda one: one.crps)
        # A member far behind the best, as one that ignores a telling covariate, would dilute it.
        chosen = [one for one in tried[:_MEMBERS] if one.crps <= 1.05 * tried[0].crps] or tried[:1]
        weighted = [replace(one, weight=1 / len(chosen)) for one in chosen]
        return FittedAutomatic(samples, weighted + tried[len(chosen) :])

    def _kriging(
        self, kind: str, model: str, trend: str = "none", drift: bool = False
    ) -> tuple[str, Method, bool]:
        variogram = VariogramFit(model, smoothness=1.5 if model == "matern" else None)
        shape = {
            "exponential": tr("rough (exponential)"),
            "matern": tr("smooth (Matérn 3/2)"),
            "auto": tr("chosen by likelihood"),
        }[model]
        method = (
            tr("kriging with covariates")
            if drift
            else tr("ordinary kriging")
            if trend == "none"
            else tr("kriging with a linear trend")
        )
        name = tr(
            "{method} of {values}, variogram {shape}",
            method=method,
            values=_scale_name(kind),
            shape=shape,
        )
        return (
            name,
            Transformed(LocalVariance(UniversalKriging(variogram, trend=trend)), kind),
            drift,
        )

    def _trends(self, samples: Samples, kind: str, model: str) -> list[tuple[str, Method, bool]]:
        """Candidates with a trend, under the transform that has done best."""
        options = []
        if len(samples) >= _FEWEST_FOR_TREND and trend_share(samples) > _WORTH_A_TREND:
            options.append(self._kriging(kind, model, trend="linear"))
        if samples.columns:
            options.append(self._kriging(kind, model, drift=True))
        if samples.columns and len(samples) >= _FEWEST_FOR_FOREST and sklearn_ensemble.installed():
            forest = RegressionKriging(
                OrdinaryKriging(VariogramFit("exponential")), self.seed, "forest"
            )
            name = tr(
                "a random forest with kriged residuals, of {values}", values=_scale_name(kind)
            )
            options.append((name, Transformed(forest, kind), True))
        return options

    def _try(self, samples: Samples, options: list[tuple[str, Method, bool]]) -> list[Candidate]:
        rows = np.sort(shuffled(samples.coordinates, self.seed)[:_MOST_SCORED])

        def run(option: tuple[str, Method, bool]) -> Candidate:
            name, method, uses_covariates = option
            fitted = method.fit(samples if uses_covariates else samples.without_covariates())
            crps = fitted.leave_one_out(rows).crps(samples.values[rows])
            known = crps[~np.isnan(crps)]
            return Candidate(name, method, fitted, float(known.mean()) if len(known) else np.inf)

        return parallel_map(run, options)


def _scale_name(kind: str) -> str:
    return {
        "none": tr("the raw values"),
        "log": tr("the logarithms"),
        "sqrt": tr("the square roots"),
        "boxcox": tr("the Box-Cox values"),
        "normalscore": tr("the normal scores"),
    }[kind]


class FittedAutomatic(Fitted):
    """`candidates` run from best to worst; those with a weight are combined."""

    def __init__(self, samples: Samples, candidates: list[Candidate]) -> None:
        self.candidates = candidates
        self.members = [one for one in candidates if one.weight]
        uses_covariates = any(one.fitted.samples.columns for one in self.members)
        self.samples = samples if uses_covariates else samples.without_covariates()
        told = tr("Chosen: {names}.", names="; ".join(one.name for one in self.members))
        # Advice to try a transform or a trend would be for what has been tried already.
        self.own_notes = (
            Note(told),
            *(note for note in candidates[0].fitted.notes if not note.advice),
        )

    def _predict(self, locations: Locations) -> Prediction:
        parts = [one.fitted.predict(locations) for one in self.members]
        return (
            parts[0]
            if len(parts) == 1
            else QuantileAverage(parts, [one.weight for one in self.members])
        )
