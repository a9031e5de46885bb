"""krigbox:featurefreekriging"""

from __future__ import annotations

from ...engine import FeatureFreeKriging, Method
from ...engine.methods import feature_free
from ...engine.support.language import tr
from ..parameters import learning
from ..parameters.kinds import Integer, Number
from ..parameters.samples import COVARIATE_FIELDS, COVARIATE_SETTINGS, COVARIATES, SEED
from ..pipeline.models import residual_kriging
from ..pipeline.run import Run
from ..reading.survey import Survey
from .regression_kriging import RegressionKrigingAlgorithm

FEATURE_NEIGHBOURS = Integer(
    "FEATURE_NEIGHBOURS",
    tr("Neighbours for the features (0: tuned)"),
    tr(
        "How many of the nearest samples describe a place. With 0, the report shows the "
        "sensitivity."
    ),
    feature_free.NEIGHBOURS,
    0,
    200,
)
QUANTILE_STEP = Number(
    "QUANTILE_STEP",
    tr("Quantile step in % (0: tuned)"),
    tr("The spacing of the neighbours' quantiles. With 0, the report shows the sensitivity."),
    feature_free.QUANTILE_STEP,
    0,
    100,
)


class FeatureFreeKrigingAlgorithm(RegressionKrigingAlgorithm):
    key = "featurefreekriging"
    title = tr("Feature-free regression kriging")
    summary = tr(
        "Regression kriging that needs no covariates. Its features come from the samples "
        "themselves: an IDW estimate, quantiles of the nearest values, and a similarity estimate.\n"
        "With covariates as well, it is generalized regression kriging."
    )
    keywords = "ffrk,generalized regression kriging,machine learning"
    takes_barriers = False
    settings = (learning.REGRESSOR, FEATURE_NEIGHBOURS, QUANTILE_STEP)
    fine_settings = (
        learning.KRIGE_RESIDUALS,
        COVARIATES,
        *COVARIATE_SETTINGS,
        *learning.RESIDUAL_SETTINGS,
    )

    def method(self, run: Run, survey: Survey) -> Method:
        return FeatureFreeKriging(
            residual_kriging(run, survey),
            run[SEED],
            run[learning.REGRESSOR],
            run[FEATURE_NEIGHBOURS] or None,
            run[QUANTILE_STEP] or None,
        )

    def variant(self, run: Run) -> str:
        generalized = run[COVARIATES] or run[COVARIATE_FIELDS]
        return super().variant(run) + ("-covariates" if generalized else "")
