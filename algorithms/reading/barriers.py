"""Barriers from their layers, and what they make of the samples."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from ...engine import Barriers, KrigboxError
from ...engine.methods.around import across_barriers
from ...engine.support.arrays import Array, spacing
from ...engine.support.language import tr
from ...engine.support.progress import checkpoint
from ..host import compat
from ..host.layers import VectorSource
from ..host.log import Log
from .crs import same_crs
from .polygons import Polygons, polygon_geometry, valid_parts
from .space import Space
from .survey import Survey


def land_of(source: VectorSource | None, space: Space, crs: Any) -> Polygons | None:
    """The polygons among the barriers, if there are any."""
    with suppress(KrigboxError):
        return Polygons(source, space, crs) if source else None
    return None


def _rings(polygons: Polygons | None, space: Space) -> list[Array]:
    """A border between two polygons is no barrier."""
    if polygons is None:
        return []
    shapes = [polygon_geometry([rings]) for _, rings in polygons.parts]
    joined = valid_parts(shapes[0].unaryUnion(shapes), space.crs.isGeographic())
    return _finite([space.cartesian(ring) for rings in joined for ring in rings])


def _lines(source: VectorSource | None, space: Space) -> list[Array]:
    if source is None:
        return []
    crs, lines = space.crs_of(source), []
    for feature in source.features([]):
        checkpoint()
        geometry = feature.geometry()
        geometry.convertToStraightSegment()
        for part in geometry.asGeometryCollection():
            if part.type() == compat.LINE_GEOMETRY and part.length() > 0:
                if crs.isGeographic() or not same_crs(crs, space.crs):  # it is curved in ours
                    part = part.densifyByDistance(part.length() / 100)
                xy = np.array([(vertex.x(), vertex.y()) for vertex in part.vertices()])
                lines.append(space.cartesian(xy, crs))
    return _finite(lines)


def _finite(lines: list[Array]) -> list[Array]:
    return [line for line in lines if np.isfinite(line).all()]


def read_barriers(
    source: VectorSource | None, outline: Polygons | None, survey: Survey, log: Log
) -> tuple[Barriers, Survey]:
    """And the survey less any samples that lie deep in shut ground."""
    space, points = survey.space, survey.samples.coordinates
    if not space.planar:
        raise KrigboxError(
            tr(
                "The samples spread too far for one flat map, which barriers need. Reproject the "
                "layer to a projected CRS."
            )
        )
    lines, land = _lines(source, space), _rings(land_of(source, space, space.crs), space)
    if source and not lines and not land:
        raise KrigboxError(
            tr(
                "The layer '{name}' has no line or polygon. Check its filter, selection and CRS.",
                name=source.name,
            )
        )
    barriers = Barriers(points, lines, land, _rings(outline, space))
    if source and not barriers.detours and not len(barriers.ground.rim):
        log.warn(
            tr(
                "No barrier of '{name}' lies near the samples, so the map is the plain one. Check "
                "the CRS of both layers.",
                name=source.name,
            )
        )
    return barriers, _on_their_sides(barriers, _afloat(barriers, survey, log), log)


def _afloat(barriers: Barriers, survey: Survey, log: Log) -> Survey:
    ground, points = barriers.ground, survey.samples.coordinates
    distances = ground.distances(points)
    shut = ~ground.holds(points) | (distances > 2 * ground.step)
    deep = shut & (distances > max(spacing(points), 3 * ground.step))
    if deep.sum() > len(deep) - 3 or deep.mean() > 0.9:
        raise KrigboxError(
            tr(
                "Nearly all samples lie inside a barrier or outside the mask. A polygon in "
                "BARRIERS is ground to go around; to stay inside one, give it as MASK with "
                "MASK_IS_BARRIER."
            )
        )
    if (shut & ~deep).any():
        log.warn(
            tr(
                "{count} sample(s) lie just beyond a shore, or in water too small to resolve, and "
                "count for the nearest open ground ({examples}). Move any that belong to another "
                "side.",
                count=(shut & ~deep).sum(),
                examples=survey.points.examples(shut & ~deep),
            )
        )
    if deep.any():
        log.warn(
            tr(
                "{count} sample(s) lie far from open ground, as in a barrier or outside the mask, "
                "and are left out ({examples}). Check their places, and the polygons.",
                count=deep.sum(),
                examples=survey.points.examples(deep),
            )
        )
    return survey.take(~deep) if deep.any() else survey


def _on_their_sides(barriers: Barriers, survey: Survey, log: Log) -> Survey:
    astray = across_barriers(survey.samples, barriers)
    if astray.any():
        log.warn(
            tr(
                "{count} sample(s) lie on a barrier or just beside it, with the values of its "
                "other side, and are left out ({examples}). Move each clear of it, to its own "
                "side.",
                count=astray.sum(),
                examples=survey.points.examples(astray, survey.samples.values),
            )
        )
    return survey.take(~astray) if astray.any() else survey
