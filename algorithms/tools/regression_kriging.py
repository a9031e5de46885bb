"""krigbox:regressionkriging"""

from __future__ import annotations

from typing import ClassVar

from ...engine import Method, RegressionKriging
from ...engine.methods.residual_kriging import FittedResidualKriging
from ...engine.support.language import tr
from ..parameters import kriging, learning, maps
from ..parameters.kinds import Parameters
from ..parameters.samples import COVARIATE_SETTINGS, COVARIATES, SEED
from ..pipeline.interpolator import Interpolator
from ..pipeline.models import residual_kriging
from ..pipeline.run import Run
from ..reading.survey import Survey
from ..reports.learning import decomposition_section, importance_section, tuning_section
from ..reports.page import Page
from ..reports.results import Outcome


class RegressionKrigingAlgorithm(Interpolator):
    key = "regressionkriging"
    title = tr("Regression kriging")
    summary = tr(
        "Regresses the values on covariates, such as elevation or soil type, and kriges the "
        "residuals. The report shows which covariates matter.\n"
        "Without covariates, the regression is on the coordinates."
    )
    keywords = "random forest,svm,covariates,digital soil mapping,machine learning"
    takes_barriers = True
    settings: ClassVar[Parameters] = (COVARIATES, learning.REGRESSOR, learning.KRIGE_RESIDUALS)
    fine_settings: ClassVar[Parameters] = (
        *COVARIATE_SETTINGS,
        *learning.RESIDUAL_SETTINGS,
    )
    extra_files = maps.TREND_OUTPUTS
    extra_values = (kriging.FITTED_VARIOGRAM,)

    def method(self, run: Run, survey: Survey) -> Method:
        return RegressionKriging(residual_kriging(run, survey), run[SEED], run[learning.REGRESSOR])

    def variant(self, run: Run) -> str:
        return run[learning.REGRESSOR] + ("" if run[learning.KRIGE_RESIDUALS] else "-only")

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        importance_section(page, outcome.fitted)
        tuning_section(page, outcome.fitted.part(FittedResidualKriging).curves)
        decomposition_section(page, outcome.fitted, outcome.survey.space.unit)
