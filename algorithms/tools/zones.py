"""krigbox:zones"""

from __future__ import annotations

import numpy as np

from ...engine import KrigboxError, Zoning
from ...engine.learning.patches import patches_of, without_small_patches
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.progress import stage
from ..host import compat
from ..parameters import maps
from ..parameters.kinds import OptionalInteger, OptionalNumber
from ..parameters.layers import Rasters
from ..parameters.outputs import RasterOutput, Value, VectorOutput
from ..parameters.samples import SEED
from ..pipeline.algorithm import Algorithm
from ..pipeline.mapping import Map, MapWriter
from ..pipeline.outputs import save_report, save_table
from ..pipeline.run import Run
from ..reading.canvas import Sheet
from ..reading.raster_table import RasterTable
from ..reports.zones import choice_of_count, zones_report
from ..writing.names import distinct_names
from ..writing.outlines import outlines
from ..writing.preview import Preview
from ..writing.styles import categorized_style

RASTERS = Rasters(
    "RASTERS",
    tr("Maps"),
    tr(
        "Each counts equally, whatever its unit. The zones take the grid of the first, and rise "
        "with its values."
    ),
)
COUNT = OptionalInteger(
    "COUNT", tr("Number of zones"), tr("Blank: chosen from 2 to 8."), None, 2, 30
)
MINIMUM_AREA = OptionalNumber(
    "MINIMUM_AREA",
    tr("Smallest patch"),
    tr(
        "In the first map's units squared, or square metres if those are degrees. A smaller patch "
        "joins the zone that it borders most. Blank: 0.5% of the ground."
    ),
    minimum=0,
)
OUTPUT = RasterOutput("OUTPUT", tr("Zones"), tr("Each cell's zone, from 1."), True)
OUTPUT_POLYGONS = VectorOutput(
    "OUTPUT_POLYGONS",
    tr("Zone polygons"),
    tr("Each patch, with zone and area."),
    True,
    compat.POLYGONS,
)
OUTPUT_TABLE = VectorOutput(
    "OUTPUT_TABLE",
    tr("Zone table"),
    tr("For each zone, its area and percent, and each map's mean_ and sd_."),
    True,
    compat.TABLE,
)
ZONE_COUNT = Value("ZONE_COUNT", tr("Number of zones made"))
_USUAL_SHARE = 0.005


