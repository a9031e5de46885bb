"""krigbox:gaussiansimulation"""

from __future__ import annotations

from dataclasses import replace

from ...engine import GaussianSimulation, KrigboxError, Method
from ...engine.simulation.model import MOST_NEIGHBOURS
from ...engine.support.language import tr
from ..host import compat
from ..parameters import kriging, maps
from ..parameters.kinds import Flag, Integer
from ..parameters.outputs import Value, VectorOutput
from ..parameters.samples import SEED
from ..pipeline.inputs import canvas_of
from ..pipeline.interpolator import Interpolator
from ..pipeline.models import read_mean, read_variogram
from ..pipeline.outputs import save_table
from ..pipeline.realizations import OUTPUT_REALIZATIONS, Simulator
from ..pipeline.run import Run
from ..pipeline.surfaces import RASTERS
from ..reading.canvas import Canvas
from ..reading.survey import Survey
from ..reports.page import Page
from ..reports.results import Outcome
from ..reports.simulation import simulation_sections

REALIZATIONS = Integer(
    "REALIZATIONS", tr("Realizations"), tr("How many equally likely maps to draw."), 100, 1, 30_000
)
TREND = replace(
    maps.TREND,
    help=tr(
        "Only the residuals from it are simulated. The support vector trend needs scikit-learn."
    ),
    options={**maps.TREND.options, "svr": tr("Support vector regression")},
)
LOCAL_MEAN = Flag(
    "LOCAL_MEAN",
    tr("Estimate the mean locally"),
    tr("Take each cell's mean from ordinary kriging, in place of simple kriging."),
)
NEIGHBOURS = Integer(
    "NEIGHBOURS",
    tr("Number of neighbours"),
    tr("Samples and earlier cells that inform each cell."),
    32,
    1,
    MOST_NEIGHBOURS,
)
OUTPUT_AREAS = VectorOutput(
    "OUTPUT_AREAS",
    tr("Area above the threshold"),
    tr(
        "A row per realization: realization, area and percent. Areas are on the ground, in "
        "the layer's units squared or square metres, and on the side that PROBABILITY_OF names."
    ),
    kind=compat.TABLE,
)
AREAS = (
    Value("AREA_MEAN", tr("Mean area above the threshold")),
    Value("AREA_LOWER", tr("Lower end of that area's interval")),
    Value("AREA_UPPER", tr("Upper end of that area's interval")),
)
# The path's weights take about 25 bytes for each neighbour of each cell while they are built.
_MOST_WEIGHTS = 320_000_000


class GaussianSimulationAlgorithm(Interpolator):
    key = "gaussiansimulation"
    title = tr("Gaussian simulation")
    section = "simulate"
    summary = tr(
        "Draws many equally likely maps that honour the samples, their histogram and their "
        "variogram. A kriged map is smoother than the ground; these are not.\n"
        "With a threshold it gives the probability of exceeding it, and the distribution of the "
        "total area that does. The other rasters summarize the realizations."
    )
    keywords = "sgs,sequential,conditional,risk,monte carlo"
    transform = replace(maps.TRANSFORM, default="normalscore")
    settings = (REALIZATIONS, maps.THRESHOLD, TREND)
    fine_settings = (
        kriging.MEAN,
        LOCAL_MEAN,
        NEIGHBOURS,
        kriging.MODEL,
        kriging.ANISOTROPY,
        *kriging.VARIOGRAM_SETTINGS,
    )
    extra_files = (OUTPUT_REALIZATIONS, OUTPUT_AREAS, *maps.TREND_OUTPUTS)
    extra_values = (kriging.FITTED_VARIOGRAM, *AREAS)

    def method(self, run: Run, survey: Survey) -> Method:
        if run.wants(OUTPUT_AREAS) and run[maps.THRESHOLD] is None:
            raise KrigboxError(
                tr("The area above a threshold needs a level. Give THRESHOLD, or skip that output.")
            )
        named = run.arguments(
            maps.TRANSFORM, TREND, LOCAL_MEAN, NEIGHBOURS, maps.MINIMUM, maps.MAXIMUM, SEED
        )
        return GaussianSimulation(read_variogram(run, survey), mean=read_mean(run, survey), **named)

    def transformed(self, run: Run, method: Method) -> Method:
        return method  # it orders the transform and the trend itself

    def canvas(self, run: Run, survey: Survey) -> Canvas | None:
        if (
            run.wants(*RASTERS, OUTPUT_REALIZATIONS, maps.OUTPUT_REPORT)
            or run[maps.THRESHOLD] is not None
        ):
            return canvas_of(run, survey, _MOST_WEIGHTS // max(run[NEIGHBOURS], 32))
        return None

    def draw(self, run: Run, outcome: Outcome, canvas: Canvas) -> None:
        outcome.drawn = drawn = Simulator(run, outcome, canvas, run[REALIZATIONS]).run()
        if drawn.areas:
            for value, area in zip(AREAS, drawn.area_summary(outcome.confidence)):
                run.give(value.name, area)
        rows = [(n, area, 100 * area / drawn.area) for n, area in enumerate(drawn.areas, 1)]
        save_table(run, OUTPUT_AREAS, {"realization": int, "area": float, "percent": float}, rows)

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        if outcome.drawn:
            simulation_sections(page, outcome, outcome.drawn)
