"""The nearest points, within a radius and shared among sectors."""

from __future__ import annotations

import numpy as np

from .arrays import Array, by_place, nearest, search_tree, without_own
from .errors import KrigboxError
from .language import tr
from .sectors import Sectors

SECTOR_COUNTS = (1, 4, 8)


class Sectored:
    """A base of methods whose neighbours may be shared among sectors.

    It is no dataclass, so that each method can declare `sectors` as its last field.
    """

    sectors: int


def check_sectors(sectors: int, count: int | None) -> None:
    """Refuse sectors that cannot share `count` neighbours."""
    if sectors not in SECTOR_COUNTS:
        raise KrigboxError(tr("There can be 1, 4 or 8 sectors. Give one of those."))
    if sectors > max(count or 0, 1):
        raise KrigboxError(
            tr(
                "{sectors} sectors need a number of neighbours to share, of at least {sectors}. "
                "Give NEIGHBOURS, such as 32, or leave SECTORS at 1.",
                sectors=sectors,
            )
        )


class Neighbours:
    """Each sector gives an equal share of `count`. What it lacks comes from the nearest others.

    Of points at equal distances, as on a grid, the same are chosen in any order of the rows.
    """

    def __init__(
        self, points: Array, count: int, radius: float | None = None, sectors: int = 1
    ) -> None:
        self._order = np.append(by_place(points), len(points))  # the last stands for "none"
        self._rank = np.argsort(self._order)
        self._tree, self._count, self._radius = search_tree(points[self._order[:-1]]), count, radius
        self._sectors = Sectors(self._tree, sectors, count // sectors) if sectors > 1 else None

    def describe(self) -> str:
        """The choice in plain words."""
        text = tr("the {count} nearest samples", count=self._count)
        if self._radius is not None:
            text = tr(
                "the samples within {radius:g}, at most the {count} nearest",
                radius=self._radius,
                count=self._count,
            )
        if self._sectors:
            return tr("{samples}, shared among {n} sectors", samples=text, n=self._sectors.count)
        return text

    def around(self, places: Array, own: Array | None = None) -> tuple[Array, Array]:
        """Distances and indices, nearest first and padded with infinite distances.

        `own` names a point to leave out for each place.
        """
        distances, found = self._search(places, None if own is None else self._rank[own])
        return distances, self._order[found]

    def _search(self, places: Array, own: Array | None) -> tuple[Array, Array]:
        reach = np.nextafter(self._radius, np.inf) if self._radius else np.inf
        asked = self._count * (3 if self._sectors else 1) + (own is not None)
        distances, found = nearest(self._tree, places, asked, reach)
        if own is not None:
            distances, found = without_own(own, found, distances), without_own(own, found, found)
        if self._sectors and asked > self._count and found.shape[1] > self._count:
            return self._sectors.share(places, distances, found, self._count, reach, own)
        return distances, found
