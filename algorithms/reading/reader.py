"""The one reader of samples."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsWkbTypes

from ...engine import KrigboxError, Samples
from ...engine.core.transforms import inadmissible, refusal
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.progress import checkpoint
from ..host.layers import VectorSource
from ..host.log import Log
from .classes import class_names, read_classes
from .covariates import Covariates
from .errors import read_errors
from .features import HEIGHT, Points, read_points
from .meaning import totals, warn_of_meaning
from .numbers import Numbers, read_numbers
from .plausibility import check_coordinates, warn_of_oddities
from .polygons import Polygons
from .replicates import merged
from .space import Space
from .survey import Survey, SurveySettings


def read_survey(source: VectorSource, settings: SurveySettings, log: Log) -> Survey:
    """Read the samples, skipping and counting what cannot be used."""
    field, weight, parsing = settings.field or HEIGHT, settings.weight, settings.parsing
    if field == HEIGHT and not QgsWkbTypes.hasZ(source.kind):
        raise KrigboxError(_no_field(source))
    covariates = Covariates(settings.covariates, parsing, settings.operations, log)
    numeric = [name for name in (*settings.numeric, weight) if name]
    carried = [name for name in (*settings.carried, settings.error, settings.flags) if name]
    points = read_points(source, [field, *numeric, *carried, *covariates.fields])
    total, crs = len(points), points.source.crs
    placed = ~np.isnan(points.xy[:, 0])
    _count(log, ~placed, tr("no geometry"))
    points = points.take(placed)
    checkpoint()
    found, classes = _read_values(points, field, settings, log)
    numbers = {
        name: read_numbers(points, name, parsing.substituting, log).values for name in numeric
    }
    quantity = settings.kind == "quantity"
    usable = ~_rows_of_totals(log, points, found.values * quantity)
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
        covariates.warn_of_codes(table[usable])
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
        None if found.bounds is None else found.bounds[usable],
    )
    single = np.ones(len(points), dtype=int)
    survey = Survey(
        samples,
        points,
        space,
        covariates,
        domains,
        found.censored[usable],
        single,
        numbers,
        settings.field or "Z",
        classes,
    )
    checkpoint()
    survey = merged(survey, settings.duplicates, log) if settings.duplicates else survey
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
    if quantity:
        warn_of_meaning(survey.samples, survey.points, survey.field, log)
    return _by_place(survey)


def _read_values(
    points: Points, field: str, settings: SurveySettings, log: Log
) -> tuple[Numbers, tuple[str, ...]]:
    if settings.kind == "classes":
        classes = class_names(points, field, settings.parsing, log)
        return read_classes(points, field, settings.parsing, classes), classes
    found = read_numbers(points, field, settings.parsing, log, settings.flags)
    if field == HEIGHT and not np.nan_to_num(found.values).any():
        raise KrigboxError(_no_field(points.source))
    return found, ()


def _by_place(survey: Survey) -> Survey:
    """The samples in an order of their own, so that no result depends on that of the rows."""
    samples = survey.samples
    keys = [*survey.numbers.values(), samples.values, *samples.coordinates.T]
    return survey.take(np.lexsort(keys))


def _no_field(source: VectorSource) -> str:
    return tr(
        "FIELD is blank, and the points have no Z to take for the value. Choose one of: {names}.",
        names=", ".join(source.fields.names()),
    )


def _rows_of_totals(log: Log, points: Points, values: Array) -> Array:
    """Those that are certain, and are to be skipped."""
    likely, certain = totals(values, points.xy)
    if likely.any():
        text = (
            tr(
                "A row of totals is skipped ({examples}): its value and coordinates are the sums "
                "of the others. Delete it from the table.",
                examples=points.examples(certain, values),
            )
            if certain.any()
            else tr(
                "The last value is the sum of all the others ({examples}), but is used as a "
                "sample. If it is a row of totals, delete it from the table.",
                examples=points.examples(likely, values),
            )
        )
        log.warn(text)
    return certain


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


def _require_enough(survey: Survey) -> None:
    try:
        survey.samples.require_enough()
    except KrigboxError as error:
        points = survey.points
        raise KrigboxError(
            f"{error} ({points.examples(np.arange(len(points)), points.xy)})"
        ) from error
