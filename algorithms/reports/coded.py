"""The reports of maps of classes and of directions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...engine import Validation, format_variogram
from ...engine.methods.components import FittedComponents
from ...engine.support.language import tr
from ...engine.validation.other_scores import ClassScores
from ..writing.metrics import METRIC_COLUMNS, metric_row
from . import plots
from .methods import methods_section
from .page import Page, number
from .results import Outcome
from .validation import scheme_name

CLASS_COLUMNS = {
    "method": str,
    "validation": str,
    "refit": int,
    "n": int,
    "accuracy": float,
    "brier": float,
    "baseline": float,
}


def class_rows(outcome: Outcome, scores: Sequence[ClassScores]) -> list[list[Any]]:
    """The validation table."""
    return [
        [
            outcome.label,
            row.scheme,
            int(row.refit),
            one.n,
            float(one.accuracy),
            one.brier,
            one.baseline,
        ]
        for row, one in zip(outcome.validations, scores)
    ]


def confusion_rows(names: Sequence[str], scores: ClassScores) -> list[list[Any]]:
    """With a last row for classes that only the targets have, if there are any."""
    rows = [
        [name, *counts] for name, counts in zip((*names, tr("(other)")), scores.confusion.tolist())
    ]
    return rows if scores.confusion[-1].any() else rows[:-1]


def class_verdict(validation: Validation, scores: ClassScores) -> list[str]:
    """How often the class is right, and whether the probabilities beat the classes' shares."""
    if not scores.n:
        return [tr("No point could be scored in {scheme}.", scheme=scheme_name(validation.scheme))]
    return [
        tr(
            "In {scheme}, the likeliest class is right at {share:.0%} of {n:,} points. The Brier "
            "score is {brier}, against {baseline} for the classes' shares alone; lower is better.",
            scheme=scheme_name(validation.scheme),
            share=scores.accuracy,
            n=scores.n,
            brier=number(scores.brier, 3),
            baseline=number(scores.baseline, 3),
        )
    ]


def _opened(outcome: Outcome) -> Page:
    page = Page()
    page.lead(*outcome.verdict or [tr("This map was not validated, so its accuracy is unknown.")])
    page.heading(tr("Maps"))
    return page


def _variograms(page: Page, outcome: Outcome, names: Sequence[str]) -> None:
    page.heading(tr("Variograms"))
    models = [
        format_variogram(one.variogram, 3) for one in outcome.fitted.part(FittedComponents).parts
    ]
    page.table((tr("Of"), tr("Variogram")), zip(names, models))


def class_report(outcome: Outcome, codes: Mapping[int, str], scores: Sequence[ClassScores]) -> Page:
    """Maps, scores and the confusion table."""
    page, names = _opened(outcome), outcome.survey.classes
    likeliest, entropy, _ = outcome.maps.values()
    with page.figure(
        tr("The entropy is high where several classes are about as likely."), 2, height=4.4
    ) as (left, right):
        plots.draw_class_map(left, likeliest.preview, codes, likeliest.title)
        plots.draw_raster(
            right,
            entropy.preview,
            entropy.ramp,
            entropy.title,
            outcome.canvas.sample_xy if outcome.canvas else None,
        )
    counts = np.bincount(outcome.survey.samples.values.astype(int), minlength=len(names))
    page.table((tr("Code"), tr("Class"), tr("Samples")), zip(codes, names, counts))
    _variograms(page, outcome, names)
    if scores:
        page.heading(tr("Validation"))
        page.table(CLASS_COLUMNS, class_rows(outcome, scores))
        page.text(
            tr(
                "The last of those by class, with the observed in rows and the predicted in "
                "columns:"
            )
        )
        page.table(("", *names), confusion_rows(names, scores[-1]))
    methods_section(page, outcome, outcome.verdict)
    return page


def direction_report(outcome: Outcome, axial: bool) -> Page:
    """Maps with arrows, and the errors."""
    page, (angles, *others) = _opened(outcome), outcome.maps.values()
    grid = angles.preview.grid
    with page.figure(
        tr("Arrows point along the predicted angle."), len(outcome.maps), height=4.4
    ) as panels:
        for axes, one in zip(panels, (angles, *others)):
            plots.draw_raster(axes, one.preview, one.ramp, one.title)
        step, cells = max(angles.preview.cells.shape) // 18 + 1, angles.preview.cells
        rows, columns = np.indices(cells.shape)[:, step // 2 :: step, step // 2 :: step]
        x = grid.left + (columns + 0.5) / cells.shape[1] * grid.columns * grid.width
        y = grid.top - (rows + 0.5) / cells.shape[0] * grid.rows * grid.height
        turns = np.radians(cells[rows, columns])
        heads = {"headlength": 0, "headaxislength": 0, "headwidth": 1} if axial else {}
        looks = {
            "pivot": "middle",
            "color": "white",
            "edgecolor": "black",
            "linewidth": 0.4,
            **heads,
        }
        panels[0].quiver(x, y, np.sin(turns), np.cos(turns), **looks)
    _variograms(page, outcome, (tr("the main component"), tr("the component across it")))
    if outcome.validations:
        page.heading(tr("Validation"))
        page.table(METRIC_COLUMNS, [metric_row(outcome.label, one) for one in outcome.validations])
        page.text(
            tr("Errors are angles, the shortest way round. r2 is against the mean direction.")
        )
    methods_section(page, outcome, outcome.verdict)
    return page
