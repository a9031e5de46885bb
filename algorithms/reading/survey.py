"""The one reader of samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...engine import KrigboxError, Samples
from ...engine.arrays import Array
from ...engine.language import tr
from ...engine.progress import checkpoint
from ...engine.transforms import inadmissible, refusal
from ..parameters.maps import TRANSFORM
from ..parameters.samples import DOMAIN_FIELD, DOMAINS, DUPLICATES, FIELD, INPUT, WEIGHT_FIELD
from ..run import Run
from .covariates import Covariates
from .duplicates import merge_values, same_place
from .features import Points, read_points
from .numbers import read_numbers
from .plausibility import check_coordinates, warn_of_oddities
from .polygons import Polygons
from .space import Space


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


def read_survey(
    run: Run, field: str = "", numeric: Sequence[str] = (), carried: Sequence[str] = ()
) -> Survey:
    """Read `field`, by default `FIELD`, skipping and counting what cannot be used.

    A sample needs a value in every `numeric` field too; `carried` fields are kept raw. Points at
    one place are merged, unless the algorithm has no `DUPLICATES` parameter.
    """
    field, weight = field or run[FIELD], run.optional(WEIGHT_FIELD)
    covariates = Covariates(run)
    numeric = [name for name in (*numeric, weight) if name]
    points = read_points(run[INPUT], [field, *numeric, *carried, *covariates.fields])
    total, crs = len(points), points.source.sourceCrs()
    placed = ~np.isnan(points.xy[:, 0])
    _count(run, ~placed, tr("no geometry"))
    points = points.take(placed)
    checkpoint()
    found = read_numbers(run, points, field)
    numbers = {name: read_numbers(run, points, name).values for name in numeric}
    usable = np.ones(len(points), dtype=bool)
    for name, column in {field: found.values, **numbers}.items():
        _count(run, usable & np.isnan(column), tr("no value of '{name}'", name=name))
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
    check_coordinates(run, points.take(usable))
    table = covariates.at(points, crs)
    if table is not None:
        usable = _with_covariates(run, covariates, table, usable)
    points = points.take(usable)
    numbers = {name: column[usable] for name, column in numbers.items()}
    _check_values(run, points, found.values[usable], numbers.get(weight or ""))
    space = Space(crs, points.xy, run.context)
    domains = (
        Polygons(run[DOMAINS], space, crs, run[DOMAIN_FIELD])
        if run.optional(DOMAINS) is not None
        else None
    )
    samples = Samples(
        space.cartesian(points.xy),
        found.values[usable],
        numbers.get(weight or ""),
        None if table is None else table[usable],
        domains.codes_at(points.xy) if domains else None,
        covariates.columns,
    )
    single = np.ones(len(points), dtype=int)
    survey = Survey(
        samples, points, space, covariates, domains, found.censored[usable], single, numbers
    )
    checkpoint()
    survey = _merged(run, survey) if DUPLICATES in run else survey
    checkpoint()
    _require_enough(survey)
    run.inform(
        tr(
            "{count} samples are used, of {total} points read.",
            count=len(survey.samples),
            total=total,
        )
    )
    warn_of_oddities(run, survey.samples, survey.points, space)
    return survey


def _count(run: Run, skipped: Array, reason: str) -> None:
    if skipped.any():
        run.inform(tr("{count} point(s) skipped: {reason}.", count=skipped.sum(), reason=reason))


def _with_covariates(run: Run, covariates: Covariates, table: Array, usable: Array) -> Array:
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
            run.warn(
                tr(
                    "{count} point(s) skipped: the covariate '{name}' has no data there.",
                    count=missing.sum(),
                    name=covariate.name,
                )
            )
    return usable


def _check_values(run: Run, points: Points, values: Array, weights: Array | None) -> None:
    kind = run.optional(TRANSFORM) or "none"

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


def _merged(run: Run, survey: Survey) -> Survey:
    samples, rule = survey.samples, run[DUPLICATES]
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
    run.inform(
        tr(
            "{count} coincident points were merged into {places} sample(s), by their {rule}.",
            count=shared.sum(),
            places=(counts > 1).sum(),
            rule=rule,
        )
    )
    kept = survey.take(first)
    weights = None if samples.weights is None else np.bincount(place, samples.weights)
    return replace(
        kept,
        samples=replace(
            kept.samples, values=merge_values(samples.values, place, rule), weights=weights
        ),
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
