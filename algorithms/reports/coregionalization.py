"""The variograms and cross-variograms of a cokriging."""

from __future__ import annotations

import numpy as np

from ...engine import Lags, cross_variogram, format_coregionalization
from ...engine.kriging.sites import Sites
from ...engine.methods.cokriging import FittedCokriging
from ...engine.support.language import tr
from ...engine.support.progress import stage
from . import plots
from .page import Page, literal

_MOST_SHOWN, _FEWEST_SHARED = 6, 15


def coregionalization_section(page: Page, fitted: FittedCokriging, unit: str) -> None:
    """Each variable against itself and against the primary, and the model's text."""
    model, shown = fitted.model, range(min(len(fitted.variables), _MOST_SHOWN))
    page.heading(tr("Coregionalization"))
    total = model.sills.sum(axis=0)
    ties = total[0] / np.sqrt(np.maximum(total[0, 0] * np.diagonal(total), 1e-300))
    header = (
        tr("Variable"),
        tr("Samples"),
        tr("Correlation with {name} in the model", name=model.names[0]),
    )
    page.table(header, zip(model.names, map(len, fitted.variables), ties))
    pairs = [(0, 0), *((first, i) for i in shown[1:] for first in (i, 0))]
    caption = tr(
        "Variograms and cross-variograms after any transform, over all directions. A pair has "
        "dots only where both were measured at the same places."
    )
    with page.figure(caption, len(pairs), 3, 2.6) as panels, stage(0.0, 0.0):
        lags = Lags(cutoff=Lags().resolve(fitted.samples)[0])
        distances = np.linspace(1e-6, 1, 100) * (lags.cutoff or 1.0)
        for axes, (i, j) in zip(panels, pairs):
            first, second = fitted.variables[i], fitted.variables[j]
            rows, sites = Sites(first.coordinates).matches(second.coordinates)
            if len(rows) >= _FEWEST_SHARED:
                measured = cross_variogram(first.take(sites), second.values[rows], lags)
                axes.scatter(measured.distance, measured.semivariance, s=14, color=plots.MAIN)
            curves = [model.along(i, j, angle, distances) for angle in range(0, 180, 15)]
            axes.plot(distances, np.mean(curves, axis=0), color=plots.ACCENT)
            axes.axhline(0, color=plots.MUTED, linewidth=0.5)
            axes.set_title(" × ".join(literal(model.names[k]) for k in sorted({i, j})), fontsize=10)
            axes.set_xlabel(tr("Distance ({unit})", unit=unit))
    page.text(
        tr("To use this model again, give this text as COREGIONALIZATION, with the same transform:")
    )
    page.code(format_coregionalization(model))
    page.text(tr("Neighbourhood: {choice}.", choice=fitted.kriging.neighbourhood.describe()))
