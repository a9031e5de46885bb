"""A variogram model beside the variogram of the samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...engine import Lags, Samples, Variogram, experimental_variogram, format_variogram
from ...engine.covariance import Experimental
from ...engine.kriging import FittedKriging
from ...engine.support.language import tr
from ...engine.support.progress import stage
from ..writing.colours import class_colour
from .page import Page


def measure_for_model(samples: Samples, variogram: Variogram) -> list[Experimental]:
    """One variogram for an isotropic model; else along and across its main azimuth."""
    directed = [one for one in variogram.structures if not one.isotropic]
    azimuths: list[float | None] = [None]
    if directed:
        main = max(directed, key=lambda structure: structure.sill).azimuth
        azimuths = [main % 180, (main + 90) % 180]
    with stage(0.0, 0.0):
        return [experimental_variogram(samples, Lags(), azimuth) for azimuth in azimuths]


def draw_variogram(
    axes: Any, measured: Sequence[Experimental], model: Variogram | None, unit: str
) -> None:
    """Dots sized by their pairs, and the model in the same directions."""
    reach = max(one.distance.max(initial=0.0) for one in measured) or 1.0
    most = max(one.pairs.max(initial=1) for one in measured)
    distances = np.linspace(1e-6, 1.03, 200) * reach
    for index, one in enumerate(measured):
        colour = class_colour(index)
        name = (
            tr("all directions")
            if one.azimuth is None
            else tr("azimuth {angle:.0f}°", angle=one.azimuth)
        )
        axes.scatter(
            one.distance, one.semivariance, s=8 + 40 * one.pairs / most, color=colour, label=name
        )
        if model is not None:
            axes.plot(distances, model.along(one.azimuth or 0.0, distances), color=colour)
    label_variogram(axes, unit)


def label_variogram(axes: Any, unit: str) -> None:
    """Axes from zero, with their names and a legend."""
    axes.set(xlabel=tr("Distance ({unit})", unit=unit), ylabel=tr("Semivariance"))
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.legend(fontsize=8, loc="best")


def model_table(page: Page, variogram: Variogram) -> None:
    """The model's terms, and its text."""
    rows: list[tuple[Any, ...]] = [("nugget", float(variogram.nugget), None, None, None, None)]
    for one in variogram.structures:
        reach = one.practical_range if one.family != "power" else None
        direction = (
            (None, None) if one.isotropic else (one.azimuth, "zonal" if one.zonal else one.ratio)
        )
        name = one.family + (f" ({one.form:.3g})" if one.shape else "")
        rows.append((name, one.sill, one.scale, reach, *direction))
    header = (
        tr("Term"),
        tr("Partial sill"),
        tr("Scale"),
        tr("Practical range"),
        tr("Azimuth"),
        tr("Ratio"),
    )
    page.table(header, rows)
    page.text(tr("To use this model again, give this text as VARIOGRAM, with the same transform:"))
    page.code(format_variogram(variogram))


def variogram_section(
    page: Page, kriging: FittedKriging, unit: str, heading: str = "", estimates: bool = False
) -> None:
    """The model that a kriging method used, and its neighbourhood.

    With `estimates` in place of limits, the samples' errors are not those of measurements.
    """
    page.heading(heading or tr("Variogram"))
    errors = None if estimates else kriging.samples.errors
    residuals = replace(kriging.samples.bare(kriging.residuals), errors=errors)
    measured = measure_for_model(residuals, kriging.variogram)
    caption = tr(
        "Half the mean squared difference between samples against their distance, after any "
        "transform and trend. Larger dots have more pairs. A likelihood fit weighs short distances "
        "most, so its line need not pass through the far dots."
    )
    with page.figure(caption) as (axes,):
        draw_variogram(axes, measured, kriging.variogram, unit)
    model_table(page, kriging.variogram)
    page.text(tr("Neighbourhood: {choice}.", choice=kriging.neighbourhood.describe()))
    if kriging.drift and len(kriging.drift.names) > 1:
        page.text(tr("Trend terms: {names}.", names=", ".join(kriging.drift.names)))
