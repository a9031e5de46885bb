"""Points at which to predict, with their known values if any."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...engine import KrigboxError, Locations
from ...engine.support.arrays import Array, diameter
from ...engine.support.language import tr
from ..host.layers import VectorSource
from ..host.log import Log
from .classes import read_classes
from .features import Points, read_points
from .numbers import Numbers, Parsing, read_numbers
from .plausibility import check_degrees
from .survey import Survey


@dataclass(frozen=True, eq=False)
class Targets:
    """A row per point. One without a geometry or covariate stays, and gets no prediction."""

    points: Points
    locations: Locations
    observed: Numbers | None


def read_locations(
    source: VectorSource,
    field: str,
    parsing: Parsing,
    survey: Survey,
    log: Log,
    carried: Sequence[str] = (),
) -> Targets:
    """Any point layer as locations in the samples' space, with the values of any `field`."""
    points = read_points(source, [*filter(None, [field]), *carried, *survey.covariates.fields])
    check_degrees(points)
    space = survey.space
    crs = space.crs_of(source)
    locations = Locations(
        space.cartesian(points.xy, crs),
        survey.covariates.at(points, crs),
        survey.domains.codes_at(space.moved(points.xy, crs, space.crs)) if survey.domains else None,
    )
    usable = locations.complete()
    if not usable.any():
        raise KrigboxError(
            tr(
                "No point of '{name}' has a location and all the covariates. Check its filter, "
                "selection and CRS.",
                name=source.name,
            )
        )
    if not usable.all():
        log.inform(
            tr(
                "{count} point(s) of '{name}' lack a location or a covariate.",
                count=(~usable).sum(),
                name=source.name,
            )
        )
    _warn_if_remote(log, survey, locations.coordinates[usable], source.name)
    observed = None
    if field and survey.classes:
        observed = read_classes(points, field, parsing, survey.classes)
    elif field:
        observed = read_numbers(points, field, parsing, log)
    if observed is not None and np.isnan(observed.values).any():
        log.inform(
            tr(
                "{count} target(s) have no known value, and are not scored.",
                count=np.isnan(observed.values).sum(),
            )
        )
    return Targets(points, locations, observed)


def _warn_if_remote(log: Log, survey: Survey, places: Array, name: str) -> None:
    samples = survey.samples.coordinates
    remote = np.linalg.norm(places - samples.mean(axis=0), axis=1) > 2 * diameter(samples)
    if remote.any():
        log.warn(
            tr(
                "{count} point(s) of '{name}' lie far from the samples, which say little about "
                "them. Check the layer's CRS.",
                count=remote.sum(),
                name=name,
            )
        )
