"""krigbox:ordinarykriging"""

from __future__ import annotations

from ...engine import Method, OrdinaryKriging
from ...engine.support.language import tr
from ..parameters import kriging
from ..pipeline.interpolator import Interpolator
from ..pipeline.models import kriging_settings
from ..pipeline.run import Run
from ..reading.survey import Survey


class OrdinaryKrigingAlgorithm(Interpolator):
    key = "ordinarykriging"
    title = tr("Ordinary kriging")
    summary = tr(
        "Maps point samples by kriging with an unknown constant mean. It gives a prediction, its "
        "uncertainty, a validation table and a report.\n"
        "The samples and a field are enough: the variogram is fitted for you. For skewed values "
        "such as concentrations, choose a transform."
    )
    keywords = "interpolation,surface,grid"
    takes_barriers = True
    settings = (kriging.MODEL, kriging.ANISOTROPY)
    fine_settings = kriging.KRIGING_SETTINGS
    extra_values = (kriging.FITTED_VARIOGRAM,)

    def method(self, run: Run, survey: Survey) -> Method:
        return OrdinaryKriging(**kriging_settings(run, survey))
