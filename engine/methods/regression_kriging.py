"""Regression on covariates, with or without kriged residuals."""

from __future__ import annotations

from dataclasses import dataclass

from ..core.method import Note
from ..core.samples import Samples
from ..learning.features import CoordinateFeatures, CovariateFeatures
from ..learning.regression import Regression
from ..support.language import tr
from .residual_kriging import Plan, ResidualKriging


@dataclass(frozen=True)
class RegressionKriging(ResidualKriging):
    """`regressor` is `linear`, `tree`, `forest` or `svm`. Without covariates it uses x and y."""

    regressor: str = "linear"

    def plan(self, samples: Samples) -> Plan:
        if samples.columns:
            return Plan(samples, Regression(self.regressor, CovariateFeatures, self.seed))
        note = Note(
            tr("There are no covariates, so the regression is on the coordinates."), warning=True
        )
        return Plan(
            samples, Regression(self.regressor, CoordinateFeatures, self.seed), notes=(note,)
        )
