"""Samples that have a depth or a time as well as a place."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from ...engine import KrigboxError
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..host.compat import is_null
from ..host.log import Log
from .duplicates import replicates, same_place
from .replicates import merged
from .survey import Survey


@dataclass(frozen=True)
class Band:
    """One level or time to map."""

    name: str
    #: The coordinates that follow those of the plan.
    at: tuple[float, ...]
    #: When it is shown, from and until.
    period: tuple[datetime, datetime] | None = None


def stacked(survey: Survey, more: Array, name: str, holes: str, rule: str, log: Log) -> Survey:
    """The survey with `more` coordinates, from the field `name`, and its columns as domains.

    Points that nearly coincide in plan are put at one place, and are one column unless the field
    `holes` says otherwise. Readings that agree in all coordinates are merged by `rule`.
    """
    known = np.isfinite(more).all(axis=1)
    if known.sum() < 3:
        raise KrigboxError(
            tr("Hardly any sample has a value of '{name}'. Choose another field.", name=name)
        )
    if not known.all():
        log.inform(
            tr("{count} point(s) skipped: no value of '{name}'.", count=(~known).sum(), name=name)
        )
    survey, more = survey.take(known), more[known]
    if not np.ptp(more[:, 0]):
        raise KrigboxError(
            tr(
                "Every sample has the same value of '{name}'. Choose another field, or use "
                "ordinary kriging.",
                name=name,
            )
        )
    plan = survey.samples.coordinates
    first, columns = replicates(plan)
    if holes:
        labels = zip(survey.points.columns[holes], columns)
        texts = [f"at {place}" if is_null(one) else f"in {one}" for one, place in labels]
        columns = np.unique(texts, return_inverse=True)[1]
    else:
        plan = plan[first[columns]]
    points = np.hstack([plan, more])
    order = np.lexsort((survey.samples.values, *points.T))
    survey = replace(survey, samples=replace(survey.samples, coordinates=points, domains=columns))
    places = same_place(
        points[order]
        / np.maximum(np.ptp(points, axis=0), 1e-300 + 1e-9 * np.abs(points).max(axis=0))
    )
    return merged(survey.take(order), rule, log, places)


def flattened(survey: Survey, axis: int) -> Survey:
    """One sample of each place, with the coordinates of the plan alone."""
    rows = same_place(survey.samples.coordinates[:, :axis])[0]
    samples = replace(
        survey.samples, coordinates=survey.samples.coordinates[:, :axis], domains=None
    )
    return replace(survey, samples=samples).take(rows)
