"""Chooses transform, trend, covariance and method, and combines the best candidates.

One winner out of many overfits small data, so the quantiles of the few best are averaged, with
weights that follow their held-out CRPS. Samples are held out as far from the rest as the surveyed
ground is from them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core import sizes
from ..core.distributions import Prediction, QuantileAverage
from ..core.matching import match_distances
from ..core.method import Fitted, Method, Note
from ..core.samples import Locations, Samples
from ..core.transforms import Logarithm, TemperedLogarithm, Transform
from ..fitting import VariogramFit
from ..fitting.advice import trend_share
from ..fitting.fixed_form import FixedForm
from ..kriging import OrdinaryKriging, UniversalKriging
from ..kriging.choice import quick_neighbourhood
from ..kriging.fitted import Search
from ..support.arrays import Array, shuffled
from ..support.errors import require_choice
from ..support.ground import sampled_ground
from ..support.language import tr
from ..support.packages import sklearn_ensemble
from ..support.parallel import parallel_map
from ..support.progress import stage
from .local_variance import LocalVariance
from .regression_kriging import RegressionKriging
from .transformed import TRANSFORM_CHOICES, Transformed, admissible_transforms, choose_transform

_MOST_MEMBERS, _LEAST_WEIGHT = 5, 0.03
# A weight falls by a factor of e for every ten samples' worth of CRPS that it is behind the best,
# counting at most 500 samples, so that near ties are still shared in a large survey.
_EVIDENCE_PER_SAMPLE, _MOST_EVIDENCE = 0.1, 50.0
_WORTH_A_TREND = 0.15
_RANKING_FOLDS = 6


class _Tempered(Transformed):
    """Far from the samples a lognormal mean exceeds them all, which no one has asked for here."""

    def _fit_transform(self, kind: str, samples: Samples) -> Transform:
        plain = super()._fit_transform(kind, samples)
        return TemperedLogarithm(samples.values.max()) if isinstance(plain, Logarithm) else plain


class _QuickKriging(UniversalKriging):
    def _search(self, samples: Samples) -> Search:
        return quick_neighbourhood


@dataclass(frozen=True)
class _Form:
    """A kind of variogram, and the weight that it has before any evidence."""

    name: str
    fit: VariogramFit
    prior: float = 1.0


@dataclass(frozen=True)
class _Option:
    name: str
    method: Method
    transform: str
    prior: float = 1.0
    uses_covariates: bool = False


@dataclass(frozen=True)
class Candidate:
    """A method that was tried, with its held-out CRPS and its weight in the result."""

    name: str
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
        forms, points = _forms(len(samples)), samples.coordinates
        folds = match_distances(points, sampled_ground(points), _RANKING_FOLDS, self.seed).folds
        with stage(0.0, 0.05):
            options = [_kriging(kind, form) for kind in self._transforms(samples) for form in forms]
        with stage(0.05, 0.7):
            tried = self._try(samples, options, folds)
        best = options[int(np.argmin([one.crps for one in tried]))]
        with stage(0.7, 1.0):
            further = self._trends(samples, best.transform, forms[0])
            tried += self._try(samples, further, folds)
        priors = [option.prior for option in options + further]
        return FittedAutomatic(samples, _weighted(tried, priors, len(samples)))

    def _transforms(self, samples: Samples) -> list[str]:
        if self.transform != "auto":
            return [self.transform]
        if len(samples) > sizes.FULL_SEARCH:
            return [choose_transform(samples)]
        return admissible_transforms(samples.values)

    def _trends(self, samples: Samples, kind: str, form: _Form) -> list[_Option]:
        """Candidates with a trend, under the transform that has done best."""
        options = []
        # A trend in logarithms grows exponentially outside the samples, where no score can see it.
        steady = kind not in ("log", "boxcox") and len(samples) > sizes.TOO_FEW_FOR_TREND
        if steady and trend_share(samples) > _WORTH_A_TREND:
            options.append(_kriging(kind, form, tr("kriging with a linear trend"), "linear"))
        if samples.columns:
            drift = _kriging(kind, form, tr("kriging with covariates"))
            options.append(replace(drift, uses_covariates=True))
        if (
            samples.columns
            and len(samples) > sizes.TOO_FEW_FOR_FOREST
            and sklearn_ensemble.installed()
        ):
            residuals = OrdinaryKriging(VariogramFit("exponential"))
            forest = _Tempered(RegressionKriging(residuals, self.seed, "forest"), kind)
            name = tr(
                "a random forest with kriged residuals, of {values}", values=_scale_name(kind)
            )
            options.append(_Option(name, forest, kind, uses_covariates=True))
        return options

    def _try(
        self, samples: Samples, options: list[_Option], folds: Array | None
    ) -> list[Candidate]:
        rows = np.sort(shuffled(samples.coordinates, self.seed)[: sizes.MOST_FOR_RANKING])

        def run(option: _Option) -> Candidate:
            used = samples if option.uses_covariates else samples.without_covariates()
            fitted = option.method.fit(used)
            crps = fitted.held_out(rows, folds).crps(samples.values[rows])
            known = crps[~np.isnan(crps)]
            return Candidate(option.name, fitted, float(known.mean()) if len(known) else np.inf)

        return parallel_map(run, options)


def _forms(count: int) -> list[_Form]:
    if count > sizes.FULL_SEARCH:
        return [_Form(tr("chosen by likelihood"), VariogramFit())]
    forms = [
        _Form(tr("rough (exponential)"), FixedForm("exponential")),
        # Leave-one-out flatters a smooth model, whose errors grow faster away from the samples.
        _Form(tr("smooth (Matérn 3/2)"), FixedForm("matern", smoothness=1.5), 0.2),
    ]
    if count > sizes.TOO_FEW_FOR_NESTING:
        forms.append(_Form(tr("on two scales"), FixedForm("exponential", nested=True)))
    return forms


def _kriging(kind: str, form: _Form, title: str = "", trend: str = "none") -> _Option:
    name = tr(
        "{method} of {values}, variogram {shape}",
        method=title or tr("ordinary kriging"),
        values=_scale_name(kind),
        shape=form.name,
    )
    method = _Tempered(LocalVariance(_QuickKriging(form.fit, trend=trend)), kind)
    return _Option(name, method, kind, form.prior)


def _weighted(tried: list[Candidate], priors: list[float], count: int) -> list[Candidate]:
    """The candidates from best to worst, with weights that sum to 1."""
    scores = np.clip([one.crps for one in tried], 1e-300, 1e300)
    behind = np.minimum(scores, 10 * scores.min()) / scores.min() - 1
    weights = priors * np.exp(-behind * min(_EVIDENCE_PER_SAMPLE * count, _MOST_EVIDENCE))
    # However few the samples, one wild member would spoil the average.
    weights[behind > 0.25] = 0.0
    weights[np.argsort(-weights, kind="stable")[_MOST_MEMBERS:]] = 0.0
    weights[weights < _LEAST_WEIGHT * weights.sum()] = 0.0
    shared = [replace(one, weight=w) for one, w in zip(tried, (weights / weights.sum()).tolist())]
    return sorted(shared, key=lambda one: one.crps)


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
        weights = [one.weight for one in self.members]
        return parts[0] if len(parts) == 1 else QuantileAverage(parts, weights)
