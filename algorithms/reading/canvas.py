"""Where a map is made: the grid that the parameters ask for, and its cells as locations."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...engine import KrigboxError, Locations
from ...engine.kriging.sites import Sites
from ...engine.support.arrays import Array, nearest, search_tree
from ...engine.support.errors import require_positive
from ...engine.support.language import tr
from ...engine.support.packages import spatial
from ..host.layers import RasterSource, VectorSource
from ..host.log import Log
from .barriers import land_of
from .grid import Grid, Window, box_of, round_size
from .layout import adopt_grid, lay_out_grid
from .polygons import Polygons
from .survey import Survey

MOST_CELLS = 500_000_000


@dataclass(frozen=True)
class CanvasSettings:
    """Where to map. A template's grid takes the place of the cell size and the extent."""

    cell_size: float | None = None
    extent: Any = None
    template: RasterSource | None = None
    mask: VectorSource | None = None
    barriers: VectorSource | None = None
    clip_to_samples: bool = False
    max_distance: float | None = None
    all_touched: bool = False
    #: Whether a cell stands for its average, and not for its centre.
    block: bool = False
    most_cells: int = MOST_CELLS


@dataclass(frozen=True, eq=False)
class Tile:
    """The cells of a window that are to be mapped."""

    window: Window
    inside: Array
    locations: Locations

    def spread(self, values: Array) -> Array:
        """Values at the locations as the whole window, flat, with NaN elsewhere."""
        if len(values) == len(self.inside):
            return values
        whole = np.full(len(self.inside), np.nan)
        whole[self.inside] = values
        return whole


def _gap(boxes: Array, box: Array) -> float:
    """The least distance from any of `boxes` to `box`, as a share of that one's diagonal."""
    gaps = np.maximum(np.maximum(boxes[:, 0] - box[1], box[0] - boxes[:, 1]), 0)
    return float(np.linalg.norm(gaps, axis=1).min() / np.linalg.norm(box[1] - box[0]))


def read_mask(source: VectorSource | None, survey: Survey, crs: Any) -> Polygons | None:
    """The mask in `crs`, or a refusal if it is nowhere near the samples."""
    if source is None:
        return None
    mask = Polygons(source, survey.space, crs)
    samples = box_of(survey.space.moved(survey.points.xy, survey.space.crs, crs))
    if _gap(mask.boxes, samples) > 0.25:
        raise KrigboxError(
            tr(
                "The mask does not overlap the samples: it lies around {mask} and they around "
                "{samples}. {remedy}",
                mask=_place(mask.boxes),
                samples=_place(samples),
                remedy=_swapped(mask.boxes, samples)
                or tr("Check the CRS of both layers, or choose another mask."),
            )
        )
    return mask


def _swapped(boxes: Array, samples: Array) -> str:
    """The remedy, if the two would meet with x and y exchanged."""
    if _gap(boxes[..., ::-1], samples) > 0.25:
        return ""
    return tr(
        "One of them has x and y swapped. An extent is xmin,xmax,ymin,ymax, with the longitudes "
        "first; a layer is mended by 'Swap X and Y coordinates'."
    )


def needs_double_precision(values: Array) -> bool:
    """Whether the values are small differences on a large constant."""
    return bool(0 < values.std() < 3000 * np.spacing(np.float32(np.abs(values).max())))


def _place(corners: Array) -> str:
    return "({:.6g}, {:.6g})".format(*corners.reshape(-1, 2).mean(axis=0))


@dataclass(eq=False)
class Sheet:
    """What a raster is written on."""

    grid: Grid
    #: Whether single precision would blur the differences between the values.
    precise: bool = False


