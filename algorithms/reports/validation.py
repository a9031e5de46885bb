"""How good the map is: in words, as a table and as figures."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...engine import Validation
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..writing.metrics import METRIC_COLUMNS, metric_row
from . import plots
from .page import Page, number

_MUCH_WORSE = 1.25


def scheme_name(scheme: str) -> str:
    """A validation scheme in words."""
    return {
        "loo": tr("leave-one-out validation"),
        "kfold": tr("k-fold validation"),
        "spatial": tr("spatial-block validation"),
        "map": tr("validation at the map's distances"),
        "dates": tr("validation on missing dates at known stations"),
        "targets": tr("validation on the target points"),
    }[scheme]


def _miscalibration(validation: Validation, confidence: float) -> int:
    """-1 if the intervals are clearly too narrow, 1 if clearly too wide, else 0."""
    metrics = validation.metrics
    chance = 2 * math.sqrt(confidence * (100 - confidence) / max(metrics.n, 1))
    gap = metrics.coverage - confidence
    return int(math.copysign(1, gap)) if abs(gap) > max(chance, 3.0) else 0


def verdict(validation: Validation, confidence: float, units: str = "") -> list[str]:
    """A few plain sentences on accuracy and on how far to trust the uncertainty."""
    metrics = validation.metrics
    if not metrics.n:
        return [tr("No point could be scored in {scheme}.", scheme=scheme_name(validation.scheme))]
    sentences = [
        tr(
            "In {scheme}, predictions at {n:,} points miss by {mae} on average (RMSE {rmse}).",
            scheme=scheme_name(validation.scheme),
            n=metrics.n,
            mae=f"{number(metrics.mae, 3)} {units}".strip(),
            rmse=number(metrics.rmse, 3),
        )
    ]
    if math.isfinite(metrics.r2):
        grades = (
            (0.8, tr("a very good result")),
            (0.5, tr("a good result")),
            (0.2, tr("enough for the broad pattern but not for detail")),
            (-math.inf, tr("little better than using the mean everywhere")),
        )
        grade = next(words for least, words in grades if metrics.r2 >= least)
        sentences.append(
            tr(
                "The map explains {share:.0%} of the variation, {grade}.",
                share=max(metrics.r2, 0),
                grade=grade,
            )
        )
    trust = (
        tr("the uncertainty is understated"),
        tr("the stated uncertainty is about right"),
        tr("the uncertainty is on the cautious side"),
    )[_miscalibration(validation, confidence) + 1]
    sentences.append(
        tr(
            "The {width:g}% intervals hold {held:.0f}% of the values, so {trust}.",
            width=confidence,
            held=metrics.coverage,
            trust=trust,
        )
    )
    return sentences


def on_distances(validations: Sequence[Validation], unit: str) -> list[str]:
    """Why the last row, if it is the map's, differs from the first; and if it too is hopeful."""
    first, last, sentences = validations[0], validations[-1], []
    if not last.matching:
        return []
    fields = {"gap": number(last.matching.gap, 2), "unit": unit}
    if last.metrics.rmse > _MUCH_WORSE * first.metrics.rmse:
        sentences.append(
            tr(
                "The RMSE of {rmse} from {scheme} flatters the map, because a sample lies {step} "
                "{unit} from the next on average, but a mapped cell {gap} from the nearest.",
                rmse=number(first.metrics.rmse, 3),
                scheme=scheme_name(first.scheme),
                step=number(last.matching.step, 2),
                **fields,
            )
        )
    if last.matching.reached < 0.7 * last.matching.gap:
        sentences.append(
            tr(
                "The cells lie {gap} {unit} from a sample on average, further than any can be held "
                "out, so the true error is larger still.",
                **fields,
            )
        )
    return sentences


def on_outliers(validation: Validation, sound: Array) -> list[str]:
    """The error at the `sound` samples, if there are others."""
    errors = (validation.predicted - validation.observed)[sound]
    if sound.all() or not np.isfinite(errors).any():
        return []
    squared, spread = np.nanmean(errors**2), validation.observed[sound].var()
    return [
        tr(
            "Those scores include the outliers and their ground; elsewhere the RMSE is {rmse}, "
            "and the map explains {share:.0%}.",
            rmse=number(math.sqrt(squared), 3),
            share=max(1 - squared / spread, 0) if spread else 0,
        )
    ]


