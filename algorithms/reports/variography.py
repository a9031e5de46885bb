"""The report of the variogram algorithm."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...engine import Lags, Samples, Variogram
from ...engine.covariance import Experimental, variogram_map
from ...engine.support.language import tr
from ..reading.space import Space
from . import plots
from .page import Page, number
from .variogram import draw_variogram, measure_for_model, model_table


def variography_report(
    space: Space,
    residuals: Samples,
    lags: Lags,
    measured: Sequence[Experimental],
    model: Variogram,
) -> Page:
    """`measured` is the variogram over all directions, then those in the user's directions."""
    page = Page()
    page.lead(*_findings(model, space.unit))
    page.heading(tr("Variograms"))
    directed = measured[1:] or ([] if model.isotropic else measure_for_model(residuals, model))
    caption = tr("Dots are measured, and larger where they have more pairs. Lines are the model.")
    with page.figure(caption, 1 + bool(directed)) as panels:
        draw_variogram(panels[0], measured[:1], model if model.isotropic else None, space.unit)
        if directed:
            draw_variogram(panels[1], directed, model, space.unit)
    model_table(page, model)
    if space.planar:
        cutoff = lags.resolve(residuals)[0]
        cells = variogram_map(residuals, cutoff, 10 if len(residuals) > 120 else 5)
        page.heading(tr("Variogram map"))
        caption = tr(
            "Semivariance by the offset between samples. Values stay alike furthest along the dark "
            "axis. Each ellipse has the shape of one structure: solid at its practical range, or "
            "dashed where that lies off the map."
        )
        with page.figure(caption, height=4.8) as (axes,):
            _draw_map(axes, cells, cutoff, model)
            axes.set(
                xlabel=tr("East ({unit})", unit=space.unit),
                ylabel=tr("North ({unit})", unit=space.unit),
            )
    return page


def _findings(model: Variogram, unit: str) -> list[str]:
    if not model.structures:
        return [tr("The model has no spatial structure.")]
    main = max(model.structures, key=lambda structure: structure.sill)
    if model.has_sill:
        sentences = [
            tr(
                "Values are related up to about {reach} {unit} apart. The nugget, the part that "
                "even close samples do not share, is {share:.0%} of the variance.",
                reach=number(main.practical_range, 2),
                unit=unit,
                share=model.nugget / (model.sill or 1.0),
            )
        ]
    else:
        sentences = [tr("Differences keep growing with distance, without a sill.")]
    if main.isotropic or main.zonal:
        return (
            [*sentences, tr("The model is the same in every direction.")]
            if model.isotropic
            else sentences
        )
    return [
        *sentences,
        tr(
            "That holds along azimuth {azimuth:.0f}°; across it the range is {ratio:.0%} as long.",
            azimuth=main.azimuth,
            ratio=main.ratio,
        ),
    ]


def _draw_map(axes: Any, cells: Any, cutoff: float, model: Variogram) -> None:
    edges = (-cutoff, cutoff)
    if np.isfinite(cells).any():
        shading = plots.Shading(cells)
        shading.legend(
            axes,
            axes.imshow(
                shading.position(cells), origin="lower", extent=edges * 2, **shading.options
            ),
        )
    turn = np.linspace(0, 2 * np.pi, 181)
    circle = np.column_stack([np.sin(turn), np.cos(turn)])
    for structure in model.structures:
        stretch = np.linalg.norm(circle @ structure.metric(2), axis=1) * structure.scale
        fits = structure.practical_range <= 1.2 * cutoff
        reach = structure.practical_range if fits else 0.9 * cutoff
        outline = circle * (reach / np.maximum(stretch, 1e-6))[:, None]
        axes.plot(*outline.T, "-" if fits else "--", color="#e8402a", linewidth=2)
    axes.set(xlim=edges, ylim=edges)
    plots.as_map(axes)
