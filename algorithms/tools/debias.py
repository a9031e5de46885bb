"""krigbox:debias"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...engine import debias
from ...engine.core.declustering import declustered
from ...engine.exploration.statistics import summarize
from ...engine.support.arrays import weighted_quantiles
from ...engine.support.language import tr
from ...engine.support.progress import checkpoint
from ..host import compat
from ..parameters import samples
from ..parameters.kinds import Field, Integer
from ..parameters.maps import OUTPUT_REPORT
from ..parameters.outputs import Value, VectorOutput
from ..pipeline.algorithm import Algorithm
from ..pipeline.inputs import parsing_of, survey_of
from ..pipeline.outputs import save_points, save_report, save_table
from ..pipeline.run import Run
from ..reading.numbers import read_numbers
from ..reports.debiasing import debiasing_report, extrapolation_note
from ..writing.styles import graduated_style

FIELD = replace(
    samples.FIELD, help=tr("The variable that was measured at only some samples."), optional=False
)
PRIMARY_FIELD = Field(
    "PRIMARY_FIELD",
    tr("Primary field"),
    tr("The variable that was measured everywhere, and decided where."),
    optional=False,
)
WEIGHT_FIELD = replace(
    samples.WEIGHT_FIELD,
    help=tr("Declustering weights of the primary. Blank: found by cell declustering."),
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
        survey = survey_of(run, run[PRIMARY_FIELD], carried=[run[FIELD]])
        secondary = read_numbers(
            survey.points, run[FIELD], parsing_of(run).substituting, run.log
        ).values
        primary = declustered(survey.samples)
        checkpoint(0.6)
        result = debias(primary.values, secondary, primary.shares, run[CLASSES])
        measured = ~np.isnan(secondary)
        raw, summary = secondary[measured], summarize(result.values, result.shares)
        run.give(MEAN.name, summary.mean)
        run.give(VARIANCE.name, summary.variance)
        run.give(RANGE.name, 100 * result.extrapolated_range)
        run.give(SHARE.name, 100 * result.extrapolated_share)
        (run.log.warn if result.extrapolated_share > 0.1 else run.log.inform)(
            extrapolation_note(result)
        )
        style = graduated_style("weight", result.weights)
        save_points(run, OUTPUT, survey.points.take(measured), {"weight": result.weights}, style)
        levels = np.arange(1, 100) / 100
        corrected = weighted_quantiles(result.values, result.shares, levels)
        rows = list(zip(levels, np.quantile(raw, levels), corrected))
        save_table(
            run, OUTPUT_TABLE, dict.fromkeys(("probability", "raw", "debiased"), float), rows
        )
        if run.wants(OUTPUT_REPORT):
            save_report(run, debiasing_report(primary, secondary, result))
