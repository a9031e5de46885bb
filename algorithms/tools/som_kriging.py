"""krigbox:somkriging"""

from __future__ import annotations

from ...engine import Method, SomKriging
from ...engine.methods.som_kriging import FittedSomKriging
from ...engine.support.language import tr
from ...engine.support.packages import minisom
from ..parameters import kriging, learning
from ..parameters.kinds import Integer
from ..pipeline.interpolator import Interpolator
from ..pipeline.models import read_map, read_variogram
from ..pipeline.run import Run
from ..reading.survey import Survey
from ..reports.page import Page
from ..reports.results import Outcome
from ..reports.som import som_section

POOL = Integer(
    "POOL",
    tr("Samples to pool"),
    tr(
        "The nearest neurons are added until they hold this many samples; five if the nearest is "
        "empty."
    ),
    30,
    1,
)


class SomKrigingAlgorithm(Interpolator):
    key = "somkriging"
    title = tr("SOM kriging")
    summary = tr(
        "Kriges each place from the samples of the nearest neurons of a self-organizing map. The "
        "map groups samples that are near each other and alike.\n"
        "The result has edges where the neurons change. Check it against ordinary kriging."
    )
    keywords = "self-organizing map,kohonen,machine learning"
    settings = (learning.SOM_ROWS, learning.SOM_COLUMNS, POOL)
    fine_settings = (
        learning.EPOCHS,
        kriging.MODEL,
        kriging.ANISOTROPY,
        *kriging.VARIOGRAM_SETTINGS,
        kriging.MEASUREMENT_ERROR,
    )
    extra_values = (kriging.FITTED_VARIOGRAM,)
    needs = (minisom,)

    def method(self, run: Run, survey: Survey) -> Method:
        variogram = read_variogram(run, survey)
        return SomKriging(read_map(run), run[POOL], variogram, run[kriging.MEASUREMENT_ERROR])

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        fitted = outcome.fitted.part(FittedSomKriging)
        som_section(page, fitted.map, fitted.samples.coordinates, [outcome.survey.field])
