"""krigbox:decluster"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...engine import KrigboxError, Samples, cell_weights, scan_cells
from ...engine.core.declustering import DEFAULT_ORIGINS, CellScan
from ...engine.exploration import polygonal
from ...engine.exploration.statistics import summarize
from ...engine.support.arrays import Array, spacing
from ...engine.support.errors import require_positive
from ...engine.support.language import tr
from ...engine.support.progress import stage
from ..host import compat
from ..parameters import maps
from ..parameters.choices import Choice
from ..parameters.kinds import Field, Integer, Number, OptionalNumber
from ..parameters.outputs import Value, VectorOutput
from ..parameters.samples import CENSORED_FIELD, FIELD, INPUT, PARSING
from ..pipeline.algorithm import Algorithm
from ..pipeline.inputs import survey_of
from ..pipeline.outputs import save_points, save_report, save_table
from ..pipeline.run import Run
from ..reading.canvas import read_mask
from ..reading.polygons import polygon_geometry
from ..reading.survey import Survey
from ..reports.declustering import declustering_report
from ..writing.statistics import STATISTIC_COLUMNS, statistic_row
from ..writing.styles import graduated_style

METHOD = Choice(
    "METHOD",
    tr("Method"),
    tr(
        "Polygonal weights depend on the boundary, so give a mask for them. Cell weights need none."
    ),
    {"cell": tr("Cells"), "polygonal": tr("Polygons of influence")},
)
CELL_SIZE = OptionalNumber(
    "CELL_SIZE",
    tr("Cell size"),
    tr(
        "Along x, in the layer's units, or metres if those are degrees. Blank: scan for the lowest "
        "mean where dense sampling favours high values, else for the highest."
    ),
    minimum=0,
)
MASK = replace(
    maps.MASK,
    label=tr("Boundary"),
    help=tr(
        "For polygonal weights. Blank: the samples' convex hull, widened by half their spacing."
    ),
)
ELEVATION_FIELD = Field(
    "ELEVATION_FIELD",
    tr("Elevation field"),
    tr("Elevation or depth, in the units of distance, to decluster in 3D."),
)
ORIGINS = Integer(
    "ORIGINS",
    tr("Grid origins"),
    tr(
        "Cell weights are averaged over this many shifted grids. 1: one grid at the samples' "
        "lower-left corner."
    ),
    DEFAULT_ORIGINS,
    1,
    1000,
)
Y_RATIO = Number(
    "Y_RATIO",
    tr("Cell height over width"),
    tr("The cell's size along y, over that along x."),
    1.0,
    0,
)
Z_RATIO = Number(
    "Z_RATIO",
    tr("Cell depth over width"),
    tr("In 3D: the vertical distance that counts as one horizontal unit."),
    1.0,
    0,
)
OUTPUT = VectorOutput(
    "OUTPUT", tr("Weighted samples"), tr("The samples, with a weight whose mean is 1."), True
)
OUTPUT_TABLE = VectorOutput(
    "OUTPUT_TABLE", tr("Statistics"), tr("Raw and declustered."), True, compat.TABLE
)
OUTPUT_CURVE = VectorOutput(
    "OUTPUT_CURVE",
    tr("Mean by cell size"),
    tr("The cell scan: cell_size and mean."),
    kind=compat.TABLE,
)
OUTPUT_CELLS = VectorOutput(
    "OUTPUT_CELLS",
    tr("Polygons of influence"),
    tr("For polygonal weights in 2D: sample, value, area and weight."),
    kind=compat.POLYGONS,
)
MEAN = Value("DECLUSTERED_MEAN", tr("Declustered mean"))
VARIANCE = Value("DECLUSTERED_VARIANCE", tr("Declustered variance"))
SIZE_USED = Value("CELL_SIZE_USED", tr("Cell size used"))


class DeclusterAlgorithm(Algorithm):
    key = "decluster"
    title = tr("Decluster")
    section = "explore"
    summary = tr(
        "Weights samples so that densely sampled ground does not bias the statistics. Surveys "
        "that chase high values overstate the mean without it.\n"
        "Give the weights to a simulation, or to the normal-score transform."
    )
    keywords = "weights,preferential sampling,voronoi,thiessen"
    main = (INPUT, FIELD, METHOD, CELL_SIZE, MASK)
    advanced = (ELEVATION_FIELD, ORIGINS, Y_RATIO, Z_RATIO, *PARSING, CENSORED_FIELD)
    files = (OUTPUT, OUTPUT_TABLE, maps.OUTPUT_REPORT, OUTPUT_CURVE, OUTPUT_CELLS)
    returned = (MEAN, VARIANCE, SIZE_USED)

    def execute(self, run: Run) -> None:
        by_cells, elevation = run[METHOD] == "cell", run[ELEVATION_FIELD]
        if run.wants(OUTPUT_CELLS) and (by_cells or elevation):
            raise KrigboxError(
                tr(
                    "Only polygonal declustering in 2D has polygons. Choose that, or skip "
                    "OUTPUT_CELLS."
                )
            )
        for name, value in run.arguments(CELL_SIZE, Y_RATIO, Z_RATIO).items():
            require_positive(name.upper(), value)
        survey = survey_of(run, numeric=[elevation])
        survey.space.require_plane(not by_cells or bool(elevation))
        mask = read_mask(run[maps.MASK], survey, survey.space.crs)
        points, values = survey.samples.coordinates, survey.samples.values
        if elevation:
            points = np.column_stack([points, survey.numbers[elevation] / run[Z_RATIO]])
        with stage(0.0, 0.7):
            if by_cells:
                weights, scan = self._by_cells(run, Samples(points, values))
            else:
                rings = mask and [
                    [survey.space.cartesian(ring) for ring in part] for _, part in mask.parts
                ]
                weights, scan = self._by_polygons(run, survey, points, rings or None), None
        summary = summarize(values, weights)
        run.give(MEAN.name, summary.mean)
        run.give(VARIANCE.name, summary.variance)
        rows = [
            statistic_row("all", "raw", survey.samples),
            statistic_row("all", "declustered", replace(survey.samples, weights=weights)),
        ]
        save_points(
            run, OUTPUT, survey.points, {"weight": weights}, graduated_style("weight", weights)
        )
        save_table(run, OUTPUT_TABLE, STATISTIC_COLUMNS, rows)
        save_table(
            run,
            OUTPUT_CURVE,
            {"cell_size": float, "mean": float},
            list(zip(scan.sizes, scan.means)) if scan else [],
        )
        if run.wants(maps.OUTPUT_REPORT):
            save_report(
                run, declustering_report(survey, weights, scan, rows, run.results[SIZE_USED.name])
            )

    def _by_cells(self, run: Run, samples: Samples) -> tuple[Array, CellScan | None]:
        if run[MASK] is not None:
            run.log.warn(tr("Cell declustering does not use the boundary."))
        shape = [1.0, run[Y_RATIO], 1.0][: samples.coordinates.shape[1]]
        size, scan = run[CELL_SIZE], None
        if size is None or run.wants(OUTPUT_CURVE, maps.OUTPUT_REPORT):
            scan = scan_cells(samples, shape, run[ORIGINS])
            size = size or scan.best
        if size < spacing(samples.coordinates) / 20:
            run.log.warn(
                tr(
                    "Cells of {size:g} are so small that each sample has its own, and nothing is "
                    "declustered. For a layer in degrees, give the size in metres.",
                    size=size,
                )
            )
        run.give(SIZE_USED.name, size)
        return cell_weights(samples.coordinates, size * np.array(shape), run[ORIGINS]), scan

    def _by_polygons(self, run: Run, survey: Survey, points: Array, rings: Any) -> Array:
        boundary = polygonal.boundary_of(points[:, :2], rings)
        if points.shape[1] == 3:
            return polygonal.volume_weights(points, boundary)
        cells = polygonal.voronoi_cells(points, boundary)
        middles = [cell.centroid.coords[0] if cell.area else at for cell, at in zip(cells, points)]
        areas = survey.space.distortion.areas(np.array(middles)) * [cell.area for cell in cells]
        weights = polygonal.area_weights(points, areas)
        if not weights.all():
            run.log.inform(
                tr(
                    "{count} sample(s) have no ground within the boundary, and weigh nothing.",
                    count=int((weights == 0).sum()),
                )
            )
        if run.wants(OUTPUT_CELLS):
            _write_cells(run, survey, cells, areas, weights)
        return weights


def _write_cells(run: Run, survey: Survey, cells: list[Any], areas: Array, weights: Array) -> None:
    space, values, kept = survey.space, survey.samples.values, np.flatnonzero(weights)
    shapes = [
        polygon_geometry([list(map(space.native, part)) for part in polygonal.rings_of(cells[i])])
        for i in kept
    ]
    rows = [(int(survey.points.ids[i]), values[i], areas[i], weights[i]) for i in kept]
    columns = {"sample": int, "value": float, "area": float, "weight": float}
    style = graduated_style("value", values)
    save_table(run, OUTPUT_CELLS, columns, rows, shapes, space.crs, style)
