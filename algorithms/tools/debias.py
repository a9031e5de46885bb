"""krigbox:debias"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...engine import Samples, debias
from ...engine.arrays import Array, weighted_quantiles
from ...engine.exploration.cells import declustered
from ...engine.exploration.debiasing import Debiased
from ...engine.exploration.statistics import summarize
from ...engine.language import tr
from .. import compat
from ..algorithm import Algorithm
from ..parameters import samples
from ..parameters.kinds import Field, Integer
from ..parameters.maps import OUTPUT_REPORT
from ..parameters.outputs import Value, VectorOutput
from ..reading.numbers import read_numbers
from ..reading.survey import read_survey
from ..reports import plots
from ..reports.page import Page, number
from ..reports.weighting import weighting_section
from ..run import Run
from ..writing.statistics import statistic_row
from ..writing.styles import graduated_style
from ..writing.tables import write_points, write_table

FIELD = replace(samples.FIELD, help=tr("The variable that was measured at only some samples."))
PRIMARY_FIELD = Field(
    "PRIMARY_FIELD",
    tr("Primary field"),
    tr("The variable that was measured everywhere, and decided where."),
    optional=False,
)
WEIGHT_FIELD = replace(
    samples.WEIGHT_FIELD,
    help=tr("Declustering weights of the primary. Blank: found by a cell scan."),
)
CLASSES = Integer(
    "CLASSES",
    tr("Classes of the primary"),
    tr("At most this many, each with eight pairs or more."),
    20,
    1,
    1000,
)
OUTPUT = VectorOutput(
    "OUTPUT",
    tr("Weighted samples"),
    tr("The samples that have both values, with a weight whose mean is 1."),
    True,
)
OUTPUT_TABLE = VectorOutput(
    "OUTPUT_TABLE",
    tr("Corrected distribution"),
    tr("Percentiles: probability, raw and debiased."),
    True,
    compat.TABLE,
)
MEAN = Value("DEBIASED_MEAN", tr("Debiased mean"))
VARIANCE = Value("DEBIASED_VARIANCE", tr("Debiased variance"))
RANGE = Value("EXTRAPOLATED_RANGE", tr("Percent of the primary's range extrapolated"))
SHARE = Value("EXTRAPOLATED_SHARE", tr("Percent of the primary's distribution extrapolated"))


class DebiasAlgorithm(Algorithm):
    key = "debias"
    title = tr("Debias by a primary variable")
    section = "explore"
    summary = tr(
        "Corrects the distribution of a variable that was measured only where a primary one was "
        "high. Declustering cannot do that, since the low ground has no such samples.\n"
        "It relates the two where both exist, and extends that relation over the primary's whole "
        "distribution."
    )
    keywords = "soft data,bias,secondary variable,weights"
    main = (samples.INPUT, FIELD, PRIMARY_FIELD, WEIGHT_FIELD)
    advanced = (CLASSES, *samples.PARSING)
    files = (OUTPUT, OUTPUT_TABLE, OUTPUT_REPORT)
    returned = (MEAN, VARIANCE, RANGE, SHARE)

    def execute(self, run: Run) -> None:
        survey = read_survey(run, run[PRIMARY_FIELD], carried=[run[FIELD]])
        secondary = read_numbers(run, survey.points, run[FIELD]).values
        primary = declustered(survey.samples)
        result = debias(primary.values, secondary, primary.shares, run[CLASSES])
        measured = ~np.isnan(secondary)
        raw, summary = secondary[measured], summarize(result.values, result.shares)
        for value, found in zip(
            self.returned,
            (
                summary.mean,
                summary.variance,
                100 * result.extrapolated_range,
                100 * result.extrapolated_share,
            ),
        ):
            run.give(value.name, found)
        (run.warn if result.extrapolated_share > 0.1 else run.inform)(_extrapolation(result))
        style = graduated_style("weight", result.weights)
        write_points(run, OUTPUT, survey.points.take(measured), {"weight": result.weights}, style)
        levels = np.arange(1, 100) / 100
        rows = list(
            zip(
                levels,
                np.quantile(raw, levels),
                weighted_quantiles(result.values, result.shares, levels),
            )
        )
        write_table(
            run, OUTPUT_TABLE, dict.fromkeys(("probability", "raw", "debiased"), float), rows
        )
        if run.wants(OUTPUT_REPORT):
            _report(run, primary, secondary, result).save()


def _extrapolation(result: Debiased) -> str:
    return tr(
        "{range:.0%} of the primary's range, holding {share:.0%} of its distribution, had to be "
        "extrapolated. The corrected distribution includes that part; the weights cannot.",
        range=result.extrapolated_range,
        share=result.extrapolated_share,
    )


def _statistics(name: str, values: Array, weights: Array | None) -> list[Any]:
    return statistic_row("all", name, Samples(np.zeros((len(values), 1)), values, weights))


def _report(run: Run, primary: Samples, secondary: Array, result: Debiased) -> Page:
    page, measured = Page(run), ~np.isnan(secondary)
    raw = secondary[measured]
    page.lead(
        tr(
            "The corrected mean is {fair}, against {plain} for the {count} measured values.",
            fair=number(run.results[MEAN.name]),
            plain=number(raw.mean()),
            count=len(raw),
        ),
        _extrapolation(result),
    )
    rows = [
        _statistics("raw", raw, None),
        _statistics("weighted", raw, result.weights),
        _statistics("debiased", result.values, result.shares),
    ]
    weighting_section(page, raw, result.values, result.shares, tr("debiased"), rows)
    page.heading(tr("The primary variable"))
    with page.figure(
        tr(
            "The relation between the two, and where in the primary's distribution it was measured."
        ),
        2,
    ) as (relation, cover):
        shown = plots.thinned(len(raw))
        relation.scatter(
            primary.values[measured][shown],
            raw[shown],
            s=plots.dot_size(len(raw)),
            color=plots.MAIN,
        )
        relation.set(xlabel=tr("Primary"), ylabel=tr("Value"))
        edges = plots.bin_edges(primary.values)
        plots.draw_histogram(
            cover,
            primary.values,
            edges,
            primary.shares,
            color=plots.MUTED,
            alpha=0.55,
            label=tr("everywhere, declustered"),
        )
        plots.draw_histogram(
            cover,
            primary.values[measured],
            edges,
            histtype="step",
            color=plots.ACCENT,
            linewidth=2,
            label=tr("where measured"),
        )
        cover.legend(fontsize=8, frameon=False)
        cover.set_xlabel(tr("Primary"))
    return page
