"""The report of many fields mapped in one run."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...engine.support.arrays import slices
from ...engine.support.language import tr
from . import plots
from .page import Page
from .results import Outcome
from .validation import scheme_name

_WEAK, _PER_FIGURE = 0.2, 6


def fields_report(results: Mapping[str, Outcome | str]) -> Page:
    """Each field has its outcome, or the reason why it has none."""
    page = Page()
    done = {name: one for name, one in results.items() if isinstance(one, Outcome)}
    last = {name: one.validations[-1] for name, one in done.items() if one.validations}
    page.lead(tr("{done} of {count} fields were mapped.", done=len(done), count=len(results)))
    if weak := [name for name, one in last.items() if not one.metrics.r2 >= _WEAK]:
        page.lead(
            tr(
                "These maps explain under 20% of the variation, so are little better than the "
                "mean: {names}.",
                names=", ".join(weak),
            )
        )
    page.heading(tr("Validation"))
    rows: list[tuple[Any, ...]] = []
    for name, one in results.items():
        scores = [
            getattr(last[name].metrics, score) if name in last else None
            for score in ("rmse", "r2", "coverage")
        ]
        rows.append(
            (name, None, *scores, one)
            if isinstance(one, str)
            else (name, len(one.survey.samples), *scores, "")
        )
    page.table((tr("Field"), tr("Samples"), "rmse", "r2", "coverage", tr("Note")), rows)
    for scheme in {one.scheme for one in last.values()}:
        page.text(tr("The scores are from {scheme}.", scheme=scheme_name(scheme)))
    page.heading(tr("Maps"))
    shown = [one for outcome in done.values() for one in outcome.maps.values()]
    for part in (shown[rows] for rows in slices(len(shown), _PER_FIGURE)):
        with page.figure(", ".join(one.title for one in part), len(part), 3, 3.2) as panels:
            for axes, each in zip(panels, part):
                plots.draw_raster(axes, each.preview, each.ramp, each.title)
                axes.set(xticks=[], yticks=[])
    return page
