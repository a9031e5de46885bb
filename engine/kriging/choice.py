"""Which neighbourhood a request gets, and the requests that are too large."""

from __future__ import annotations

from ..core import sizes
from ..core.method import Note
from ..covariance import Stationary
from ..support.arrays import search_tree
from ..support.errors import KrigboxError, require_positive
from ..support.language import tr
from .condensed import can_condense
from .everything import AllSamples
from .nearest import Nearest
from .patches import Patches
from .problem import Neighbourhood, Problem
from .seamless import Seamless

_AUTOMATIC_WITHIN_RADIUS = 256


def check_search(count: int, neighbours: int | None, radius: float | None) -> None:
    """Refuse a search that cannot work on `count` samples, before any time is spent."""
    require_positive(tr("search radius"), radius)
    if neighbours is None:
        return
    if neighbours < 0:
        raise KrigboxError(tr("The number of neighbours is negative. Give 0 or more, or none."))
    if (neighbours == 0 or neighbours >= count) and radius is None:
        if count > sizes.MOST_ALL_SAMPLES:
            raise KrigboxError(
                tr(
                    "Kriging from all {count:,} samples would need a matrix of {size:,.1f} GB; "
                    "the limit is {most:,} samples. Leave NEIGHBOURS blank for the automatic "
                    "neighbourhood, which gives nearly the same map.",
                    count=count,
                    size=8e-9 * count**2,
                    most=sizes.MOST_ALL_SAMPLES,
                )
            )
    elif min(neighbours, count) > sizes.MOST_NEIGHBOURS:
        raise KrigboxError(
            tr(
                "{count:,} neighbours would need a matrix of {size:,.0f} MB for every cell; the "
                "limit is {most:,}. Leave NEIGHBOURS blank, or give a number such as 32.",
                count=neighbours,
                size=8e-6 * neighbours**2,
                most=sizes.MOST_NEIGHBOURS,
            )
        )


def choose_neighbourhood(
    problem: Problem, neighbours: int | None, radius: float | None, sectors: int = 1
) -> tuple[Neighbourhood, tuple[Note, ...]]:
    """None is automatic, 0 is all samples, and any other number is that many."""
    count = len(problem.values)
    if radius is not None and not neighbours:
        return _within_radius(
            problem,
            _AUTOMATIC_WITHIN_RADIUS if neighbours is None else sizes.MOST_NEIGHBOURS,
            radius,
        )
    if neighbours and (neighbours < count or radius is not None):
        return Nearest(problem, neighbours, radius, sectors), ()
    if neighbours is None and count > sizes.ALL_SAMPLES:
        return _at_size(problem), ()
    return AllSamples(problem), ()


def quick_neighbourhood(problem: Problem) -> tuple[Neighbourhood, tuple[Note, ...]]:
    """The automatic choice for kriging that is one part of a map, and must not set its pace."""
    return (_at_size if len(problem) > _most_for_quick(problem) else AllSamples)(problem), ()


def rough_neighbourhood(problem: Problem) -> tuple[Neighbourhood, tuple[Note, ...]]:
    """The same where only the variance is mapped, so that seams in the mean do not matter."""
    return (Patches if len(problem) > _most_for_quick(problem) else AllSamples)(problem), ()


def _most_for_quick(problem: Problem) -> int:
    return sizes.ALL_SAMPLES if can_condense(problem) else sizes.QUICK_ALL_SAMPLES


def _at_size(problem: Problem) -> Neighbourhood:
    planar = isinstance(problem.covariance, Stationary) and problem.coordinates.shape[1] <= 2
    return Seamless(problem) if planar else Patches(problem)


def _within_radius(
    problem: Problem, most: int, radius: float
) -> tuple[Neighbourhood, tuple[Note, ...]]:
    points = problem.coordinates
    probes = points[:: max(1, len(points) // 200)]
    notes: tuple[Note, ...] = ()
    if search_tree(points).query_ball_point(probes, radius, return_length=True).max() > most:
        text = tr(
            "The search radius holds more than {most} samples in places, and only the nearest "
            "{most} are used there. A smaller radius, or none, is much faster.",
            most=most,
        )
        notes = (Note(text, warning=True),)
    return Nearest(problem, min(most, len(points)), radius), notes
