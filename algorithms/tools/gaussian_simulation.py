"""krigbox:gaussiansimulation"""

from __future__ import annotations

from dataclasses import replace

from ...engine import GaussianSimulation, KrigboxError, Method
from ...engine.simulation.fitted import FEWEST_IN_CELL
from ...engine.simulation.model import MOST_NEIGHBOURS
from ...engine.support.language import tr
from ..host import compat
from ..parameters import kriging, maps
from ..parameters.kinds import Flag, Integer
from ..parameters.layers import Source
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
from ..reading.distribution import read_distribution
from ..reading.survey import Survey
from ..reports.page import Page
from ..reports.results import Outcome, spread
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
DISTRIBUTION = Source(
    "DISTRIBUTION",
    tr("Distribution to honour"),
    tr(
        "An output of 'Debias by a primary variable'; its table holds the extrapolated part too. "
        "Blank: that of the declustered samples."
    ),
    table=True,
)
BLOCK = replace(
    kriging.BLOCK,
    label=tr("Simulate cell averages"),
    help=tr(
        "Each cell is the mean of the ground inside it, and so varies less than a point. This "
        "takes at least four times as long. Targets and validation are still of points."
    ),
    optional=True,
)
OUTPUT_AREAS = VectorOutput(
    "OUTPUT_AREAS",
    tr("Area above the threshold"),
    tr(
        "A row per realization: realization, area, percent, and total, the sum of value times area "
        "there. Areas are on the ground, in the layer's units squared or square metres, and on "
        "the side that PROBABILITY_OF names."
    ),
    kind=compat.TABLE,
)
AREAS = (
    Value("AREA_MEAN", tr("Mean area above the threshold")),
    Value("AREA_LOWER", tr("Lower end of that area's interval")),
    Value("AREA_UPPER", tr("Upper end of that area's interval")),
)
TOTALS = (
    Value("TOTAL_MEAN", tr("Mean total above the threshold: value times area")),
    Value("TOTAL_LOWER", tr("Lower end of that total's interval")),
    Value("TOTAL_UPPER", tr("Upper end of that total's interval")),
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
    takes_barriers = True
    transform = replace(maps.TRANSFORM, default="normalscore")
    settings = (REALIZATIONS, maps.THRESHOLD, TREND)
    fine_settings = (
        DISTRIBUTION,
        BLOCK,
        kriging.MEAN,
        LOCAL_MEAN,
        NEIGHBOURS,
        kriging.MODEL,
        kriging.ANISOTROPY,
        *kriging.VARIOGRAM_SETTINGS,
    )
    extra_files = (OUTPUT_REALIZATIONS, OUTPUT_AREAS, *maps.TREND_OUTPUTS)
    extra_values = (kriging.FITTED_VARIOGRAM, *AREAS, *TOTALS)

    def check(self, run: Run) -> None:
        if run.wants(OUTPUT_AREAS) and run[maps.THRESHOLD] is None:
            raise KrigboxError(
                tr("The area above a threshold needs a level. Give THRESHOLD, or skip that output.")
            )

    def method(self, run: Run, survey: Survey) -> Method:
        named = run.arguments(
            maps.TRANSFORM, TREND, LOCAL_MEAN, NEIGHBOURS, maps.MINIMUM, maps.MAXIMUM, SEED
        )
        if run[DISTRIBUTION]:
            named["distribution"] = read_distribution(run[DISTRIBUTION], survey)
        return GaussianSimulation(read_variogram(run, survey), mean=read_mean(run, survey), **named)

    def transformed(self, run: Run, method: Method) -> Method:
        return method  # it orders the transform and the trend itself

    def canvas(self, run: Run, survey: Survey) -> Canvas | None:
        if (
            run.wants(*RASTERS, OUTPUT_REALIZATIONS, maps.OUTPUT_REPORT)
            or run[maps.THRESHOLD] is not None
        ):
            per_cell = max(run[NEIGHBOURS], 32) * (FEWEST_IN_CELL**2 if run[BLOCK] else 1)
            return canvas_of(run, survey, _MOST_WEIGHTS // per_cell)
        return None

    def draw(self, run: Run, outcome: Outcome, canvas: Canvas) -> None:
        outcome.drawn = drawn = Simulator(run, outcome, canvas, run[REALIZATIONS]).run()
        if drawn.areas:
            for values, own in ((AREAS, drawn.areas), (TOTALS, drawn.totals)):
                for value, number in zip(values, spread(own, outcome.confidence)):
                    run.give(value.name, number)
        rows = [
            (n, area, 100 * area / drawn.area, total)
            for n, (area, total) in enumerate(zip(drawn.areas, drawn.totals), 1)
        ]
        columns = {"realization": int, "area": float, "percent": float, "total": float}
        save_table(run, OUTPUT_AREAS, columns, rows)

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        if outcome.drawn:
            simulation_sections(page, outcome, outcome.drawn)
