"""The report of a comparison of methods."""

from __future__ import annotations

import numpy as np

from ...engine.support.language import tr
from ..writing.colours import class_colour
from . import plots
from .page import Page, number
from .results import Contestant, by_rank
from .validation import (
    column_key,
    draw_agreement,
    draw_calibration,
    on_distances,
    repeats_first_row,
    scheme_name,
    scored_pairs,
)

_MOST_PANELS = 12


def comparison_report(ranked: list[Contestant], score: str, unit: str) -> Page:
    """A ranking and figures for each validation, the map's first."""
    page, rows = Page(), ranked[0].validations
    crossed = [one for one in rows.values() if one.scheme != "targets"]
    schemes = sorted(rows, key=lambda scheme: scheme != "map")
    if crossed and repeats_first_row(crossed[-1], len(crossed)):
        schemes.remove(crossed[0].scheme)
    for scheme in schemes:
        finished = by_rank(ranked, scheme)
        _summary(page, finished, scheme, score)
        if scheme == "map" and (reasons := on_distances(crossed, unit)):
            page.lead(*reasons)
        page.heading(tr("Ranking by {scheme}", scheme=scheme_name(scheme)))
        _ranking(page, finished, scheme, score)
        _side_by_side(
            page,
            [one for one in finished if one.validations[scheme].metrics.n][:_MOST_PANELS],
            scheme,
        )
    page.text(column_key())
    return page


def _summary(page: Page, finished: list[Contestant], scheme: str, score: str) -> None:
    best = finished[0]
    tied = [one.label for one in finished[1:] if one.standings[scheme].tied]
    first = tr(
        "In {scheme}, the best method is {name}, with {score} {value}.",
        scheme=scheme_name(scheme),
        name=best.label,
        score=score.upper(),
        value=number(getattr(best.validations[scheme].metrics, score), 3),
    )
    if tied:
        tie = tr(
            "These samples cannot tell it from: {names}. Among tied methods, prefer the simplest.",
            names="; ".join(tied),
        )
        page.lead(first, tie)
    elif len(finished) > 1:
        page.lead(first, tr("Its lead over all the others is more than chance."))
    else:
        page.lead(first)


def _ranking(page: Page, finished: list[Contestant], scheme: str, score: str) -> None:
    shown = ("rmse", "mae", "r2", "crps", "coverage")
    rows = []
    for one in finished:
        place, metrics = one.standings[scheme], one.validations[scheme].metrics
        gap = (
            tr("best")
            if place.rank == 1
            else f"+{number(place.difference, 2)} ± {number(place.error, 2)}"
        )
        tie = tr("tied") if place.tied and place.rank > 1 else ""
        rows.append(
            (
                place.rank,
                one.key,
                *(getattr(metrics, name) for name in shown),
                gap,
                tie,
                round(one.seconds, 1),
            )
        )
    page.table(("rank", "method", *shown, tr("gap to the best"), "", "seconds"), rows)
    places = [one.standings[scheme] for one in finished]
    caption = tr(
        "Each method's gap to the best, with two standard errors of the paired difference. Grey "
        "marks a tie."
    )
    with page.figure(caption, height=1.2 + 0.25 * len(places)) as (axes,):
        for row, place in enumerate(places):
            axes.errorbar(
                place.difference,
                -row,
                xerr=np.nan_to_num(2 * place.error),
                fmt="o",
                color=plots.MUTED if place.tied else plots.ACCENT,
            )
        axes.axvline(0, color=plots.MUTED, linewidth=1)
        axes.set(
            yticks=-np.arange(len(places)),
            yticklabels=[one.key for one in finished],
            xlabel=score.upper(),
        )


def _side_by_side(page: Page, shown: list[Contestant], scheme: str) -> None:
    if not shown:
        return
    with page.figure(
        tr("Predicted against observed, for the best methods."), len(shown), 4, height=2.4
    ) as panels:
        for axes, one in zip(panels, shown):
            draw_agreement(axes, one.validations[scheme])
            axes.set_title(one.key, fontsize=8)
    caption = tr(
        "Errors, as quartiles with 5% and 95% whiskers; and the calibration of the intervals."
    )
    with page.figure(caption, 2, height=4.2) as (spread, calibration):
        for row, one in enumerate(shown):
            observed, predicted = scored_pairs(one.validations[scheme])
            ends, colour = (
                np.quantile(predicted - observed, [0.05, 0.95, 0.25, 0.75, 0.5]),
                class_colour(row),
            )
            spread.plot(ends[:2], [-row] * 2, color=colour)
            spread.plot(ends[2:4], [-row] * 2, color=colour, linewidth=7, solid_capstyle="butt")
            spread.plot(ends[4], -row, "|", color="black")
            draw_calibration(
                calibration, one.validations[scheme], color=colour, linewidth=1, markersize=3
            )
        spread.axvline(0, color=plots.MUTED, linewidth=1)
        spread.set(
            yticks=-np.arange(len(shown)),
            yticklabels=[one.key for one in shown],
            xlabel=tr("Error"),
        )
