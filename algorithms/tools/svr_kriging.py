"""krigbox:svrkriging"""

from __future__ import annotations

from ...engine import Method, SvrKriging
from ...engine.methods.residual_kriging import FittedResidualKriging
from ...engine.support.language import tr
from ...engine.support.packages import sklearn_svm
from ..parameters import kriging, learning, maps
from ..parameters.kinds import OptionalNumber
from ..parameters.samples import SEED
from ..pipeline.interpolator import Interpolator
from ..pipeline.models import residual_kriging
from ..pipeline.run import Run
from ..reading.survey import Survey
from ..reports.learning import decomposition_section, tuning_section
from ..reports.page import Page
from ..reports.results import Outcome

BANDWIDTH = OptionalNumber(
    "BANDWIDTH",
    tr("Trend bandwidth"),
    tr(
        "The Gaussian kernel's standard deviation, in the layer's units or metres. Blank: tuned "
        "near the size of the region."
    ),
    minimum=0,
)
COST = OptionalNumber(
    "COST",
    tr("Cost (C)"),
    tr("Higher follows the samples more closely. Blank: tuned."),
    None,
    0,
    1000,
)
EPSILON = OptionalNumber(
    "EPSILON",
    tr("Epsilon"),
    tr("Errors below it are ignored; in standard deviations of the values. Blank: tuned."),
    minimum=0,
)


class SvrKrigingAlgorithm(Interpolator):
    key = "svrkriging"
    title = tr("SVR kriging")
    summary = tr(
        "Fits a smooth large-scale trend by support vector regression, and kriges what is left. "
        "The map passes through the samples.\n"
        "It suits a trend that no polynomial describes. It needs scikit-learn."
    )
    keywords = "support vector,residual kriging,machine learning"
    settings = (BANDWIDTH, COST, EPSILON)
    fine_settings = learning.RESIDUAL_SETTINGS
    extra_files = maps.TREND_OUTPUTS
    extra_values = (kriging.FITTED_VARIOGRAM,)
    needs = (sklearn_svm,)

    def method(self, run: Run, survey: Survey) -> Method:
        return SvrKriging(residual_kriging(run, survey), **run.arguments(SEED, *self.settings))

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        decomposition_section(page, outcome.fitted, outcome.survey.space.unit)
        tuning_section(page, outcome.fitted.part(FittedResidualKriging).curves)
        if run[BANDWIDTH] is None:
            page.text(tr("The bandwidth is given here as a share of the samples' diagonal."))
