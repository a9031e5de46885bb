"""The report of the debias algorithm."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine import Samples
from ...engine.exploration.debiasing import Debiased
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..writing.statistics import statistic_row
from . import plots
from .page import Page, number
from .weighting import weighting_section


def extrapolation_note(result: Debiased) -> str:
    """How much of the result rests on extrapolation."""
    return tr(
        "{range:.0%} of the primary's range, holding {share:.0%} of its distribution, had to be "
        "extrapolated. The corrected distribution includes that part; the weights cannot.",
        range=result.extrapolated_range,
        share=result.extrapolated_share,
    )


def _statistics(name: str, values: Array, weights: Array | None) -> list[Any]:
    return statistic_row("all", name, Samples(np.zeros((len(values), 1)), values, weights))


def debiasing_report(primary: Samples, secondary: Array, result: Debiased) -> Page:
    """The corrected distribution, and the pairs that it rests on."""
    page, measured = Page(), ~np.isnan(secondary)
    raw = secondary[measured]
    page.lead(
        tr(
            "The corrected mean is {fair}, against {plain} for the {count} measured values.",
            fair=number(float(np.average(result.values, weights=result.shares))),
            plain=number(raw.mean()),
            count=len(raw),
        ),
        extrapolation_note(result),
    )
    rows = [
        _statistics("raw", raw, None),
        _statistics("weighted", raw, result.weights),
        _statistics("debiased", result.values, result.shares),
    ]
    weighting_section(page, raw, result.values, result.shares, tr("debiased"), rows)
    page.heading(tr("The primary variable"))
    caption = tr("The relation between the two, and where the value was measured.")
    with page.figure(caption, 2) as (relation, cover):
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
