"""krigbox:gaussianprocess"""

from __future__ import annotations

from ...engine import GaussianProcess, Method
from ...engine.kriging import FittedGaussianProcess
from ...engine.support.language import tr
from ..parameters import maps
from ..parameters.choices import Choice
from ..parameters.kinds import OptionalNumber
from ..parameters.kriging import FITTED_VARIOGRAM, MEASUREMENT_ERROR, NEIGHBOURS, SECTORS
from ..parameters.outputs import Value
from ..pipeline.interpolator import Interpolator
from ..pipeline.models import read_sectors
from ..pipeline.run import Run
from ..reading.survey import Survey
from ..reports.page import Page
from ..reports.results import Outcome

KERNEL = Choice(
    "KERNEL",
    tr("Kernel"),
    tr("From roughest to smoothest, then the heavy-tailed Cauchy. Field data are usually rough."),
    {
        "exponential": tr("Exponential"),
        "matern32": tr("Matérn 3/2"),
        "matern52": tr("Matérn 5/2"),
        "gaussian": tr("Gaussian (squared exponential)"),
        "cauchy": tr("Cauchy"),
    },
)
_VARIANCE = tr("In transformed units. Blank: fitted.")
_SCALE = tr(
    "As in scikit-learn; in the layer's units, or metres if those are degrees. Blank: fitted."
)
SCALE_X = OptionalNumber("SCALE_X", tr("Length scale along x"), _SCALE, minimum=0)
SCALE_Y = OptionalNumber("SCALE_Y", tr("Length scale along y"), _SCALE, minimum=0)
HYPERPARAMETERS = (
    OptionalNumber("SIGNAL_VARIANCE", tr("Signal variance"), _VARIANCE, minimum=0),
    OptionalNumber("NOISE_VARIANCE", tr("Noise variance"), _VARIANCE, minimum=0),
    SCALE_X,
    SCALE_Y,
)
LOG_LIKELIHOOD = Value("LOG_LIKELIHOOD", tr("Log marginal likelihood"))


class GaussianProcessAlgorithm(Interpolator):
    key = "gaussianprocess"
    title = tr("Gaussian process regression")
    summary = tr(
        "Maps point samples with a Gaussian process that has one length scale per axis. Signal "
        "and noise are fitted by maximum likelihood.\n"
        "The map smooths through the samples. Its uncertainty includes the noise, unless that is "
        "declared to be measurement error."
    )
    keywords = "gpr,machine learning,ard"
    settings = (KERNEL, maps.TREND)
    fine_settings = (*HYPERPARAMETERS, NEIGHBOURS, SECTORS, MEASUREMENT_ERROR)
    extra_files = maps.TREND_OUTPUTS
    extra_values = (LOG_LIKELIHOOD, FITTED_VARIOGRAM)

    def method(self, run: Run, survey: Survey) -> Method:
        survey.space.require_plane(run[SCALE_X] != run[SCALE_Y])
        names = (KERNEL, maps.TREND, NEIGHBOURS, MEASUREMENT_ERROR, *HYPERPARAMETERS)
        return GaussianProcess(sectors=read_sectors(run), **run.arguments(*names))

    def add_results(self, run: Run, outcome: Outcome) -> None:
        process = outcome.fitted.part(FittedGaussianProcess)
        run.give(LOG_LIKELIHOOD.name, process.log_likelihood())

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        found = outcome.fitted.part(FittedGaussianProcess).hyperparameters()
        rows = [(one.label, found.get(one.name.lower())) for one in HYPERPARAMETERS]
        rows.append((LOG_LIKELIHOOD.label, run.results[LOG_LIKELIHOOD.name]))
        page.heading(tr("Hyperparameters"))
        page.table((tr("Quantity"), tr("Value")), rows)
