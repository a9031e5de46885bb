"""The one reader of samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...engine import KrigboxError, Samples
from ...engine.core.transforms import inadmissible, refusal
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.progress import checkpoint
from ..host.layers import VectorSource
from ..host.log import Log
from .covariates import Covariates, CovariateSettings
from .duplicates import merge_measurements, merge_values, same_place
from .errors import read_errors
from .features import Points, read_points
from .numbers import Parsing, read_numbers
from .plausibility import check_coordinates, warn_of_oddities
from .polygons import Polygons
from .space import Space

_NO_COVARIATES = CovariateSettings()


@dataclass(frozen=True)
class SurveySettings:
    """What to read. A sample needs a value of `field`, `weight` and every `numeric` field."""

    field: str
    parsing: Parsing
    #: The datum shifts that the user chose.
    operations: Any
    weight: str = ""
    error: str = ""
    numeric: Sequence[str] = ()
    #: Fields that are kept raw.
    carried: Sequence[str] = ()
    #: How points at one place are merged; None keeps each.
    duplicates: str | None = None
    #: The transform that the values must allow.
    transform: str = "none"
    covariates: CovariateSettings = _NO_COVARIATES
    domains: Any = None
    domain_field: str = ""


@dataclass(frozen=True, eq=False)
class Survey:
    """The samples, and what ties them to their layer. `points` has a row for each sample."""

    samples: Samples
    points: Points
    space: Space
    covariates: Covariates
    domains: Polygons | None
    #: Which values stand for a detection limit, and how many points each sample merges.
    censored: Array
    replicates: Array
    #: Further numeric fields that were asked for, by name.
    numbers: dict[str, Array]

    def take(self, rows: Array) -> Survey:
        """The chosen samples."""
        return replace(
            self,
            samples=self.samples.take(rows),
            points=self.points.take(rows),
            censored=self.censored[rows],
            replicates=self.replicates[rows],
            numbers={name: column[rows] for name, column in self.numbers.items()},
        )


def read_survey(source: VectorSource, settings: SurveySettings, log: Log) -> Survey:
    """Read the samples, skipping and counting what cannot be used."""
    field, weight, parsing = settings.field, settings.weight, settings.parsing
    covariates = Covariates(settings.covariates, parsing, settings.operations, log)
    numeric = [name for name in (*settings.numeric, weight) if name]
    carried = [name for name in (*settings.carried, settings.error) if name]
    points = read_points(source, [field, *numeric, *carried, *covariates.fields])
    total, crs = len(points), points.source.crs
    placed = ~np.isnan(points.xy[:, 0])
    _count(log, ~placed, tr("no geometry"))
    points = points.take(placed)
    checkpoint()
    found = read_numbers(points, field, parsing, log)
    numbers = {name: read_numbers(points, name, parsing, log).values for name in numeric}
    usable = np.ones(len(points), dtype=bool)
    for name, column in {field: found.values, **numbers}.items():
        _count(log, usable & np.isnan(column), tr("no value of '{name}'", name=name))
        usable &= ~np.isnan(column)
    if not usable.any():
        raise KrigboxError(
            tr(
                "None of the {total} features has both a location and a value of '{name}'. Check "
                "the field, and the layer's filter and selection.",
                total=total,
                name=field,
            )
        )
    checkpoint()
    check_coordinates(points.take(usable), settings.operations, log)
    table = covariates.at(points, crs)
    if table is not None:
        usable = _with_covariates(log, covariates, table, usable)
    points = points.take(usable)
    numbers = {name: column[usable] for name, column in numbers.items()}
    _check_values(settings.transform, points, found.values[usable], numbers.get(weight))
    space = Space(crs, points.xy, settings.operations)
    domains = (
        Polygons(settings.domains, space, crs, settings.domain_field)
        if settings.domains is not None
        else None
    )
    samples = Samples(
        space.cartesian(points.xy),
        found.values[usable],
        numbers.get(weight),
        None if table is None else table[usable],
        domains.codes_at(points.xy) if domains else None,
        covariates.columns,
        read_errors(points, settings.error, found.values[usable], parsing, log),
    )
    single = np.ones(len(points), dtype=int)
    survey = Survey(
        samples, points, space, covariates, domains, found.censored[usable], single, numbers
    )
    checkpoint()
    survey = _merged(log, survey, settings.duplicates) if settings.duplicates else survey
    checkpoint()
    _require_enough(survey)
    log.inform(
        tr(
            "{count} samples are used, of {total} points read.",
            count=len(survey.samples),
            total=total,
        )
    )
    warn_of_oddities(survey.samples, survey.points, space, log)
    return survey


def _count(log: Log, skipped: Array, reason: str) -> None:
    if skipped.any():
        log.inform(tr("{count} point(s) skipped: {reason}.", count=skipped.sum(), reason=reason))


def _with_covariates(log: Log, covariates: Covariates, table: Array, usable: Array) -> Array:
    for covariate, column in zip(covariates.columns, table.T):
        missing = usable & np.isnan(column)
        usable = usable & ~missing
        if not usable.any():
            raise KrigboxError(
                tr(
                    "The covariate '{name}' has no data at any sample. Check that it covers them "
                    "and has the right CRS, or leave it out.",
                    name=covariate.name,
                )
            )
        if missing.any():
            log.warn(
                tr(
                    "{count} point(s) skipped: the covariate '{name}' has no data there.",
                    count=missing.sum(),
                    name=covariate.name,
                )
            )
    return usable


def _check_values(kind: str, points: Points, values: Array, weights: Array | None) -> None:
    def refuse(wrong: Array, shown: Array, problem: str) -> None:
        if wrong.any():
            raise KrigboxError(f"{problem} ({points.examples(wrong, shown)})")

    unfit = inadmissible(kind, values)
    refuse(unfit, values, refusal(kind, int(unfit.sum())))
    huge = tr(
        "Some values are beyond what a raster can hold. If they mean no data, give that number as "
        "MISSING_VALUE."
    )
    refuse(np.abs(values) > 1e37, values, huge)
    if weights is not None:
        problem = tr("Weights must be zero or more, and not all zero. Choose another weight field.")
        refuse((weights < 0) | (not weights.any()), weights, problem)


def _merged(log: Log, survey: Survey, rule: str) -> Survey:
    samples = survey.samples
    first, place = same_place(samples.coordinates)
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
    kept = survey.take(first)
    weights = None if samples.weights is None else np.bincount(place, samples.weights)
    values, errors = merge_measurements(samples.values, samples.errors, place, rule)
    return replace(
        kept,
        samples=replace(kept.samples, values=values, weights=weights, errors=errors),
        replicates=counts,
        numbers={
            name: merge_values(column, place, rule) for name, column in survey.numbers.items()
        },
    )


def _require_enough(survey: Survey) -> None:
    try:
        survey.samples.require_enough()
    except KrigboxError as error:
        points = survey.points
        raise KrigboxError(
            f"{error} ({points.examples(np.arange(len(points)), points.xy)})"
        ) from error
