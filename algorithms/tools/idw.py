"""krigbox:idw"""

from __future__ import annotations

from ...engine import InverseDistance, Method
from ...engine.methods.smoothers import FittedSmoother
from ...engine.support.language import tr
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

POWER = OptionalNumber(
    "POWER",
    tr("Power"),
    tr("Higher powers follow the nearest sample more. Blank: cross-validated."),
    minimum=0,
)


class IdwAlgorithm(Interpolator):
    key = "idw"
    title = tr("Inverse distance weighting")
    summary = tr(
        "Maps point samples by inverse distance weighting, as a baseline for the other methods. "
        "It comes with the same validation, and with an uncertainty from its held-out errors."
    )
    keywords = "idw,baseline"
    takes_barriers = True
    settings = (POWER, SMOOTHED_NEIGHBOURS)
    fine_settings = (SECTORS,)
    takes_errors = False

    def method(self, run: Run, survey: Survey) -> Method:
        return InverseDistance(
            sectors=read_sectors(run), **run.arguments(POWER, SMOOTHED_NEIGHBOURS)
        )

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        tuning_section(page, [outcome.fitted.part(FittedSmoother).curve])
