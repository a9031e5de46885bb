"""Polygons to average over, each feature with its own parts, in the samples' space."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...engine import KrigboxError
from ...engine.support.arrays import Array, diameter, nearest, search_tree
from ...engine.support.language import tr
from ...engine.support.polygons import area_of, fill
from ...engine.support.progress import checkpoint
from ..host.layers import VectorSource
from ..host.log import Log
from .crs import same_crs
from .polygons import Rings, polygon_geometry, valid_parts
from .survey import Survey


@dataclass(frozen=True, eq=False)
class Areas:
    """A row for each feature. One without an area has no parts, and a size of NaN."""

    parts: list[list[Rings]]
    #: On the ground.
    sizes: Array

    def places(self, count: int = 1500) -> Array:
        """About that many points in them."""
        some = [own[0] for own in self.parts if own]
        some = some[:: len(some) // count + 1]
        return np.vstack([fill(rings, count / len(some))[0] for rings in some])


def read_areas(source: VectorSource, survey: Survey, log: Log) -> Areas:
    """Parts that overlap count once."""
    space = survey.space
    space.require_plane()
    crs = space.crs_of(source)
    curved = crs.isGeographic() or not same_crs(crs, space.crs)
    parts: list[list[Rings]] = []
    for feature in source.features([]):
        checkpoint()
        own = list(valid_parts(feature.geometry(), False))
        if len(own) > 1:
            shapes = [polygon_geometry([rings]) for rings in own]
            own = list(valid_parts(shapes[0].unaryUnion(shapes), False))
        parts.append([[_densified(ring) if curved else ring for ring in rings] for rings in own])
    rings = [ring for own in parts for part in own for ring in part]
    if not rings:
        raise KrigboxError(
            tr(
                "The layer '{name}' has no polygon with an area. Check its filter and selection.",
                name=source.name,
            )
        )
    moved = iter(np.split(space.cartesian(np.vstack(rings), crs), np.cumsum(list(map(len, rings)))))
    parts = [[[next(moved) for _ in part] for part in own] for own in parts]
    parts = [
        [part for part in own if all(np.isfinite(ring).all() for ring in part)] for own in parts
    ]
    centres = np.array([own[0][0][:-1].mean(axis=0) if own else [np.nan] * 2 for own in parts])
    known, sizes = (
        np.isfinite(centres[:, 0]),
        np.array([sum(map(area_of, own)) or np.nan for own in parts]),
    )
    _tell(source, survey, [own for own in parts if own], len(parts), log)
    sizes[known] *= space.distortion.areas(centres[known])
    return Areas(parts, sizes)


def _densified(ring: Array) -> Array:
    """A straight edge is curved in another CRS."""
    steps = max(32 // len(ring), 1)
    places = np.arange((len(ring) - 1) * steps + 1) / steps
    return np.column_stack([np.interp(places, np.arange(len(ring)), axis) for axis in ring.T])


def _tell(
    source: VectorSource, survey: Survey, known: list[list[Rings]], count: int, log: Log
) -> None:
    points = survey.samples.coordinates
    boxes = np.array([[one[0][0].min(axis=0), one[0][0].max(axis=0)] for one in known]).reshape(
        -1, 2, 2
    )
    gaps = nearest(search_tree(points), boxes.mean(axis=1), 1)[0][:, 0]
    remote = gaps - np.linalg.norm(np.ptp(boxes, axis=1), axis=1) / 2 > diameter(points) / 2
    if remote.all():
        raise KrigboxError(
            tr(
                "No polygon of '{name}' lies near the samples. Check the CRS of both layers.",
                name=source.name,
            )
        )
    if remote.any():
        log.warn(
            tr(
                "{count} polygon(s) lie far from the samples, which say little of them but their "
                "mean.",
                count=remote.sum(),
            )
        )
    if len(known) < count:
        log.warn(
            tr(
                "{count} feature(s) of '{name}' have no area, and get no values.",
                count=count - len(known),
                name=source.name,
            )
        )
