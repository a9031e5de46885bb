"""krigbox:universalkriging"""

from __future__ import annotations

from dataclasses import replace

from ...engine import Method, UniversalKriging
from ...engine.support.language import tr
from ..parameters import kriging, maps
from ..parameters.samples import COVARIATE_SETTINGS, COVARIATES
from ..pipeline.interpolator import Interpolator
from ..pipeline.models import kriging_settings
from ..pipeline.run import Run
from ..reading.survey import Survey

TREND = replace(maps.TREND, default="linear")


class UniversalKrigingAlgorithm(Interpolator):
    key = "universalkriging"
    title = tr("Universal kriging")
    summary = tr(
        "Maps point samples by kriging around a trend. The trend is a polynomial in the "
        "coordinates, a linear function of covariates (external drift), or both.\n"
        "For external drift alone, give covariates and set the trend to None."
    )
    keywords = "external drift,ked,trend,covariates"
    takes_barriers = True
    settings = (TREND, COVARIATES, kriging.MODEL)
    fine_settings = (*COVARIATE_SETTINGS, kriging.ANISOTROPY, *kriging.KRIGING_SETTINGS)
    extra_files = maps.TREND_OUTPUTS
    extra_values = (kriging.FITTED_VARIOGRAM,)

    def method(self, run: Run, survey: Survey) -> Method:
        return UniversalKriging(trend=run[TREND], **kriging_settings(run, survey))

    def trend_neighbours(self, run: Run) -> int | None:
        return run[kriging.NEIGHBOURS]
