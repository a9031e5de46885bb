"""The methods among which the automatic map chooses: a scale, a form of variogram, and a trend."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core import sizes
from ..core.method import Fitted, Method
from ..core.piles import Piles, RootAbove
from ..core.samples import Samples
from ..core.transforms import Logarithm, TemperedLogarithm, Transform, fit_transform
from ..covariance import Variogram
from ..fitting import VariogramFit
from ..fitting.advice import skewness, trend_share
from ..fitting.fixed_form import FixedForm
from ..kriging import OrdinaryKriging, UniversalKriging
from ..kriging.censoring import pseudo_measurements
from ..kriging.choice import quick_neighbourhood, rough_neighbourhood
from ..kriging.fitted import Search
from ..kriging.methods import taken_over
from ..support.ground import crowded
from ..support.language import tr
from ..support.packages import sklearn_ensemble
from .censored import FittedCensored, estimated
from .local_kriging import LocalKriging
from .local_variance import LocalVariance
from .regression_kriging import RegressionKriging
from .transformed import FittedTransformed, admissible_transforms, choose_transform

#: The share of the variance that a plane must explain to be tried: among many samples, and few.
_WORTH_A_TREND, _WORTH_A_TREND_OF_FEW = 0.15, 0.6
#: With no more samples than this, and that share, no held-out score could overrule the plane.
_HANDFUL, _PLAINLY_A_PLANE = 8, 0.8
#: A log evidence. Held-out scores flatter the many settings of local kriging, so they need help.
_PLAINLY_CHANGING = 10.0
#: Among many samples, a skewness below this leaves a transform nothing to mend.
_SYMMETRIC = 0.25
_ROOTS = {"none": 1, "sqrt": 2, "cube": 3}


class _QuickKriging(UniversalKriging):
    def _search(self, samples: Samples) -> Search:
        return quick_neighbourhood

    def fit_after(self, samples: Samples, pilot: Fitted) -> Fitted:
        return _FoldKriging(taken_over(self.variogram, pilot), trend=self.trend).fit(samples)


class _FoldKriging(UniversalKriging):
    """For a few scattered targets, which would not repay the solve for all samples."""

    def _search(self, samples: Samples) -> Search:
        return rough_neighbourhood


@dataclass(frozen=True)
class Scale:
    """A transform, and the samples under it, with an estimate in place of any limit."""

    kind: str
    transform: Transform
    samples: Samples
    censored: bool

    @staticmethod
    def of(kind: str, samples: Samples, piles: Piles | None) -> Scale:
        """The scale of that key."""
        transform: Transform
        if piles and kind != "none":
            transform = RootAbove(piles.floor, _ROOTS[kind])
        else:
            known = samples if kind in ("none", "log", "sqrt") else estimated(samples, kind)
            transform = fit_transform(kind, known)
        if isinstance(transform, Logarithm):  # or far from the samples its mean exceeds them all
            transform = TemperedLogarithm(samples.values.max())
        scaled = transform.of_samples(piles.marked(samples) if piles else samples)
        return Scale(kind, transform, pseudo_measurements(scaled), scaled.censored)

    @property
    def name(self) -> str:
        """The values on it, in words."""
        return {
            "none": tr("the raw values"),
            "log": tr("the logarithms"),
            "sqrt": tr("the square roots"),
            "cube": tr("the cube roots"),
            "boxcox": tr("the Box-Cox values"),
            "normalscore": tr("the normal scores"),
        }[self.kind]


@dataclass(frozen=True)
class Option:
    """A method for the samples of a scale, and the weight that it has before any evidence."""

    name: str
    method: Method
    scale: Scale
    prior: float = 1.0
    uses_covariates: bool = False
    #: Options of one scale and kind differ in the form of their variograms alone.
    kind: str = ""

    def fit(self, samples: Samples) -> Fitted:
        """In the units of those samples, of which the scale was made."""
        scaled = self.scale.samples
        inner = self.method.fit(scaled if self.uses_covariates else scaled.without_covariates())
        fitted = FittedTransformed(samples, self.scale.transform, inner)
        return FittedCensored(samples, fitted) if self.scale.censored else fitted


@dataclass(frozen=True)
class _Form:
    name: str
    fit: VariogramFit
    prior: float = 1.0


def is_plainly_a_plane(samples: Samples) -> bool:
    """Whether a handful of samples, such as wells, lie on a slope."""
    few = len(samples) <= _HANDFUL and np.ptp(samples.values) > 0
    return bool(few and (len(samples) == 3 or trend_share(samples) > _PLAINLY_A_PLANE))


def scale_keys(samples: Samples, piles: Piles | None) -> list[str]:
    """The scales that are worth trying."""
    if is_plainly_a_plane(samples):
        return ["none"]
    if piles:
        return list(_ROOTS) if np.isfinite(piles.floor) else ["none"]
    if (
        len(samples) > sizes.TWO_SCALES
        and not samples.censored
        and abs(skewness(samples.values)) < _SYMMETRIC
    ):
        return ["none"]
    if len(samples) > sizes.FULL_SEARCH:
        return [choose_transform(samples)]
    return admissible_transforms(samples.values)


def first_option(scale: Scale, like: Variogram | None = None) -> Option:
    """Kriging without covariates, in the plainest form of variogram. Its fit starts from `like`."""
    form = _forms(len(scale.samples), like)[0]
    if is_plainly_a_plane(scale.samples):
        return _kriging(scale, form, tr("kriging with a linear trend"), "linear")
    return _kriging(scale, form)


def shaped_options(scale: Scale, like: Variogram, nested: bool) -> list[Option]:
    """The same in the other forms; on two scales only if `nested`."""
    forms = _forms(len(scale.samples), like)[1 : None if nested else 2]
    return [] if is_plainly_a_plane(scale.samples) else [_kriging(scale, form) for form in forms]


def smoother_options(best: Option, like: Variogram) -> list[Option]:
    """Where the smooth form leads, a still smoother one."""
    fit = getattr(getattr(best.method, "kriging", best.method), "variogram", None)
    if not isinstance(fit, FixedForm) or fit.model != "matern":
        return []
    return [
        _kriging(
            best.scale, _Form(tr("very smooth (Gaussian)"), FixedForm("gaussian", like=like), 0.2)
        )
    ]


def trend_options(scale: Scale, seed: int) -> list[Option]:
    """Kriging around a plane, and whatever can use the covariates."""
    samples, form, options = scale.samples, _forms(len(scale.samples))[0], []
    least = _WORTH_A_TREND if len(samples) > sizes.TOO_FEW_FOR_TREND else _WORTH_A_TREND_OF_FEW
    # A trend in logarithms grows exponentially outside the samples, where no score can see it.
    steady = scale.kind not in ("log", "boxcox", "cube") and not is_plainly_a_plane(samples)
    if steady and trend_share(samples) > least:
        options.append(_kriging(scale, form, tr("kriging with a linear trend"), "linear"))
    if samples.columns:
        drift = _kriging(scale, form, tr("kriging with covariates"))
        options.append(replace(drift, uses_covariates=True))
        if len(samples) > sizes.TOO_FEW_FOR_FOREST and sklearn_ensemble.installed():
            forest = RegressionKriging(OrdinaryKriging(VariogramFit("exponential")), seed, "forest")
            name = tr("a random forest with kriged residuals, of {values}", values=scale.name)
            options.append(Option(name, forest, scale, uses_covariates=True))
    return options


def local_options(scale: Scale, whole: Variogram) -> list[Option]:
    """Local kriging, where the range or direction plainly changes and so `whole` does not serve."""
    samples = scale.samples
    if (
        scale.censored
        or samples.detours
        or len(samples) <= sizes.TOO_FEW_FOR_CHANGE
        or crowded(samples.plan)
    ):
        return []
    name = tr("local kriging of {values}, with a changing variogram", values=scale.name)
    return [Option(name, LocalKriging(whole, _PLAINLY_CHANGING), scale)]


def _forms(count: int, like: Variogram | None = None) -> list[_Form]:
    if count > sizes.FULL_SEARCH:
        return [_Form(tr("chosen by likelihood"), VariogramFit())]
    forms = [
        _Form(tr("rough (exponential)"), FixedForm("exponential", like=like)),
        # Leave-one-out flatters a smooth model, whose errors grow faster away from the samples.
        _Form(tr("smooth (Matérn 3/2)"), FixedForm("matern", smoothness=1.5, like=like), 0.2),
    ]
    if count > sizes.TOO_FEW_FOR_NESTING:
        forms.append(_Form(tr("on two scales"), FixedForm("exponential", nested=True, like=like)))
    return forms


def _kriging(scale: Scale, form: _Form, title: str = "", trend: str = "none") -> Option:
    name = tr(
        "{method} of {values}, variogram {shape}",
        method=title or tr("ordinary kriging"),
        values=scale.name,
        shape=form.name,
    )
    kriging = _QuickKriging(form.fit, trend=trend)
    # An estimate agrees with its neighbours by design, which is no sign of small errors.
    return Option(
        name,
        kriging if scale.censored else LocalVariance(kriging),
        scale,
        form.prior,
        kind=title or "ordinary",
    )
