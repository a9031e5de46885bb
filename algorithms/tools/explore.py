"""krigbox:explore"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...engine.exploration.findings import Findings, explore
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.progress import checkpoint
from ..host.compat import TABLE
from ..parameters import maps
from ..parameters.directions import DIRECTIONS, parse_directions
from ..parameters.kinds import Field
from ..parameters.outputs import VectorOutput
from ..parameters.samples import FIELD, INPUT, READING, WEIGHT_FIELD
from ..pipeline.algorithm import Algorithm
from ..pipeline.inputs import survey_of
from ..pipeline.outputs import save_points, save_report, save_table
from ..pipeline.run import Run
from ..reading.domains import domain_rows
from ..reading.survey import Survey
from ..reports.exploration import exploration_report
from ..writing.statistics import STATISTIC_COLUMNS, statistic_rows
from ..writing.styles import categorized_style, marked

DOMAIN_FIELD = Field(
    "DOMAIN_FIELD",
    tr("Domain field"),
    tr("A class, such as rock type. Each gets its own statistics."),
)
TRANSFORM = replace(
    maps.TRANSFORM,
    help=tr("The scale of the second set of statistics. None shows the one that is advised."),
)
PROFILES = replace(
    DIRECTIONS,
    help=tr("Azimuths for the local means and variances, such as 0, 90. Blank: north and east."),
)
OUTPUT_TABLE = VectorOutput(
    "OUTPUT_TABLE",
    tr("Statistics"),
    tr("A row for the raw and the transformed values, overall and in each domain."),
    True,
    TABLE,
)
OUTPUT_FLAGS = VectorOutput(
    "OUTPUT_FLAGS",
    tr("Flagged samples"),
    tr(
        "Duplicates, values at a detection limit and spatial outliers, with flag, replicates, "
        "at_limit and outlier."
    ),
    True,
)


class ExploreAlgorithm(Algorithm):
    key = "explore"
    title = tr("Explore samples")
    section = "explore"
    summary = tr(
        "A first look at point samples: their distribution, trend, clustering and oddities. It "
        "advises on a transform, a trend and declustering before you map them."
    )
    keywords = "statistics,histogram,outliers,stationarity,eda,voronoi"
    main = (INPUT, FIELD, TRANSFORM, DOMAIN_FIELD, WEIGHT_FIELD)
    advanced = (PROFILES, *READING)
    files = (OUTPUT_TABLE, OUTPUT_FLAGS, maps.OUTPUT_REPORT)

    def execute(self, run: Run) -> None:
        azimuths = parse_directions(run[DIRECTIONS]) or [0.0, 90.0]
        survey = survey_of(run, carried=[name for name in [run[DOMAIN_FIELD]] if name])
        found = explore(survey.samples, run[TRANSFORM])
        checkpoint(0.6)
        domains = domain_rows(survey.points, run[DOMAIN_FIELD])
        scales = {
            "raw": found.samples,
            **({found.kind: found.transformed} if found.kind != "none" else {}),
        }
        rows = statistic_rows(scales, domains)
        save_table(run, OUTPUT_TABLE, STATISTIC_COLUMNS, rows)
        flags = self._flag(run, survey, found)
        if run.wants(maps.OUTPUT_REPORT):
            save_report(
                run, exploration_report(survey.space, found, rows, domains, flags, azimuths)
            )

    def _flag(self, run: Run, survey: Survey, found: Findings) -> dict[str, Array]:
        limited = survey.censored | found.at_limit
        flags = {"outlier": found.outliers, "limit": limited, "duplicate": survey.replicates > 1}
        rows = np.flatnonzero(np.any(list(flags.values()), axis=0))
        words = np.array(
            [", ".join(name for name, mask in flags.items() if mask[row]) for row in rows],
            dtype=str,
        )
        columns = {
            "flag": words,
            "replicates": survey.replicates[rows],
            "at_limit": limited[rows].astype(int),
            "outlier": found.outlier_scores[rows],
        }
        style = marked(categorized_style("flag", sorted(set(words.tolist()))))
        save_points(run, OUTPUT_FLAGS, survey.points.take(rows), columns, style)
        return flags
