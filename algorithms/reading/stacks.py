"""Samples that have a depth or a time as well as a place."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from ...engine import KrigboxError
from ...engine.support.arrays import Array, diameter, shuffled
from ...engine.support.language import tr
from ...engine.support.thinning import gathered
from ..host.compat import is_null
from ..host.log import Log
from .duplicates import merge_values, replicates, same_place
from .replicates import merged
from .survey import Survey

#: In spans of the middle nine tenths.
_STRAY = 10.0


@dataclass(frozen=True)
class Band:
    """One level or time to map."""

    name: str
    #: The coordinates that follow those of the plan.
    at: tuple[float, ...]
    #: When it is shown, from and until.
    period: tuple[datetime, datetime] | None = None


def _places(plan: Array, levels: Array) -> Array:
    """A number for each place, where the coordinates of its visits may wobble.

    Such places show as a count that stays level over a wide range of distances. Neighbours that
    were read at the same levels are different places, however close.
    """
    first, place = same_place(plan)
    points, steps = plan[first], np.unique(levels, return_inverse=True)[1]
    order, distinct = shuffled(points, 0), len(np.unique(place * len(levels) + steps))
    found = [gathered(points, diameter(points) / 2.0**k, order) for k in range(18, 2, -1)]
    for (fine, _), (_, own), (coarse, _) in zip(found, found[1:], found[2:]):
        level = 3 <= len(coarse) >= 0.85 * len(fine) and len(fine) <= 0.7 * len(points)
        if level and len(np.unique(own[place] * len(levels) + steps)) >= 0.95 * distinct:
            return own[place]
    return replicates(plan)[1]


def _warn_of_strays(survey: Survey, levels: Array, name: str, log: Log) -> None:
    low, high = np.quantile(levels, [0.05, 0.95])
    strays = np.maximum(low - levels, levels - high) > _STRAY * (high - low or np.inf)
    if strays.any():
        log.warn(
            tr(
                "{count} value(s) of '{name}' lie far from all the rest ({examples}). If they "
                "stand for no data, clear them.",
                count=strays.sum(),
                name=name,
                examples=survey.points.examples(strays),
            )
        )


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
    _warn_of_strays(survey, more[:, 0], name, log)
    plan = survey.samples.coordinates
    columns = _places(plan, more[:, 0])
    if holes:
        labels = zip(survey.points.columns[holes], columns)
        texts = [f"at {place}" if is_null(one) else f"in {one}" for one, place in labels]
        columns = np.unique(texts, return_inverse=True)[1]
    if not holes or more.shape[1] == 1:  # only a hole may slant
        plan = np.column_stack([merge_values(one, columns, "median") for one in plan.T])[columns]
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
