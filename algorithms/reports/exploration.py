"""The report of a first look at the samples."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...engine import Samples
from ...engine.exploration.findings import Findings
from ...engine.exploration.stationarity import linear_trend, moving_windows, profile
from ...engine.exploration.statistics import summarize
from ...engine.support.arrays import Array, nearest, search_tree
from ...engine.support.language import tr
from ...engine.support.packages import special
from ..reading.grid import round_size
from ..reading.space import Space
from ..writing.colours import class_colour
from ..writing.statistics import STATISTIC_COLUMNS
from . import plots
from .page import Page, literal, number


def exploration_report(
    space: Space,
    found: Findings,
    statistics: Sequence[Sequence[Any]],
    domains: dict[str, Array],
    flags: dict[str, Array],
    azimuths: Sequence[float],
) -> Page:
    """Advice first; then the distribution, maps, stationarity, domains and flagged samples."""
    page, samples = Page(), found.samples
    page.lead(*found.advice)
    page.lead(
        tr(
            "Flagged: {outlier} spatial outlier(s), {limit} value(s) at a detection limit, and "
            "{duplicate} location(s) with duplicates.",
            **{name: int(mask.sum()) for name, mask in flags.items()},
        )
    )
    page.heading(tr("Statistics"))
    page.table(STATISTIC_COLUMNS, statistics[:100])
    page.text(tr("Moments have no small-sample correction. A normal distribution has kurtosis 3."))
    _distribution(page, found)
    xy = space.flat(samples.coordinates)
    _maps(page, xy, samples.values, flags)
    _stationarity(page, found, azimuths, space.unit)
    if domains:
        page.heading(tr("Domains"))
        largest = dict(sorted(domains.items(), key=lambda item: -len(item[1]))[:12])
        caption = tr("Domains whose lines differ in level or slope may need models of their own.")
        with page.figure(caption, 2, height=4.2) as (normal, where):
            for index, rows in enumerate(largest.values()):
                own = found.transformed.take(rows)
                plots.draw_probability_plot(
                    normal, own.values, own.shares, color=class_colour(index)
                )
            normal.set_ylabel(literal(found.kind if found.kind != "none" else "raw"))
            plots.draw_classes(where, xy, largest)
    return page


def _distribution(page: Page, found: Findings) -> None:
    page.heading(tr("Distribution"))
    views = {tr("Value"): found.samples}
    if found.kind != "none":
        views[tr("Value ({kind})", kind=found.kind)] = found.transformed
    caption = tr(
        "Histogram, cumulative distribution and probability plot. Grey is the normal distribution."
    )
    with page.figure(caption, 3 * len(views), 3, height=2.8) as panels:
        for row, (label, samples) in enumerate(views.items()):
            histogram, cumulative, normal = panels[3 * row : 3 * row + 3]
            summary, order = summarize(samples.values, samples.weights), np.argsort(samples.values)
            plots.draw_histogram(
                histogram, samples.values, plots.bin_edges(samples.values), samples.shares
            )
            shown, scores = plots.thinned(len(order)), np.linspace(-3, 3, 61)
            cumulative.step(
                samples.values[order][shown],
                np.cumsum(samples.shares[order])[shown],
                where="post",
                color=plots.MAIN,
            )
            cumulative.plot(
                summary.mean + summary.sd * scores,
                special.ndtr(scores),
                color=plots.MUTED,
                linewidth=1,
            )
            plots.draw_probability_plot(normal, samples.values, samples.shares, color=plots.MAIN)
            normal.plot(scores, summary.mean + summary.sd * scores, color=plots.MUTED, linewidth=1)
            histogram.set_xlabel(label)
            cumulative.set(xlabel=label, ylabel=tr("Cumulative share"))
            normal.set_ylabel(label)
    page.table(
        (tr("From"), tr("Below"), "n", tr("Share (%)"), tr("Cumulative (%)")),
        _shares(found.samples),
    )


def _shares(samples: Samples) -> list[tuple[Any, ...]]:
    step = round_size(np.ptp(samples.values) / 10 or 1.0, up=True)
    classes = np.floor(samples.values / step + 1e-9)
    first = classes.min()
    counts, shares = (
        np.bincount((classes - first).astype(int), w) for w in (None, 100 * samples.shares)
    )
    return [
        (number((first + i) * step, 9), number((first + i + 1) * step, 9), *row)
        for i, row in enumerate(zip(counts, shares, np.cumsum(shares)))
    ]


def _maps(page: Page, xy: Array, values: Array, flags: dict[str, Array]) -> None:
    page.heading(tr("Maps"))
    shading, rows = plots.Shading(values), plots.thinned(len(xy))
    low, high = xy.min(axis=0), xy.max(axis=0)
    margin = 0.03 * np.ptp(xy, axis=0).max()
    x, y = (np.linspace(a - margin, b + margin, 500) for a, b in zip(low, high))
    closest = nearest(search_tree(xy), np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2), 1)[1]
    caption = tr(
        "Left: the samples, with linearly interpolated contours. Right: every place takes the "
        "value of its nearest sample; marks show the flagged samples."
    )
    with page.figure(caption, 2, height=4.6) as (contours, voronoi):
        with suppress(RuntimeError, ValueError):  # samples on a line have no triangles
            contours.tricontourf(
                *xy[rows].T,
                shading.position(values[rows]),
                np.linspace(-1e-9, 1 + 1e-9, 9),
                alpha=0.55,
                **shading.options,
            )
        plots.draw_points(contours, xy, values, tr("Samples"))
        cells = shading.position(values[closest]).reshape(len(y), len(x))
        voronoi.imshow(cells, origin="lower", extent=(x[0], x[-1], y[0], y[-1]), **shading.options)
        for (name, mask), marker in zip(flags.items(), "Xvo"):
            if mask.any():
                voronoi.scatter(
                    *xy[mask][:2000].T,
                    marker=marker,
                    s=30,
                    c="white",
                    edgecolors="black",
                    linewidths=0.6,
                    label=name,
                )
                voronoi.legend(fontsize=8)
        plots.as_map(voronoi, tr("Voronoi map"))


def _stationarity(page: Page, found: Findings, azimuths: Sequence[float], unit: str) -> None:
    samples = found.samples
    page.heading(tr("Trend and stationarity"))
    page.text(
        tr("The least-squares plane through the raw values, with coordinates in {unit}:", unit=unit)
    )
    names = (tr("intercept"), *(tr("slope along {axis}", axis=axis) for axis in "xyz"))
    page.table(
        (tr("Term"), tr("Coefficient")),
        [(name, number(value, 7)) for name, value in zip(names, linear_trend(samples))],
    )
    caption = tr(
        "Local mean and variance along each direction. Level lines suggest that one model holds "
        "everywhere."
    )
    with page.figure(caption, 2, height=3.0) as (means, variances):
        for index, azimuth in enumerate(azimuths):
            along, parts = profile(samples, azimuth)
            style = {
                "color": class_colour(index),
                "label": tr("azimuth {angle:.0f}°", angle=azimuth),
                "markersize": 4,
            }
            means.plot(along, [one.mean for one in parts], "o-", **style)
            variances.plot(along, [one.variance for one in parts], "o-", **style)
        means.set(xlabel=tr("Distance ({unit})", unit=unit), ylabel=tr("Local mean"))
        variances.set(xlabel=tr("Distance ({unit})", unit=unit), ylabel=tr("Local variance"))
        means.legend(fontsize=8, frameon=False)
    windows = moving_windows(samples)
    caption = tr(
        "Moving windows. Spread that rises with the mean, the proportional effect, calls for a "
        "transform."
    )
    with page.figure(caption, height=3.0) as (axes,):
        axes.scatter(*windows, s=14, color=plots.MAIN)
        axes.set(xlabel=tr("Local mean"), ylabel=tr("Local standard deviation"))
