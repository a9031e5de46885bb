"""Report sections on realizations: the area at risk, and what they reproduce."""

from __future__ import annotations

import numpy as np

from ...engine import Lags, Locations, Samples, experimental_variogram
from ...engine.simulation import FittedSimulation
from ...engine.simulation.checks import NORMAL_RATIO, bivariate_ratio
from ...engine.support.arrays import weighted_quantiles
from ...engine.support.language import tr
from . import plots
from .page import Page, number
from .results import Drawn, Outcome, spread
from .variogram import label_variogram


def simulation_sections(page: Page, outcome: Outcome, drawn: Drawn) -> None:
    """Example realizations, the area above the threshold, reproduction, and bivariate normality."""
    fitted, unit = outcome.fitted.part(FittedSimulation), outcome.survey.space.unit
    page.heading(tr("Realizations"))
    with page.figure(
        tr("Each is as likely as any other."), len(drawn.previews), height=4.2
    ) as panels:
        for index, (axes, preview) in enumerate(zip(panels, drawn.previews), 1):
            plots.draw_raster(axes, preview, "value", tr("Realization {number}", number=index))
    if drawn.areas:
        _area(page, outcome, drawn)
    _reproduction(page, fitted, drawn, unit)
    _normality(page, fitted, unit)


def _grouped(value: float) -> str:
    return f"{float(number(value, 3)):,.12g}"


def _area(page: Page, outcome: Outcome, drawn: Drawn) -> None:
    mean, low, high = spread(drawn.areas, outcome.confidence)
    side = tr("below") if drawn.below else tr("above")
    page.lead(
        tr(
            "The area {side} {level} is about {mean} square {unit}, {share:.1%} of the map; with "
            "{width:g}% confidence it lies between {low} and {high}.",
            side=side,
            level=f"{drawn.threshold:g} {outcome.units}".strip(),
            mean=_grouped(mean),
            unit=outcome.survey.space.unit,
            share=mean / drawn.area,
            width=outcome.confidence,
            low=_grouped(low),
            high=_grouped(high),
        )
    )
    page.heading(tr("Area and total {side} the threshold", side=side))
    mean, low, high = spread(drawn.totals, outcome.confidence)
    page.text(
        tr(
            "The total there, {field} times square {unit}, is about {mean}; with {width:g}% "
            "confidence it lies between {low} and {high}.",
            field=outcome.units or outcome.survey.field,
            unit=outcome.survey.space.unit,
            mean=_grouped(mean),
            width=outcome.confidence,
            low=_grouped(low),
            high=_grouped(high),
        )
    )
    percent, totals = 100 * np.array(drawn.areas) / drawn.area, np.array(drawn.totals)
    with page.figure(tr("One value for each realization."), 2, height=3.0) as (area, total):
        plots.draw_histogram(area, percent, plots.bin_edges(percent))
        area.set_xlabel(tr("Share of the map {side} the threshold (%)", side=side))
        plots.draw_histogram(total, totals, plots.bin_edges(totals))
        total.set_xlabel(tr("Total {side} the threshold", side=side))


def _reproduction(page: Page, fitted: FittedSimulation, drawn: Drawn, unit: str) -> None:
    samples, levels = fitted.samples, np.linspace(0.005, 0.995, 100)
    cutoff, at = Lags().resolve(samples)[0], Locations(drawn.checked_at[:1500])
    scores = [np.clip(fitted.scores(values[:1500], at), -1e30, 1e30) for values in drawn.checked]
    measured = [
        experimental_variogram(Samples(at.coordinates, one), Lags(cutoff=cutoff)) for one in scores
    ]
    distances = np.linspace(1e-6, 1, 100) * cutoff
    model = np.mean(
        [fitted.kriging.variogram.along(angle, distances) for angle in range(0, 180, 10)], axis=0
    )
    page.heading(tr("Reproduction"))
    caption = tr(
        "Grey: up to twenty realizations. They should scatter around the distribution to honour, "
        "and follow the variogram model at short distances."
    )
    if drawn.blocks:
        caption = tr(
            "Grey: up to twenty realizations. Cell averages vary less than points, so their "
            "distribution should be the narrower, and their variogram should lie below the model."
        )
    with page.figure(caption, 2) as (histogram, variogram):
        for values, own in zip(drawn.checked, measured):
            histogram.plot(
                np.quantile(values, levels), levels, color=plots.MUTED, alpha=0.4, linewidth=0.8
            )
            variogram.plot(
                own.distance, own.semivariance, color=plots.MUTED, alpha=0.4, linewidth=0.8
            )
        histogram.plot(
            weighted_quantiles(*fitted.target, levels),
            levels,
            color=plots.ACCENT,
            label=tr("declustered samples")
            if fitted.target[0] is samples.values
            else "DISTRIBUTION",
        )
        histogram.set(xlabel=tr("Value"), ylabel=tr("Cumulative share"))
        histogram.legend(fontsize=8, frameon=False)
        variogram.plot(distances, model, color=plots.ACCENT, label=tr("model, over all directions"))
        label_variogram(variogram, unit)


def _normality(page: Page, fitted: FittedSimulation, unit: str) -> None:
    distance, ratio = bivariate_ratio(fitted.kriging.samples)
    page.heading(tr("Bivariate normality"))
    if not len(ratio):
        page.text(tr("There are too few pairs of samples to check it."))
        return
    if np.median(np.abs(ratio / NORMAL_RATIO - 1)) > 0.08:
        page.text(
            tr(
                "The pairs depart from bivariate normality, so the ground may have sharper edges "
                "than the realizations. Consider separate domains."
            )
        )
    else:
        page.text(tr("The pairs are close to bivariate normal, as the simulation assumes."))
    caption = tr(
        "Mean absolute difference over root mean square difference. It is 0.80, the line, for "
        "bivariate normal pairs."
    )
    with page.figure(caption, height=2.8) as (axes,):
        axes.plot(distance, ratio, "o-", color=plots.MAIN, markersize=4)
        axes.axhline(NORMAL_RATIO, color=plots.MUTED)
        axes.set(xlabel=tr("Distance ({unit})", unit=unit), ylim=(0.4, 1.0))
