"""krigbox:grnn"""

from __future__ import annotations

from ...engine import Grnn, Method
from ...engine.methods.smoothers import FittedSmoother
from ...engine.support.language import tr
from ..parameters.choices import Choice
from ..parameters.kinds import OptionalNumber
from ..parameters.kriging import SECTORS
from ..parameters.learning import SMOOTHED_NEIGHBOURS
from ..pipeline.interpolator import Interpolator
from ..pipeline.models import read_sectors
from ..pipeline.run import Run
from ..reading.survey import Survey
from ..reports.learning import tuning_section
from ..reports.page import Page
from ..reports.results import Outcome

KERNEL = Choice(
    "KERNEL",
    tr("Smoothing kernel"),
    tr(
        "From Uniform on, weights end at the bandwidth, and a place beyond it takes the nearest "
        "sample."
    ),
    {
        "gaussian": tr("Gaussian"),
        "exponential": tr("Exponential"),
        "cauchy": tr("Cauchy"),
        "uniform": tr("Uniform"),
        "triangular": tr("Triangular"),
        "epanechnikov": tr("Quadratic (Epanechnikov)"),
        "quartic": tr("Quartic"),
        "tricubic": tr("Tricubic"),
        "spherical": tr("Spherical"),
    },
)
BANDWIDTH = OptionalNumber(
    "BANDWIDTH",
    tr("Bandwidth"),
    tr(
        "The distance b in a weight such as exp(-d²/b²), in the layer's units or metres. Blank: "
        "cross-validated."
    ),
    minimum=0,
)


class GrnnAlgorithm(Interpolator):
    key = "grnn"
    title = tr("Kernel regression (GRNN)")
    summary = tr(
        "Maps point samples as a kernel-weighted mean, the general regression neural network. The "
        "map is smooth and stays within the range of the samples."
    )
    keywords = "neural network,nadaraya-watson,smoothing"
    settings = (KERNEL, BANDWIDTH)
    fine_settings = (SMOOTHED_NEIGHBOURS, SECTORS)
    takes_errors = False

    def method(self, run: Run, survey: Survey) -> Method:
        return Grnn(
            sectors=read_sectors(run), **run.arguments(KERNEL, BANDWIDTH, SMOOTHED_NEIGHBOURS)
        )

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        tuning_section(page, [outcome.fitted.part(FittedSmoother).curve])