class Canvas(Sheet):
    """The grid with its mask, and what the method needs to know at each cell."""

    def __init__(self, survey: Survey, settings: CanvasSettings, log: Log) -> None:
        require_positive("MAX_DISTANCE", settings.max_distance)
        self._survey, self._settings = survey, settings
        self.averages = settings.block
        template, space = settings.template, survey.space
        crs = template.crs if template and template.crs.isValid() else space.crs
        #: The samples in the grid's CRS.
        self.sample_xy = space.moved(survey.points.xy, space.crs, crs)
        if np.isnan(self.sample_xy).all():
            raise KrigboxError(
                tr("The samples have no place in the template's CRS. Check both CRSs.")
            )
        self._mask = read_mask(settings.mask, survey, crs)
        self._land = land_of(settings.barriers, space, crs)
        if template:
            if settings.cell_size is not None or settings.extent is not None:
                log.warn(
                    tr("The template sets the grid, so the cell size and extent are not used.")
                )
            self.grid = adopt_grid(template, crs, log)
        else:
            self.grid = lay_out_grid(
                settings.cell_size, settings.extent, space, self.sample_xy, self._mask
            )
        self._require_at_most(settings.most_cells)
        if not self._mask:
            self._warn_if_remote(log)
        self._sites = Sites(survey.samples.coordinates)
        self._tree = search_tree(survey.samples.coordinates) if settings.max_distance else None
        self.precise = needs_double_precision(survey.samples.values)
        self._hull = self._hull_sides() if settings.clip_to_samples else None
        self._domains = survey.domains.in_crs(crs) if survey.domains else None

    def _warn_if_remote(self, log: Log) -> None:
        box, samples = self.grid.box, box_of(self.sample_xy)
        turns = [[0, 0], [-360, 0], [360, 0]] if self.grid.crs.isGeographic() else [[0, 0]]
        if _gap(box + np.array(turns)[:, None], samples) > 0.25:
            log.warn(
                tr(
                    "The map lies far from the samples, so it shows little but their mean: it lies "
                    "around {map} and they around {samples}. {remedy}",
                    map=_place(box),
                    samples=_place(samples),
                    remedy=_swapped(box[None], samples) or tr("Check the extent and its CRS."),
                )
            )

    def _require_at_most(self, most: int) -> None:
        grid = self.grid
        if grid.cells > most:
            raise KrigboxError(
                tr(
                    "The map would have {columns:,} by {rows:,} cells and need {size:,.1f} GB for "
                    "each raster; the limit is {most:,} cells. The cell size is in the units of "
                    "the output CRS: try {usual:g}, or a smaller extent.",
                    columns=grid.columns,
                    rows=grid.rows,
                    size=4e-9 * grid.cells,
                    most=most,
                    usual=round_size(np.ptp(grid.box, axis=0).max() / 1000, up=True),
                )
            )

    def _hull_sides(self) -> Array:
        points = self._survey.space.flat(self._survey.samples.coordinates)
        try:
            sides = spatial.ConvexHull(points).equations
        except RuntimeError as error:
            raise KrigboxError(
                tr("The samples lie on one line, which has no area. Turn off CLIP_TO_SAMPLES.")
            ) from error
        sides[:, 2] -= 1e-9 * np.ptp(points, axis=0).max()
        return sides

    def coarsened(self, most: int) -> Canvas:
        """The same area with at most `most` cells along a side."""
        coarse = copy.copy(self)
        coarse.grid = self.grid.resampled(max(self.grid.columns, self.grid.rows, most) / most)
        return coarse

    def with_at_most(self, cells: int) -> Canvas:
        """The same area, in cells of a round size if it has more than about that many."""
        coarse, grid = copy.copy(self), self.grid
        if grid.cells > cells:
            size = round_size(grid.width * np.sqrt(grid.cells / cells), up=True)
            coarse.grid = grid.resampled(size / grid.width)
        return coarse

    def even_locations(self, count: int) -> Locations:
        """About `count` places on a square grid over the mapped area; none if that is empty."""
        sparse, area = copy.copy(self), float(np.ptp(self.grid.box, axis=0).prod())
        for _ in range(3):  # the share of the grid that the mask leaves is found by trying
            size = np.sqrt(area / count)
            sparse.grid = self.grid.resampled(size / self.grid.width)
            parts = [tile.locations for tile in sparse.tiles()]
            found = sum(map(len, parts))
            if found > 0.97 * count:
                break
            area *= max(found / count, 0.03)
        tables = [part.covariates for part in parts if part.covariates is not None]
        points = np.vstack([part.coordinates for part in parts])
        return Locations(points, np.vstack(tables) if tables else None)

    def tiles(self) -> Iterator[Tile]:
        """Every window of the grid."""
        return map(self.tile, self.grid.windows())

    def tile(self, window: Window) -> Tile:
        """The cells of one window that lie within the mask and have all their covariates."""
        grid, survey = self.grid, self._survey
        xy = grid.centres(window)
        inside = np.ones(len(xy), dtype=bool)
        if self._mask:
            inside = ~np.isnan(self._mask.codes_in(grid, window, self._settings.all_touched))
        if self._land:
            inside &= np.isnan(self._land.codes_in(grid, window))
        xy = xy if inside.all() else xy[inside]
        locations = Locations(
            self._sites.beside(survey.space.cartesian(xy, grid.crs)),
            survey.covariates.on_rasters(xy, grid.crs),
            self._domains.codes_in(grid, window)[inside] if self._domains else None,
            self._cell_edges(xy) if self._settings.block else None,
        )
        usable = locations.complete()
        if self._hull is not None and usable.any():
            flat = survey.space.flat(locations.coordinates)
            for side in self._hull:
                usable &= flat @ side[:2] + side[2] <= 0
        if self._tree is not None:
            reach = np.nextafter(self._settings.max_distance or np.inf, np.inf)
            distances = nearest(self._tree, locations.coordinates[usable], 1, reach)[0]
            usable[usable] = np.isfinite(distances[:, 0])
        if usable.all():
            return Tile(window, inside, locations)
        inside[inside] = usable
        return Tile(window, inside, locations.take(usable))

    def cell_areas(self, tile: Tile) -> Array:
        """The ground area of each mapped cell of a tile."""
        edges = self._cell_edges(self.grid.centres(tile.window)[tile.inside])
        products = np.einsum("nid,njd->ijn", edges, edges)
        areas = np.sqrt(np.maximum(products[0, 0] * products[1, 1] - products[0, 1] ** 2, 0.0))
        return areas * self._survey.space.distortion.areas(tile.locations.coordinates)

    def _cell_edges(self, xy: Array) -> Array:
        """The two edge vectors, in engine coordinates, of the cells with these centres."""
        grid, space = self.grid, self._survey.space
        steps = np.diag([grid.width, grid.height])
        if not grid.crs.isGeographic() and grid.crs == space.crs:
            return np.broadcast_to(steps, (len(xy), 2, 2))
        ahead, behind = (
            np.stack([space.cartesian(xy + sign * step / 4, grid.crs) for step in steps], axis=1)
            for sign in (1, -1)
        )
        return np.nan_to_num(2 * (ahead - behind))
