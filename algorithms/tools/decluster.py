"""krigbox:decluster"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ...engine import KrigboxError, Samples, cell_weights, scan_cells
from ...engine.core.declustering import CellScan, layout_ratio, stacked, within_domains
from ...engine.exploration import polygonal
from ...engine.exploration.statistics import summarize
from ...engine.support.arrays import Array, spacing
from ...engine.support.errors import require_positive
from ...engine.support.language import tr
from ...engine.support.progress import stage, track
from ..host import compat
from ..parameters.declustering import (
    CELL_SIZE,
    DOMAIN_FIELD,
    ELEVATION_FIELD,
    MASK,
    MAXIMUM_SIZE,
    MEAN,
    METHOD,
    MINIMUM_SIZE,
    ORIGINS,
    OUTPUT,
    OUTPUT_CELLS,
    OUTPUT_CURVE,
    OUTPUT_TABLE,
    SIZE_USED,
    VARIANCE,
    Y_RATIO,
    Z_RATIO,
)
from ..parameters.maps import OUTPUT_REPORT
from ..parameters.samples import CENSORED_FIELD, FIELD, INPUT, PARSING
from ..pipeline.algorithm import Algorithm
from ..pipeline.inputs import survey_of
from ..pipeline.outputs import save_points, save_report, save_table
from ..pipeline.run import Run
from ..reading.canvas import read_mask
from ..reading.domains import domain_rows
from ..reading.features import HEIGHT
from ..reading.polygons import polygon_geometry
from ..reading.survey import Survey
from ..reports.declustering import declustering_report
from ..writing.statistics import STATISTIC_COLUMNS, statistic_rows
from ..writing.styles import graduated_style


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
    main = (INPUT, FIELD, METHOD, CELL_SIZE, MASK, DOMAIN_FIELD)
    advanced = (
        *(MINIMUM_SIZE, MAXIMUM_SIZE, ORIGINS, Y_RATIO, ELEVATION_FIELD, Z_RATIO),
        *(*PARSING, CENSORED_FIELD),
    )
    files = (OUTPUT, OUTPUT_TABLE, OUTPUT_REPORT, OUTPUT_CURVE, OUTPUT_CELLS)
    returned = (MEAN, VARIANCE, SIZE_USED)

    def execute(self, run: Run) -> None:
        _check(run)
        numeric, carried = [run[ELEVATION_FIELD]], list(filter(None, [run[DOMAIN_FIELD]]))
        if run[FIELD] and not run[ELEVATION_FIELD] and QgsWkbTypes.hasZ(run[INPUT].kind):
            carried.append(HEIGHT)
        survey = survey_of(run, numeric=numeric, carried=carried)
        samples, domains = _placed(run, survey), domain_rows(survey.points, run[DOMAIN_FIELD])
        scans: dict[str, CellScan] = {}
        with stage(0.0, 0.7):
            if run[METHOD] == "cell":
                weights, scans = _by_cells(run, samples, domains)
            else:
                weights = _by_polygons(run, survey, samples.coordinates)
        summary = summarize(samples.values, weights)
        run.give(MEAN.name, summary.mean)
        run.give(VARIANCE.name, summary.variance)
        scales = {"raw": samples, "declustered": replace(samples, weights=weights)}
        rows = statistic_rows(scales, domains)
        style = graduated_style("weight", weights)
        save_points(run, OUTPUT, survey.points, {"weight": weights}, style)
        save_table(run, OUTPUT_TABLE, STATISTIC_COLUMNS, rows)
        curve = [(*at, name) for name, one in scans.items() for at in zip(one.sizes, one.means)]
        save_table(run, OUTPUT_CURVE, {"cell_size": float, "mean": float, "domain": str}, curve)
        if run.wants(OUTPUT_REPORT):
            save_report(run, declustering_report(survey, weights, scans, rows, run[CELL_SIZE]))


def _check(run: Run) -> None:
    if run.wants(OUTPUT_CELLS) and (run[METHOD] == "cell" or run[ELEVATION_FIELD]):
        raise KrigboxError(
            tr("Only polygonal declustering in 2D has polygons. Choose that, or skip OUTPUT_CELLS.")
        )
    sizes = run.arguments(CELL_SIZE, MINIMUM_SIZE, MAXIMUM_SIZE, Y_RATIO, Z_RATIO)
    for name, value in sizes.items():
        require_positive(name.upper(), value)
    if (run[MINIMUM_SIZE] or 0) > (run[MAXIMUM_SIZE] or np.inf):
        raise KrigboxError(tr("MINIMUM_SIZE is above MAXIMUM_SIZE. Swap them."))


def _placed(run: Run, survey: Survey) -> Samples:
    """The samples, with an elevation as a third coordinate if they have one that matters."""
    points, heights = survey.samples.coordinates, survey.numbers.get(run[ELEVATION_FIELD])
    if HEIGHT in survey.points.columns and run[FIELD] and not run.wants(OUTPUT_CELLS):
        own = survey.points.columns[HEIGHT].astype(float)
        if survey.space.planar and stacked(points, own):
            heights = own
            run.log.inform(tr("The samples lie above one another, so their Z is the elevation."))
    survey.space.require_plane(run[METHOD] != "cell" or heights is not None)
    ratio = run[Z_RATIO]
    if heights is None and ratio != 1:
        run.log.warn(tr("The samples have no elevation, so Z_RATIO is not used."))
    if heights is not None:
        if ratio == 1 and run[METHOD] == "cell" and not run[CELL_SIZE] and stacked(points, heights):
            ratio = layout_ratio(points, heights)
            run.log.inform(
                tr("Z_RATIO follows the spacing down the holes: {ratio:.3g}.", ratio=ratio)
            )
        points = np.column_stack([points, heights / ratio])
    return Samples(points, survey.samples.values)


def _by_cells(
    run: Run, samples: Samples, domains: dict[str, Array]
) -> tuple[Array, dict[str, CellScan]]:
    size, shape = run[CELL_SIZE], [1.0, run[Y_RATIO], 1.0][: samples.coordinates.shape[1]]
    if size and size < spacing(samples.coordinates) / 20:
        run.log.warn(
            tr(
                "Cells of {size:g} are so small that each sample has its own, and nothing is "
                "declustered. For a layer in degrees, give the size in metres.",
                size=size,
            )
        )
    weights, scans = [], {}
    for name, rows in track([("all", np.arange(len(samples))), *domains.items()]):
        own = samples.take(rows)
        if size is None or run.wants(OUTPUT_CURVE, OUTPUT_REPORT):
            scans[name] = scan_cells(own, shape, run[ORIGINS], run[MINIMUM_SIZE], run[MAXIMUM_SIZE])
        cell = (size or scans[name].best) * np.array(shape)
        weights.append(cell_weights(own.coordinates, cell, run[ORIGINS]))
    if size is None and scans["all"].fair and scans["all"].best != run[MINIMUM_SIZE]:
        run.log.inform(
            tr(
                "The survey is about as even as a regular or random one, so its plain mean is fair "
                "and the cells are too small to change it. Give CELL_SIZE to weigh it regardless."
            )
        )
    run.give(SIZE_USED.name, size or scans["all"].best)
    return within_domains(weights[0], list(domains.values()), weights[1:]), scans


def _by_polygons(run: Run, survey: Survey, points: Array) -> Array:
    """A domain's ground is that nearest to its samples, so domains change no weight."""
    mask = read_mask(run[MASK], survey, survey.space.crs)
    rings = mask and [[survey.space.cartesian(ring) for ring in part] for _, part in mask.parts]
    boundary = polygonal.boundary_of(points[:, :2], rings or None)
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
    kept = kept[np.argsort(survey.points.ids[kept], kind="stable")]
    shapes = [
        polygon_geometry([list(map(space.native, part)) for part in polygonal.rings_of(cells[i])])
        for i in kept
    ]
    rows = [(int(survey.points.ids[i]), values[i], areas[i], weights[i]) for i in kept]
    columns = {"sample": int, "value": float, "area": float, "weight": float}
    style = graduated_style("value", values, geometry=compat.POLYGON_GEOMETRY)
    save_table(run, OUTPUT_CELLS, columns, rows, shapes, space.crs, style)
