"""krigbox:classkriging"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...engine import (
    ClassKriging,
    KrigboxError,
    Locations,
    Method,
    OrdinaryKriging,
    Prediction,
    Samples,
    class_chances,
)
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.packages import special
from ...engine.validation.other_scores import ClassScores, score_classes
from ..host import compat
from ..parameters import maps, samples
from ..parameters.outputs import Value, VectorOutput
from ..pipeline.coded import CodedInterpolator
from ..pipeline.inputs import read, settings_for
from ..pipeline.mapping import Map
from ..pipeline.outputs import save_points, save_table
from ..pipeline.run import Run
from ..reading.classes import code_of
from ..reading.replicates import merged_by
from ..reading.survey import Survey
from ..reading.targets import Targets
from ..reports.coded import CLASS_COLUMNS, class_report, class_rows, class_verdict, confusion_rows
from ..reports.page import Page
from ..reports.results import Outcome
from ..writing.names import distinct_names
from ..writing.styles import categorized_style

FIELD = replace(samples.FIELD, label=tr("Class field"), help=tr("Words or codes."), optional=False)
OUTPUT = replace(
    maps.OUTPUT,
    label=tr("Likeliest class"),
    help=tr("The field's own codes; or for words, their number from 1 in alphabetical order."),
)
OUTPUT_UNCERTAINTY = replace(
    maps.OUTPUT_UNCERTAINTY,
    help=tr(
        "The entropy of the probabilities: 0 where one class is certain, and at most the natural "
        "logarithm of their number."
    ),
)
OUTPUT_PROBABILITIES = replace(
    maps.OUTPUT_PROBABILITIES, help=tr("A band for each class. They sum to 1.")
)
OUTPUT_METRICS = replace(
    maps.OUTPUT_METRICS,
    help=tr(
        "A row per validation: accuracy, brier, and the Brier score of the classes' shares as "
        "baseline."
    ),
)
OUTPUT_POINTS = replace(
    maps.OUTPUT_POINTS,
    help=tr("The target points, with predicted, and p_ and its name for each class."),
)
OUTPUT_VALIDATION = replace(
    maps.OUTPUT_VALIDATION, help=tr("The samples, with observed and the same held-out columns.")
)
OUTPUT_CONFUSION = VectorOutput(
    "OUTPUT_CONFUSION",
    tr("Confusion table"),
    tr(
        "Counts from the last validation, with a row for each observed class and a column for "
        "each predicted one."
    ),
    True,
    compat.TABLE,
)
SCORES = (
    Value("ACCURACY", tr("Share of samples whose class is predicted, 0 to 1")),
    Value("BRIER", tr("Brier score, summed over the classes")),
    Value("MAP_ACCURACY", tr("Accuracy at the map's distances")),
    Value("MAP_BRIER", tr("Brier score at the map's distances")),
)


def _commonest(known: Samples, place: Array) -> tuple[Array, None]:
    counts = np.zeros((place.max() + 1, int(known.values.max()) + 1))
    np.add.at(counts, (place, known.values.astype(int)), 1)
    return counts.argmax(axis=1), None


def _codes(survey: Survey) -> dict[int, str]:
    own = [code_of(name) for name in survey.classes]
    plain = all(code is not None and abs(code) < 2**24 for code in own)
    return {
        int(code or 0) if plain else i + 1: name
        for i, (code, name) in enumerate(zip(own, survey.classes))
    }


def _columns(survey: Survey, found: Prediction) -> dict[str, Array]:
    chances = class_chances(found, len(survey.classes))
    likeliest = np.where(np.isnan(chances[0]), "", np.array(survey.classes)[chances.argmax(axis=0)])
    return {"predicted": likeliest, **dict(zip(distinct_names(survey.classes, "p_"), chances))}


def _scores(outcome: Outcome) -> list[ClassScores]:
    values, count = outcome.survey.samples.values.astype(int), len(outcome.survey.classes)
    shares = np.bincount(values, minlength=count) / len(values)
    return [score_classes(one, shares) for one in outcome.validations]


class ClassKrigingAlgorithm(CodedInterpolator):
    key = "classkriging"
    title = tr("Class kriging")
    summary = tr(
        "Maps classes, such as soil types, rock types or land use. It gives the likeliest class, "
        "the probability of each, and how mixed those are.\n"
        "Each class makes the samples 0 or 1, and those are kriged. Samples at one place count as "
        "their commonest class."
    )
    keywords = "categorical,soil type,lithology,facies,indicator"
    main = (samples.INPUT, FIELD, maps.CELL_SIZE, maps.MASK)
    files = (
        OUTPUT,
        OUTPUT_UNCERTAINTY,
        OUTPUT_METRICS,
        OUTPUT_CONFUSION,
        maps.OUTPUT_REPORT,
        OUTPUT_PROBABILITIES,
        OUTPUT_VALIDATION,
        OUTPUT_POINTS,
    )
    returned = SCORES

    def survey(self, run: Run) -> Survey:
        survey = read(run, replace(settings_for(run), kind="classes"))
        if len(survey.classes) < 2:
            raise KrigboxError(
                tr("'{name}' has only one class. Choose a field with several.", name=survey.field)
            )
        if len(survey.classes) > max(len(survey.samples) / 2, 5):
            run.log.warn(
                tr(
                    "Most classes of '{name}' have a single sample. If it holds a quantity, use "
                    "ordinary kriging.",
                    name=survey.field,
                )
            )
        return merged_by(survey, _commonest, run.log)

    def method(self, run: Run, inner: OrdinaryKriging) -> Method:
        return ClassKriging(inner)

    def maps(self, run: Run, outcome: Outcome) -> list[Map]:
        names, chances = outcome.survey.classes, OUTPUT_PROBABILITIES
        first = tr("probability of {name}", name=names[0])
        return [
            Map(OUTPUT.name, run[OUTPUT], tr("likeliest class"), classes=_codes(outcome.survey)),
            Map(OUTPUT_UNCERTAINTY.name, run[OUTPUT_UNCERTAINTY], tr("entropy"), "uncertainty"),
            Map(
                chances.name, run[chances], first, "probability", False, tr("probabilities"), names
            ),
        ]

    def layers(
        self, run: Run, outcome: Outcome, found: Prediction, at: Locations
    ) -> Sequence[Array]:
        chances = class_chances(found, len(outcome.survey.classes))
        codes = np.array(list(_codes(outcome.survey)))[chances.argmax(axis=0)]
        return codes + 0 * chances[0], special.entr(chances).sum(axis=0), chances

    def finish(
        self, run: Run, outcome: Outcome, targets: tuple[Targets, Prediction] | None
    ) -> None:
        survey, scores = outcome.survey, _scores(outcome)
        style = categorized_style("predicted", list(survey.classes))
        if targets:
            save_points(run, OUTPUT_POINTS, targets[0].points, _columns(survey, targets[1]), style)
        held = [one for one in outcome.validations if one.scheme != "targets"]
        columns = {"observed": np.array(survey.classes)[survey.samples.values.astype(int)]}
        columns.update(_columns(survey, held[0].prediction) if held else {})
        save_points(run, OUTPUT_VALIDATION, survey.points, columns, style if held else None)
        for row, score in zip(outcome.validations, scores):
            if held and row is held[0]:
                run.give("ACCURACY", score.accuracy)
                run.give("BRIER", score.brier)
            if row.scheme == "map":
                run.give("MAP_ACCURACY", score.accuracy)
                run.give("MAP_BRIER", score.brier)
        save_table(run, OUTPUT_METRICS, CLASS_COLUMNS, class_rows(outcome, scores))
        header = {"observed": str, **dict.fromkeys(distinct_names(survey.classes, "as_"), int)}
        save_table(
            run,
            OUTPUT_CONFUSION,
            header,
            confusion_rows(survey.classes, scores[-1]) if scores else [],
        )
        outcome.verdict = class_verdict(outcome.validations[-1], scores[-1]) if scores else []

    def report(self, run: Run, outcome: Outcome) -> Page:
        return class_report(outcome, _codes(outcome.survey), _scores(outcome))
