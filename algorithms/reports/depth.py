"""The report of kriging in three dimensions."""

from __future__ import annotations

import numpy as np

from ...engine import format_variogram
from ...engine.methods.depth import FittedKriging3D
from ...engine.support.language import tr
from ...engine.support.progress import stage
from . import plots
from .page import Page
from .results import Outcome
from .stacks import Stack, closing, opening, variograms

_ALONG, _DOWN = 140, 40


def depth_report(outcome: Outcome, stack: Stack, deeper: bool) -> Page:
    """`deeper` says whether larger levels lie lower."""
    page, fitted = opening(outcome, stack), outcome.fitted.part(FittedKriging3D)
    _section(page, outcome, deeper)
    page.heading(tr("Variogram"))
    titles, unit = (tr("Down the holes"), tr("Between holes")), outcome.survey.space.unit
    variograms(page, fitted.kriging, fitted.columns, titles, (tr("the levels' unit"), unit))
    rows = [
        (one.family, one.sill, one.practical_range, one.practical_range * one.vertical)
        for one in fitted.variogram.structures
    ]
    header = (
        tr("Term"),
        tr("Partial sill"),
        tr("Long range ({unit})", unit=unit),
        tr("Vertical range"),
    )
    page.table(header, [("nugget", float(fitted.variogram.nugget), None, None), *rows])
    if fitted.trend_kind != "none":
        page.text(tr("This is the variogram around the trend, TREND={key}.", key=fitted.trend_kind))
    model = tr(
        "The samples came from {count:,} holes, which were held out whole in validation. The "
        "variogram was {model}, and the trend: {trend}.",
        count=len(fitted.columns),
        model=format_variogram(fitted.variogram, 3),
        trend=tr("a curve with depth") if fitted.trend_kind == "depth" else fitted.trend_kind,
    )
    return closing(page, outcome, fitted.kriging, format_variogram(fitted.variogram), model)


def _section(page: Page, outcome: Outcome, deeper: bool) -> None:
    samples = outcome.survey.samples
    centre, levels = samples.coordinates[:, :2].mean(axis=0), samples.coordinates[:, 2]
    axes = np.linalg.eigh(np.cov(samples.coordinates[:, :2].T))[1][:, ::-1]
    axes *= np.sign(axes[0, 0]) or 1.0
    along, aside = ((samples.coordinates[:, :2] - centre) @ axes).T
    xs, zs = (np.linspace(v.min(), v.max(), n) for v, n in ((along, _ALONG), (levels, _DOWN)))
    x, z = (one.ravel() for one in np.meshgrid(xs, zs))
    with stage(0.0, 0.0):
        found = outcome.fitted.predict(np.c_[centre + np.outer(x, axes[:, 0]), z, 0 * z])
    near = np.argsort(np.abs(aside), kind="stable")[: min(len(aside) // 8 + 10, plots.MOST_DOTS)]
    page.heading(tr("Vertical section"))
    caption = tr(
        "Through the middle of the survey, towards the azimuth {angle:.0f}°. The dots are the "
        "samples nearest to it.",
        angle=np.degrees(np.arctan2(*axes[:, 0])) % 360,
    )
    shown = ((found.mean, "value", tr("Prediction")), (found.sd, "uncertainty", tr("Uncertainty")))
    with page.figure(caption, 2, height=3.0) as panels:
        for panel, (values, ramp, title) in zip(panels, shown):
            shading, box = plots.Shading(values, ramp), (xs[0], xs[-1], zs[0], zs[-1])
            cells = shading.position(values).reshape(_DOWN, _ALONG)
            image = panel.imshow(
                cells, extent=box, origin="lower", aspect="auto", **shading.options
            )
            shading.legend(panel, image)
            panel.scatter(
                along[near], levels[near], s=4, c="white", edgecolors="black", linewidths=0.2
            )
            panel.set(xlim=box[:2], ylim=box[2:][:: -1 if deeper else 1])
            panel.set_xlabel(tr("Distance ({unit})", unit=outcome.survey.space.unit))
            panel.set_ylabel(tr("Depth") if deeper else tr("Elevation"))
            panel.set_title(title, fontsize=10)
