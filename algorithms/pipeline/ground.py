"""The ground that a run maps, as a few places that stand for all its cells."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ...engine import KrigboxError
from ...engine.support.arrays import Array, nearest, search_tree
from ...engine.support.ground import within_hulls
from ..parameters import maps
from ..parameters.kriging import RADIUS
from ..reading.canvas import Canvas
from ..reading.survey import Survey
from .inputs import canvas_of
from .run import Run

PLACES = 1500


def mapped_places(run: Run, survey: Survey, canvas: Canvas | None) -> Array:
    """Places in the mask or the given extent, and else in the samples' hull, that get a value."""
    space, points = survey.space, survey.samples.coordinates
    limits = run[maps.MAX_DISTANCE], run.optional(RADIUS)
    reach = min(limit or np.inf for limit in limits)
    places = points[:0]
    if any(run[one] is not None for one in (maps.MASK, maps.EXTENT, maps.TEMPLATE)):
        with suppress(KrigboxError):  # a grid that no output needs may be unfit
            places = (canvas or canvas_of(run, survey)).even_locations(PLACES).coordinates
    if not len(places):
        places = within_hulls([space.flat(points)], PLACES if reach == np.inf else 40 * PLACES)
        places = places if space.planar else space.cartesian(places)
    if reach < np.inf:
        places = places[nearest(search_tree(points), places, 1)[0][:, 0] <= reach]
    return places if len(places) else points
