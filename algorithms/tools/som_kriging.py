"""krigbox:somkriging"""

from __future__ import annotations

from ...engine import Method, SomKriging
from ...engine.methods.som_kriging import FittedSomKriging
from ...engine.support.language import tr
from ...engine.support.packages import minisom
from ..parameters import kriging, learning
from ..parameters.choices import Choice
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
    tr("Each pool reaches about this many samples beyond its place, or holds at least as many."),
    30,
    1,
)
POOLING = Choice(
    "POOLING",
    tr("Samples of a pool"),
    tr(
        "The thesis that proposed this method adds the nearest neurons until they hold enough "
        "samples; five if the nearest is empty. That leaves out near samples of unlike value, and "
        "predicts worse."
    ),
    {
        "ground": tr("All samples around the nearest neuron"),
        "thesis": tr("The members of the nearest neurons, as in the thesis"),
    },
    "ground",
    optional=True,
)


class SomKrigingAlgorithm(Interpolator):
    key = "somkriging"
    title = tr("SOM kriging")
    summary = tr(
        "Divides the ground among the neurons of a self-organizing map of place and value, and "
        "kriges each part from its own pool of samples.\n"
        "The result can have faint edges where the neurons change. Check it against ordinary "
        "kriging."
    )
    keywords = "self-organizing map,kohonen,machine learning"
    settings = (learning.SOM_ROWS, learning.SOM_COLUMNS, POOL)
    fine_settings = (
        POOLING,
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
        named = run.arguments(kriging.MEASUREMENT_ERROR, POOLING)
        return SomKriging(read_map(run), run[POOL], variogram, **named)

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        fitted = outcome.fitted.part(FittedSomKriging)
        som_section(page, fitted.map, fitted.samples.coordinates, [outcome.survey.field])