def repeats_first_row(validation: Validation, count: int) -> bool:
    """Whether it is a `map` row that, among `count` rows, only copies the first."""
    return count > 1 and validation.matching is not None and validation.matching.folds is None


def next_steps(validation: Validation, confidence: float, skewed: bool) -> list[str]:
    """What is most likely to improve the map, or the evidence for it."""
    steps = []
    if skewed:
        steps.append(tr("The values are skewed: set the transform to Automatic."))
    elif _miscalibration(validation, confidence) < 0:
        steps.append(tr("Look for outliers or mixed populations with Explore samples."))
    if validation.metrics.r2 < 0.5:
        steps.append(tr("Covariates or more samples would help most; see Where to sample next."))
    if not validation.refit:
        steps.append(
            tr(
                "The model was fitted to the same samples; VALIDATION=map fits it again in each "
                "fold."
            )
        )
    steps.append(tr("Compare methods shows whether another method does better."))
    return steps[:3]


def validation_section(page: Page, label: str, validations: Sequence[Validation]) -> None:
    """The table, and four figures for each validation."""
    page.heading(tr("Validation"))
    page.table(METRIC_COLUMNS, [metric_row(label, one) for one in validations])
    page.text(column_key())
    for validation in validations:
        observed, predicted = scored_pairs(validation)
        if not len(observed) or repeats_first_row(
            validation, sum(v.scheme != "targets" for v in validations)
        ):
            continue
        caption = tr(
            "From {scheme}. Points should follow each grey line. Intervals that fall below the "
            "line in the last panel are too narrow.",
            scheme=scheme_name(validation.scheme),
        )
        with page.figure(caption, 4, height=3.2) as (scatter, histogram, normal, calibration):
            draw_agreement(scatter, validation)
            plots.draw_histogram(
                histogram, predicted - observed, plots.bin_edges(predicted - observed)
            )
            histogram.set_xlabel(tr("Error (predicted - observed)"))
            sd = validation.prediction.sd
            scores = (validation.predicted - validation.observed) / np.where(sd > 0, sd, np.nan)
            if np.isfinite(scores).any():
                plots.draw_probability_plot(normal, scores[np.isfinite(scores)], color=plots.MAIN)
            plots.draw_diagonal(normal, np.array([-3.0, 3.0]))
            normal.set_ylabel(tr("Standardized error"))
            draw_calibration(calibration, validation, color=plots.MAIN)


def column_key() -> str:
    """What the table's columns mean."""
    return tr(
        "me, mae and rmse are the mean, mean absolute and root mean squared error. r2 is the "
        "share of variance explained; e20 and e80, the percent within 20% and 80% of the observed "
        "value. crps and iscore judge the whole distribution and the interval; lower is better. "
        "coverage should be near the interval width, and msse near 1. refit is 1 when the scored "
        "values had no part in the fit. The map row holds samples out as far from the rest as the "
        "cells are from a sample, and is the one to quote."
    )


def scored_pairs(validation: Validation) -> tuple[Array, Array]:
    """Observed and predicted values where both exist."""
    scored = np.isfinite(validation.observed) & np.isfinite(validation.predicted)
    return validation.observed[scored], validation.predicted[scored]


def draw_agreement(axes: Any, validation: Validation) -> None:
    """Predicted against observed."""
    observed, predicted = scored_pairs(validation)
    rows = plots.thinned(len(observed))
    axes.scatter(
        observed[rows],
        predicted[rows],
        s=plots.dot_size(len(observed)),
        color=plots.MAIN,
        alpha=0.7,
        linewidths=0,
    )
    plots.draw_diagonal(axes, observed, predicted)
    axes.set(xlabel=tr("Observed"), ylabel=tr("Predicted"))


def draw_calibration(axes: Any, validation: Validation, **style: Any) -> None:
    """The share of values inside central intervals of every width."""
    above = validation.prediction.exceedance(validation.observed)
    needed = 200 * np.abs(above[np.isfinite(above)] - 0.5)
    widths = np.linspace(0, 100, 21)
    axes.plot(
        widths, 100 * (needed <= widths[:, None]).sum(axis=1) / max(len(needed), 1), ".-", **style
    )
    plots.draw_diagonal(axes, widths)
    axes.set(xlabel=tr("Interval width (%)"), ylabel=tr("Values inside (%)"))
