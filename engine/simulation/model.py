"""The Gaussian model behind a simulation: its trend, transform and variogram."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..core.declustering import declustered
from ..core.drift import TRENDS
from ..core.method import Method
from ..core.piles import Piles
from ..core.samples import Samples
from ..core.transforms import NormalScore, Transform, fit_transform
from ..covariance import Variogram, parse_variogram
from ..fitting import VariogramFit
from ..kriging import FittedKriging, Kriging, OrdinaryKriging, SimpleKriging
from ..kriging.censoring import pseudo_measurements
from ..kriging.methods import Model, require_sill
from ..learning.features import PolynomialFeatures
from ..learning.regression import Regression, Training, Trend
from ..methods.svr_kriging import SvrKriging
from ..methods.transformed import TRANSFORM_CHOICES, choose_transform
from ..support.arrays import Array
from ..support.errors import KrigboxError, require_choice
from ..support.language import tr
from ..support.progress import stage
from .fitted import FittedSimulation
from .scale import Scale, spanning

SIMULATION_TRENDS = (*TRENDS, "svr")
MOST_NEIGHBOURS = 256
_WIDEST_SILL = 1.2


@dataclass(frozen=True)
class GaussianSimulation(Method):
    """Samples without weights are declustered by cells first.

    The transform comes before the trend, so that no realization leaves its range. Under normal
    scores, the trend's residuals get normal scores again, and `minimum` and `maximum` end the
    tails. `distribution` holds values and their weights, to honour in place of the samples' own.
    """

    variogram: Model = field(default_factory=VariogramFit)
    transform: str = "normalscore"
    trend: str = "none"
    mean: float | None = None
    local_mean: bool = False
    neighbours: int = 32
    minimum: float | None = None
    maximum: float | None = None
    seed: int = 0
    distribution: tuple[Array, Array] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        require_choice("transform", self.transform, TRANSFORM_CHOICES)
        require_choice("trend", self.trend, SIMULATION_TRENDS)
        require_sill(self._model)
        if not 1 <= self.neighbours <= MOST_NEIGHBOURS:
            raise KrigboxError(
                tr(
                    "Simulation takes 1 to {most} neighbours. The usual number is 32.",
                    most=MOST_NEIGHBOURS,
                )
            )
        if self.mean is not None and (self.trend != "none" or self.local_mean):
            raise KrigboxError(
                tr("A given mean cannot go with a trend or a local mean. Leave one of them out.")
            )
        if self.distribution is not None:
            self._check_distribution(*self.distribution)

    def _check_distribution(self, values: ArrayLike, weights: ArrayLike) -> None:
        values, weights = np.array(values, dtype=float), np.array(weights, dtype=float)
        object.__setattr__(self, "distribution", (values, weights))
        sound = (
            values.ndim == 1
            and values.shape == weights.shape
            and np.isfinite([values, weights]).all()
        )
        if not sound or (weights < 0).any() or len(np.unique(values[weights > 0])) < 2:
            raise KrigboxError(
                tr(
                    "A distribution needs two or more values, each with a weight that is not "
                    "negative. Give the output of debias."
                )
            )
        if (self.transform, self.trend, self.mean, self.local_mean) != (
            "normalscore",
            "none",
            None,
            False,
        ):
            raise KrigboxError(
                tr(
                    "A given distribution sets the level and shape of the values. Use it with the "
                    "normal-score transform, and with no trend, mean or local mean."
                )
            )

    @property
    def _model(self) -> Model:
        """`variogram`, with any text parsed."""
        return (
            parse_variogram(self.variogram) if isinstance(self.variogram, str) else self.variogram
        )

    @property
    def has_leave_one_out(self) -> bool:
        return self.trend != "svr"

    def _fit(self, samples: Samples) -> FittedSimulation:
        with stage(0.0, 0.2):
            samples = declustered(samples.without_covariates())
            scale, scores = Scale.of(samples, self._transform(samples), self._trend)
        with stage(0.2, 1.0):
            # Where the samples' scores do not have the normal's mean, it is given.
            mean = self.mean
            if mean is None and (scores.censored or self.distribution):
                mean = scale.level(samples)
            given = self._model
            known = given if isinstance(given, Variogram) else None
            tied = scores.censored and not scale.trend  # what a trend leaves has no known variance
            scores = pseudo_measurements(scores, known, mean if tied else None)
            kriging = self._krige(scores, self.variogram, mean)
            if isinstance(scale.before, NormalScore) and (held := self._unit_sill(kriging, tied)):
                kriging = self._krige(scores, held, mean)
            if tied:  # advice on the estimates would not be about the user's values
                kriging.own_notes = tuple(one for one in kriging.own_notes if not one.advice)
        return FittedSimulation(self, samples, scale, kriging)

    def _transform(self, samples: Samples) -> Transform:
        kind = self.transform
        if kind == "auto":
            kind = choose_transform(samples)
            # Only normal scores keep the histogram under a trend, or plain values above zero.
            # Only they keep a pile of zeros, too.
            spoiled = self.trend != "none" or (kind == "none" and samples.values.min() >= 0)
            spoiled |= bool(Piles.of(samples))
            kind = "normalscore" if spoiled and isinstance(self.variogram, VariogramFit) else kind
        if kind != "normalscore":
            return fit_transform(kind, samples)
        values, shares = samples.values, samples.shares
        if self.distribution:
            values, shares = spanning(*self.distribution, samples)
        return NormalScore.of_distribution(values, shares, self.minimum, self.maximum)

    def _krige(self, scores: Samples, variogram: Model, mean: float | None) -> FittedKriging:
        kriging: Kriging = SimpleKriging(variogram, mean=mean)
        if self.local_mean:
            kriging = OrdinaryKriging(variogram, self.neighbours)
        return kriging.fit(scores).part(FittedKriging)

    def _unit_sill(self, kriging: FittedKriging, tied: bool) -> VariogramFit | None:
        """A fit with its sill held at 1, if the free one would spoil the histogram of scores."""
        fit = self.variogram
        if not isinstance(fit, VariogramFit) or fit.partial_sill is not None:
            return None
        fitted = kriging.variogram
        if tied and fitted.sill < 1:
            fitted = fitted.rescaled(1.0, 1 / fitted.sill)
        if (
            fitted.sill <= _WIDEST_SILL and not self.distribution and not tied
        ) or fitted.nugget >= 1:
            return None
        return replace(fit, nugget=fitted.nugget, partial_sill=1 - fitted.nugget)

    def _trend(self, samples: Samples) -> Trend | None:
        if self.trend == "none":
            return None
        if self.trend == "svr":
            return SvrKriging(seed=self.seed).plan(samples).regression.fit(samples).trend
        regression = Regression("linear", partial(PolynomialFeatures, trend=self.trend))
        return Training(regression, samples, trial=False).trend({})
