"""One sample from the several readings of a place."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ...engine import KrigboxError, Samples
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..host.log import Log
from .dates import varying_date
from .duplicates import merge_measurements, merge_values, replicates
from .survey import Survey

#: From the samples and the number of each one's place, the value and any weight of each place.
Merge = Callable[[Samples, Array], "tuple[Array, Array | None]"]


def merged(
    survey: Survey, rule: str, log: Log, places: tuple[Array, Array] | None = None
) -> Survey:
    """The survey with one sample at each place. `places` are by default those of `replicates`."""
    samples = survey.samples
    first, place = places or replicates(samples.coordinates)
    if len(first) == len(samples):
        return survey
    counts = np.bincount(place)
    shared = counts[place] > 1
    if rule == "error":
        raise KrigboxError(
            tr(
                "{count} samples share a location with another ({examples}). Remove them, or set "
                "DUPLICATES to merge them.",
                count=shared.sum(),
                examples=survey.points.examples(shared, survey.points.xy),
            )
        )
    log.inform(
        tr(
            "{count} coincident points were merged into {places} sample(s), by their {rule}.",
            count=shared.sum(),
            places=(counts > 1).sum(),
            rule=rule,
        )
    )
    if date := varying_date(survey.points, place):
        log.warn(
            tr(
                "Readings of different dates in '{name}' were merged at their stations, so the map "
                "mixes those dates, and a change over time shows as a change in space. Filter the "
                "layer to one date or season by that field, or use 'Space-time kriging'.",
                name=date,
            )
        )
    kept = survey.take(first)
    weights = None if samples.weights is None else np.bincount(place, samples.weights)
    values, bounds = _settled_limits(samples, place)
    values, errors = merge_measurements(values, samples.errors, place, rule)
    columns = [] if samples.covariates is None else zip(samples.columns, samples.covariates.T)
    table = [
        merge_values(x, place, "minimum" if one.categorical else "median") for one, x in columns
    ]
    return replace(
        kept,
        samples=replace(
            kept.samples,
            values=values,
            weights=weights,
            covariates=np.column_stack(table) if table else None,
            errors=errors,
            bounds=bounds,
        ),
        replicates=counts,
        numbers={
            name: merge_values(column, place, rule) for name, column in survey.numbers.items()
        },
    )


def merged_by(survey: Survey, merge: Merge, log: Log) -> Survey:
    """The same for values that have no plain mean."""
    first, place = replicates(survey.samples.coordinates)
    if len(first) == len(place):
        return survey
    log.inform(
        tr(
            "{count} coincident points were merged into {places} sample(s).",
            count=(np.bincount(place)[place] > 1).sum(),
            places=(np.bincount(place) > 1).sum(),
        )
    )
    kept = survey.take(first)
    values, weights = merge(survey.samples, place)
    samples = replace(kept.samples, values=values, weights=weights)
    return replace(kept, samples=samples, replicates=np.bincount(place))


def _settled_limits(samples: Samples, place: Array) -> tuple[Array, Array | None]:
    """A place stays censored if all its values are. Beside a measurement, a low limit is halved."""
    if samples.bounds is None:
        return samples.values, None
    bounds = np.trunc(merge_values(samples.bounds, place, "mean"))
    halved = (samples.bounds < 0) & (bounds[place] == 0)
    return np.where(halved, samples.values / 2, samples.values), bounds