class ZonesAlgorithm(Algorithm):
    key = "zones"
    title = tr("Management zones")
    section = "evaluate"
    summary = tr(
        "Divides ground into zones that are alike in several maps, such as yield and soil. It "
        "gives a raster, polygons, and each zone's means.\n"
        "Cells are grouped by fuzzy c-means. The number of zones is the least that separates them "
        "about as well as any, and the report shows the others."
    )
    keywords = "precision agriculture,cluster,fuzzy c-means,variable rate"
    main = (RASTERS, COUNT, MINIMUM_AREA, maps.MASK)
    advanced = (SEED,)
    files = (OUTPUT, OUTPUT_POLYGONS, OUTPUT_TABLE, maps.OUTPUT_REPORT)
    returned = (ZONE_COUNT,)

    def execute(self, run: Run) -> None:
        if not run[RASTERS]:
            raise KrigboxError(tr("RASTERS is blank. Choose the maps to divide."))
        run.log.announce(tr("Reading the maps"))
        with stage(0.0, 0.2):
            stack = RasterTable(run[RASTERS], run[maps.MASK], run.operations, run.log)
        run.log.announce(tr("Grouping the cells"))
        with stage(0.2, 0.7):
            zoning = Zoning(stack.table, run[COUNT], run[SEED])
        areas = np.broadcast_to(stack.cell_areas()[:, None], stack.inside.shape)
        with stage(0.7, 0.8):
            zones = self._workable(run, stack, zoning, areas)
        classes = {zone: tr("zone {n}", n=zone) for zone in range(1, int(zones.max()) + 2)}
        run.give(ZONE_COUNT.name, len(classes))
        findings = choice_of_count(
            zoning, len(classes), *zoning.judged(stack.table, zones[stack.inside])
        )
        run.log.mention(" ".join(findings))
        with stage(0.8, 1.0):
            preview = self._write(run, stack, zones, areas, classes)
            columns, rows = _table(stack, zones[stack.inside], areas[stack.inside])
            save_table(run, OUTPUT_TABLE, columns, rows)
            if run.wants(maps.OUTPUT_REPORT):
                save_report(
                    run, zones_report(zoning, findings, preview, classes, list(columns), rows)
                )

    def _workable(self, run: Run, stack: RasterTable, zoning: Zoning, areas: Array) -> Array:
        """The zones from 0, and -1 outside, with the small patches gone."""
        zones, whole = np.full(stack.inside.shape, -1), float(areas[stack.inside].sum())
        zones[stack.inside] = zoning.labels(stack.table)
        least, unit = run[MINIMUM_AREA], stack.space.unit
        if least is not None and least > whole / 2:
            raise KrigboxError(
                tr(
                    "MINIMUM_AREA is {least:g}, but all the ground has only {whole:.4g} square "
                    "{unit}. Give a smaller one in that unit.",
                    least=least,
                    whole=whole,
                    unit=unit,
                )
            )
        if least and least < areas.min():
            run.log.warn(
                tr(
                    "MINIMUM_AREA is less than one cell, so it changes nothing. It is in square "
                    "{unit}, not hectares or acres.",
                    unit=unit,
                )
            )
        least = _USUAL_SHARE * whole if least is None else least
        zones = without_small_patches(zones, areas, least * (1 - 1e-9))
        left, zones[stack.inside] = np.unique(zones[stack.inside], return_inverse=True)
        if lost := len(zoning.chosen.centres) - len(left):
            run.log.warn(
                tr(
                    "{count} zone(s) had only patches under {least:.4g} square {unit}, and are "
                    "gone. Lower MINIMUM_AREA to keep them.",
                    count=lost,
                    least=least,
                    unit=unit,
                )
            )
        sizes = np.bincount(patches_of(zones).ravel(), areas.ravel())[1:]
        if small := np.count_nonzero(sizes < least * (1 - 1e-9)):
            run.log.warn(
                tr(
                    "{count} patch(es) are under MINIMUM_AREA, because they are islands of data "
                    "with no neighbour to join. A mask can leave them out.",
                    count=small,
                )
            )
        return zones

    def _write(
        self, run: Run, stack: RasterTable, zones: Array, areas: Array, classes: dict[int, str]
    ) -> Preview:
        writer = MapWriter(
            run, Sheet(stack.grid), [Map(OUTPUT.name, run[OUTPUT], tr("zones"), classes=classes)]
        )
        for window in stack.grid.windows():
            own = zones[window.row :, window.column :][: window.rows, : window.columns]
            writer.write(window, [np.where(own < 0, np.nan, own + 1.0).ravel()])
        if run.wants(OUTPUT_POLYGONS):
            numbers = patches_of(zones)
            shapes, sizes = (
                outlines(numbers, stack.grid),
                np.bincount(numbers.ravel(), areas.ravel()),
            )
            zone_of = np.zeros(len(sizes), dtype=int)
            zone_of[numbers] = zones + 1
            rows = [(int(zone_of[n]), float(sizes[n])) for n in sorted(shapes)]
            style = categorized_style("zone", list(classes), compat.POLYGON_GEOMETRY)
            ordered = [shapes[n] for n in sorted(shapes)]
            save_table(
                run,
                OUTPUT_POLYGONS,
                {"zone": int, "area": float},
                rows,
                ordered,
                stack.grid.crs,
                style,
            )
        return writer.finish()[0]


def _table(
    stack: RasterTable, zones: Array, areas: Array
) -> tuple[dict[str, type], list[list[float]]]:
    names = [kind + name for name in distinct_names(stack.names) for kind in ("mean_", "sd_")]
    rows = []
    for zone in range(zones.max() + 1):
        own, size = stack.table[zones == zone], float(areas[zones == zone].sum())
        moments = np.c_[own.mean(axis=0), own.std(axis=0)].ravel().tolist()
        rows.append([zone + 1, size, 100 * size / float(areas.sum()), *moments])
    return {"zone": int, "area": float, "percent": float, **dict.fromkeys(names, float)}, rows
