"""krigbox:som"""

from __future__ import annotations

import numpy as np

from ...engine.core.sizes import MOST_FOR_SOM
from ...engine.learning.som import FittedMap, compare_sizes
from ...engine.support.language import tr
from ...engine.support.packages import minisom
from ...engine.support.progress import stage
from ..host import compat
from ..parameters import learning
from ..parameters.kinds import Fields, Flag
from ..parameters.maps import OUTPUT_REPORT
from ..parameters.outputs import Value, VectorOutput
from ..parameters.samples import FIELD, INPUT, PARSING, SEED
from ..pipeline.algorithm import Algorithm
from ..pipeline.inputs import survey_of
from ..pipeline.models import read_map
from ..pipeline.outputs import save_points, save_report, save_table
from ..pipeline.run import Run
from ..reading.survey import Survey
from ..reports.page import Page
from ..reports.som import som_section
from ..writing.styles import categorized_style, marked
from ..writing.tables import point_geometry

FIELDS = Fields(
    "FIELDS", tr("Further fields"), tr("More values to cluster on. A sample needs all of them.")
)
CHOOSE_SIZE = Flag(
    "CHOOSE_SIZE",
    tr("Choose the map size"),
    tr("Try sizes from 4 by 5 to 12 by 14, and keep the one with the least combined error."),
)
OUTPUT = VectorOutput(
    "OUTPUT", tr("Clustered samples"), tr("The samples, with neuron and distance."), True
)
OUTPUT_NEURONS = VectorOutput(
    "OUTPUT_NEURONS",
    tr("Neurons"),
    tr(
        "Each neuron at its x and y weights, with neuron, row, column, hits, and w_ before each "
        "field's name."
    ),
    True,
)
OUTPUT_TABLE = VectorOutput(
    "OUTPUT_TABLE",
    tr("Map sizes"),
    tr("The errors of each size that was tried."),
    kind=compat.TABLE,
)
SIZE_COLUMNS = {
    "rows": int,
    "columns": int,
    "quant_err": float,
    "topo_err": float,
    "empty": int,
    "chosen": int,
}
QUANTIZATION_ERROR = Value("QUANTIZATION_ERROR", tr("Quantization error"))
TOPOGRAPHIC_ERROR = Value("TOPOGRAPHIC_ERROR", tr("Topographic error"))


class SomAlgorithm(Algorithm):
    key = "som"
    title = tr("Self-organizing map")
    section = "explore"
    summary = tr(
        "Clusters samples by location and value with a hexagonal self-organizing map. Samples of "
        "one neuron are near each other and alike.\n"
        "All inputs are standardized first, so each counts the same."
    )
    keywords = "kohonen,cluster,neural network,machine learning"
    main = (INPUT, FIELD, FIELDS, learning.SOM_ROWS, learning.SOM_COLUMNS, CHOOSE_SIZE)
    advanced = (learning.EPOCHS, SEED, *PARSING)
    files = (OUTPUT, OUTPUT_NEURONS, OUTPUT_REPORT, OUTPUT_TABLE)
    returned = (QUANTIZATION_ERROR, TOPOGRAPHIC_ERROR)
    needs = (minisom,)

    def execute(self, run: Run) -> None:
        settings = read_map(run)
        further = [name for name in dict.fromkeys(run[FIELDS]) if name != run[FIELD]]
        survey = survey_of(run, numeric=further)
        places = survey.samples.coordinates
        data = np.column_stack([places, survey.samples.values, *survey.numbers.values()])
        if len(data) > MOST_FOR_SOM:
            run.log.inform(
                tr(
                    "The map is trained on a random {count:,} of the samples.",
                    count=MOST_FOR_SOM,
                )
            )
        with stage(0.0, 0.8):
            if run[CHOOSE_SIZE]:
                tried, trained = compare_sizes(data, places, settings.epochs, settings.seed)
            else:
                tried = [trained := settings.fit(data, places)]
        run.give(QUANTIZATION_ERROR.name, trained.quantization_error)
        run.give(TOPOGRAPHIC_ERROR.name, trained.topographic_error)
        names = [survey.field, *further]
        self._write_layers(run, survey, trained, names)
        sizes = [
            (
                m.settings.rows,
                m.settings.columns,
                m.quantization_error,
                m.topographic_error,
                int((m.hits == 0).sum()),
                int(m is trained),
            )
            for m in tried
        ]
        save_table(run, OUTPUT_TABLE, SIZE_COLUMNS, sizes)
        if run.wants(OUTPUT_REPORT):
            page = Page()
            page.lead(
                tr(
                    "The samples fall into {used} clusters. A sample lies {q:.2f} standard "
                    "deviations from its neuron on average, and for {t:.0%} of them the two best "
                    "neurons do not touch. Both are better when lower.",
                    used=int((trained.hits > 0).sum()),
                    q=trained.quantization_error,
                    t=trained.topographic_error,
                )
            )
            page.table(SIZE_COLUMNS, sizes)
            som_section(page, trained, places, names)
            save_report(run, page)

    def _write_layers(self, run: Run, survey: Survey, trained: FittedMap, names: list[str]) -> None:
        style = categorized_style("neuron", list(range(1, len(trained.weights) + 1)))
        columns = {"neuron": trained.neurons + 1, "distance": trained.distances}
        save_points(run, OUTPUT, survey.points, columns, style)
        dimensions = survey.samples.coordinates.shape[1]
        rows = [
            (
                index + 1,
                *(1 + at for at in divmod(index, trained.settings.columns)),
                hits,
                *weights[dimensions:],
            )
            for index, (hits, weights) in enumerate(zip(trained.hits, trained.prototypes))
        ]
        shapes = list(map(point_geometry, survey.space.native(trained.prototypes[:, :dimensions])))
        fields = {
            **dict.fromkeys(("neuron", "row", "column", "hits"), int),
            **{f"w_{name}": float for name in names},
        }
        save_table(run, OUTPUT_NEURONS, fields, rows, shapes, survey.space.crs, marked())
