"""A distribution before and after weighting."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...engine.support.arrays import Array, weighted_quantiles
from ...engine.support.language import tr
from ..writing.statistics import STATISTIC_COLUMNS
from . import plots
from .page import Page


def weighting_section(
    page: Page,
    raw: Array,
    values: Array,
    weights: Array,
    name: str,
    statistics: Sequence[Sequence[Any]],
) -> None:
    """Both sets of statistics, both histograms, and their Q-Q plot."""
    page.heading(tr("Distribution"))
    page.table(STATISTIC_COLUMNS, statistics)
    caption = tr(
        "Where the Q-Q plot leaves the grey line, the raw samples misstate that part of the "
        "distribution."
    )
    with page.figure(caption, 2) as (histograms, quantiles):
        edges = plots.bin_edges(np.r_[raw, values.min(), values.max()])
        plots.draw_histogram(histograms, raw, edges, color=plots.MUTED, alpha=0.55, label=tr("raw"))
        plots.draw_histogram(
            histograms,
            values,
            edges,
            weights,
            histtype="step",
            color=plots.ACCENT,
            linewidth=2,
            label=name,
        )
        histograms.legend(fontsize=8, frameon=False)
        histograms.set_xlabel(tr("Value"))
        levels = np.linspace(0.01, 0.99, 99)
        before, after = np.quantile(raw, levels), weighted_quantiles(values, weights, levels)
        quantiles.plot(before, after, ".", color=plots.MAIN)
        plots.draw_diagonal(quantiles, before, after)
        quantiles.set(xlabel=tr("Raw quantile"), ylabel=name.capitalize())
