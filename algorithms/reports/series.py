"""The report of kriging in space and time."""

from __future__ import annotations

import numpy as np

from ...engine import format_space_time
from ...engine.methods.space_time import FittedSpaceTime
from ...engine.support.language import tr
from ...engine.support.progress import stage
from ..reading.times import Clock
from . import plots
from .page import Page, literal
from .results import Outcome
from .stacks import Stack, closing, opening, variograms

_STATIONS, _MOST_TIMES = 4, 90


def series_report(outcome: Outcome, stack: Stack, clock: Clock) -> Page:
    """Maps, a few stations' series, the model and its validation."""
    page, fitted = opening(outcome, stack), outcome.fitted.part(FittedSpaceTime)
    _series(page, outcome, fitted, clock)
    page.heading(tr("Variogram"))
    titles, units = (tr("In time"), tr("In space")), (clock.unit, outcome.survey.space.unit)
    variograms(page, fitted.kriging, fitted.columns, titles, units)
    if len(fitted.scores) > 1:
        rows = [
            (form, score - max(fitted.scores.values())) for form, score in fitted.scores.items()
        ]
        page.table((tr("Form"), tr("Log likelihood, less the best")), rows)
    model = tr(
        "The readings came from {count:,} stations, and the covariance in space and time had the "
        "form '{form}'.",
        count=len(fitted.columns),
        form=fitted.model.form,
    )
    return closing(page, outcome, fitted.kriging, format_space_time(fitted.model), model)


def _series(page: Page, outcome: Outcome, fitted: FittedSpaceTime, clock: Clock) -> None:
    columns, survey = fitted.columns, outcome.survey
    sampled = np.unique(columns.levels)
    times = sampled[:_MOST_TIMES] if len(sampled) < len(columns.levels) / 3 else sampled[[0, -1]]
    marks = sampled[sampled <= times[-1]]
    ticks = marks[np.unique(np.linspace(0, len(marks) - 1, 3).astype(int))]
    times = np.union1d(times, np.linspace(times[0], times[-1], 2 * _MOST_TIMES))
    longest = np.argsort(-columns.sizes, kind="stable")[: max(len(columns) * 9 // 10, 1)]
    chosen = np.unique(longest[np.linspace(0, len(longest) - 1, _STATIONS).astype(int)])
    page.heading(tr("Some stations"))
    caption = tr(
        "Dots are readings. The line is the prediction, with its {width:g}% interval.",
        width=outcome.confidence,
    )
    with page.figure(caption, len(chosen), height=2.4) as panels, stage(0.0, 0.0):
        for axes, station in zip(panels, chosen):
            rows = np.flatnonzero(columns.numbers == station)
            place = np.tile(columns.places[station], (len(times), 1))
            found = outcome.fitted.predict(np.c_[place, times])
            axes.fill_between(
                times,
                *found.interval(outcome.confidence),
                color=plots.MAIN,
                alpha=0.25,
                linewidth=0,
            )
            axes.plot(times, found.mean, color=plots.MAIN, linewidth=0.8)
            shown = rows[columns.levels[rows] <= times[-1]]
            axes.scatter(columns.levels[shown], survey.samples.values[shown], s=6, color="black")
            axes.set_xticks(ticks)
            axes.set_xticklabels(list(map(clock.name, ticks.tolist())))
            x, y = survey.points.xy[rows[0]]
            axes.set_title(tr("At {x:.8g}, {y:.8g}", x=x, y=y), fontsize=10)
            axes.set_ylabel(literal(survey.field))
