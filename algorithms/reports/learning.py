"""Report sections on tuning and on a regression trend."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...engine import Fitted, experimental_variogram
from ...engine.learning.tuning import Curve
from ...engine.methods.residual_kriging import FittedResidualKriging
from ...engine.support.language import tr
from . import plots
from .page import Page, literal
from .variogram import label_variogram


def tuning_section(page: Page, curves: Sequence[Curve | None]) -> None:
    """The score against each setting that had more than one value to choose from."""
    shown = [curve for curve in curves if curve and len(curve.values) > 1]
    if not shown:
        return
    page.heading(tr("Tuning"))
    caption = tr(
        "The score of each value tried inside the training data; lower is better. The dashed line "
        "marks the choice."
    )
    with page.figure(caption, len(shown), 3, height=2.9) as panels:
        for axes, curve in zip(panels, shown):
            order = np.argsort(curve.values)
            plots.draw_curve(
                axes,
                np.take(curve.values, order),
                np.take(curve.scores, order),
                curve.best,
                curve.setting,
                curve.score_name,
            )
    page.table((tr("Setting"), tr("Chosen")), [(curve.setting, curve.best) for curve in shown])


def importance_section(page: Page, fitted: Fitted) -> None:
    """How much each covariate or feature matters to the regression."""
    importance = fitted.part(FittedResidualKriging).regression.importance()
    ranked = sorted(importance.items(), key=lambda item: -item[1])
    page.heading(tr("Importance"))
    caption = tr(
        "The rise in held-out squared error, as a share of the variance, when one input is "
        "shuffled. Inputs that carry the same information hide each other."
    )
    top = ranked[:20][::-1]
    with page.figure(caption, height=1.2 + 0.28 * len(top)) as (axes,):
        axes.barh(
            range(len(top)),
            [rise for _, rise in top],
            color=plots.MAIN,
            tick_label=[literal(name) for name, _ in top],
        )
    page.table((tr("Input"), tr("Importance")), ranked)


def decomposition_section(page: Page, fitted: Fitted, unit: str) -> None:
    """The variograms of the data, the trend and the residuals in one plot."""
    hybrid = fitted.part(FittedResidualKriging)
    data, residuals = hybrid.samples, hybrid.residuals
    parts = {
        tr("data"): (data, plots.MUTED),
        tr("trend"): (data.with_values(data.values - residuals.values), plots.ACCENT),
        tr("residuals"): (residuals, plots.MAIN),
    }
    measured = {
        name: (experimental_variogram(part), colour) for name, (part, colour) in parts.items()
    }
    page.heading(tr("Trend and residuals"))
    caption = tr(
        "A good trend takes the long distances, and leaves residuals whose variogram levels off."
    )
    with page.figure(caption) as (axes,):
        for name, (variogram, colour) in measured.items():
            axes.plot(
                variogram.distance,
                variogram.semivariance,
                "o-",
                color=colour,
                markersize=4,
                label=name,
            )
        label_variogram(axes, unit)
