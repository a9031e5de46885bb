"""Computes and writes a set of rasters on one grid, a tile at a time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Callable

import numpy as np

from ...engine import KrigboxError, Locations
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.parallel import parallel_stream
from ..host.address import Address
from ..reading.canvas import Canvas, Sheet, Tile
from ..reading.grid import Window
from ..writing.preview import PREVIEW_CELLS, Preview, values_of
from ..writing.rasters import as_cells
from ..writing.styles import class_style, raster_style
from .outputs import deliver_raster, open_raster, units_of
from .run import Run


@dataclass(frozen=True)
class Map:
    """One raster. Without an address it is only previewed."""

    #: The output's parameter name, if it has one of its own.
    name: str
    address: Address | None
    title: str
    ramp: str = "value"
    #: Whether its values are in the field's units.
    in_units: bool = True
    #: The layer's name after the field's, if the title is too long for that.
    short: str = ""
    #: The names of its bands if it has several.
    bands: Sequence[str] = ()
    #: For a map of classes, their names by their codes.
    classes: Mapping[int, str] | None = None
    #: Whether the bands hold one quantity, and so share a colour scale.
    alike: bool = True
    #: For bands of dates, when each is shown.
    periods: Sequence[tuple[datetime, datetime]] = ()


def headed(title: str, units: str) -> str:
    """A map's title as it stands above its legend."""
    return title[:1].upper() + title[1:] + (f" ({units})" if units else "")


class MapWriter:
    """The files and previews of several maps."""

    def __init__(self, run: Run, canvas: Sheet, maps: Sequence[Map]) -> None:
        self._run, self._maps, self._precise = run, maps, canvas.precise
        #: For each map, one of every band. All but the first are smaller the more there are.
        self.bands = [
            [Preview(canvas.grid)]
            + [
                Preview(canvas.grid, int(PREVIEW_CELLS / len(one.bands) ** 0.5))
                for _ in one.bands[1:]
            ]
            for one in maps
        ]
        self._files = [
            open_raster(run, one.address, canvas, [*one.bands] or [one.title], one.classes)
            if one.address
            else None
            for one in maps
        ]

    def write(self, window: Window, layers: Sequence[Array], first: int = 0) -> None:
        """Write one window of every map, from the band of that index on."""
        for values, previews, file in zip(layers, self.bands, self._files):
            for index, band in enumerate(np.atleast_2d(values), first):
                previews[index].add(window, as_cells(band, self._precise))
                if file:
                    file.write(window, band, index + 1)

    def finish(self) -> list[Preview]:
        """Close the files, and arrange for their layers to load named and styled."""
        for rank, (one, previews, file) in enumerate(zip(self._maps, self.bands, self._files)):
            if not file or not one.address:
                continue
            if previews[0].empty:
                raise KrigboxError(nothing_to_map())
            file.finish()
            units = units_of(self._run) * one.in_units
            style = raster_style(
                values_of(previews if one.alike else previews[:1]),
                one.ramp,
                units,
                headed(one.title, units),
            )
            style = replace(style, periods=one.periods)
            style = class_style(one.classes, style.heading) if one.classes else style
            deliver_raster(self._run, one.name, one.address, one.short or one.title, style, -rank)
        return [previews[0] for previews in self.bands]


def nothing_to_map() -> str:
    """The refusal of an all-NoData result."""
    return tr(
        "Every cell of the map would be NoData. Check that the mask, extent and covariates "
        "overlap each other and the samples, that the cells are smaller than the mask, and that "
        "any search radius or MAX_DISTANCE is large enough. Those are in the layer's units, or in "
        "metres if it is in degrees."
    )


def write_maps(
    run: Run, canvas: Canvas, maps: Sequence[Map], compute: Callable[[Locations], Sequence[Array]]
) -> list[Preview]:
    """`compute` gives each map's values at some locations, and runs on several threads."""

    def work(tile: Tile) -> tuple[Window, list[Array]]:
        empty = [np.empty((len(one.bands) or 1, 0)) for one in maps]
        layers = compute(tile.locations) if len(tile.locations) else empty
        return tile.window, [np.array([*map(tile.spread, np.atleast_2d(one))]) for one in layers]

    writer = MapWriter(run, canvas, maps)
    for window, layers in parallel_stream(work, canvas.tiles(), canvas.grid.window_count):
        writer.write(window, layers)
    return writer.finish()
