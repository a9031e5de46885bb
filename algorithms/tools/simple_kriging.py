"""krigbox:simplekriging"""

from __future__ import annotations

from ...engine import Method, SimpleKriging
from ...engine.support.language import tr
from ..parameters import kriging
from ..pipeline.interpolator import Interpolator
from ..pipeline.models import kriging_settings, read_mean
from ..pipeline.run import Run
from ..reading.survey import Survey


class SimpleKrigingAlgorithm(Interpolator):
    key = "simplekriging"
    title = tr("Simple kriging")
    summary = tr(
        "Maps point samples by kriging around a known mean. Far from the samples the map returns "
        "to that mean.\n"
        "Use it when the mean is known from elsewhere, as for residuals or normal scores."
    )
    takes_barriers = True
    settings = (kriging.MEAN, kriging.MODEL, kriging.ANISOTROPY)
    fine_settings = kriging.KRIGING_SETTINGS
    extra_values = (kriging.FITTED_VARIOGRAM,)

    def method(self, run: Run, survey: Survey) -> Method:
        return SimpleKriging(mean=read_mean(run, survey), **kriging_settings(run, survey))
