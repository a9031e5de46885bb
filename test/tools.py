"""Every algorithm with the least that it needs to run quickly, for tests that cover them all."""

import tempfile
from functools import cache
from pathlib import Path

import datasets
import harness
import numpy as np
import pytest

from krigbox.algorithms.parameters.outputs import RasterOutput, ReportOutput, VectorOutput
from krigbox.algorithms.pipeline.interpolator import Interpolator
from krigbox.algorithms.provider import ALGORITHMS

TOOLS = {tool.key: tool for tool in ALGORITHMS}
INTERPOLATORS = [key for key, tool in TOOLS.items() if issubclass(tool, Interpolator)]
#: Those with outputs of their own, and one interpolator for the outputs that they all share.
ONE_OF_EACH_KIND = [
    key
    for key, tool in TOOLS.items()
    if key == "ordinarykriging" or not set(tool.files) <= set(TOOLS["ordinarykriging"].files)
]
_OTHERS = ("classkriging", "directionkriging", "zones", "kriging3d", "spacetimekriging")
#: Those that read a quantity from points in a plane.
OF_QUANTITIES = [key for key in TOOLS if key not in _OTHERS]
every_algorithm = pytest.mark.parametrize("key", TOOLS)
every_tool = pytest.mark.parametrize("key", OF_QUANTITIES)
every_interpolator = pytest.mark.parametrize("key", INTERPOLATORS)

_QUICK = {
    "comparemethods": {"METHODS": "ordinarykriging,idw"},
    "gaussiansimulation": {"REALIZATIONS": 20},
    "clusterweighted": {"RESAMPLES": 4},
    "nextsamples": {"COUNT": 3},
    "som": {"EPOCHS": 20},
    "somkriging": {"EPOCHS": 20},
}
_ENDINGS = {RasterOutput: ".tif", VectorOutput: ".gpkg", ReportOutput: ".html"}


def names(key):
    return [parameter.name for parameter in TOOLS[key].declared()]


@cache
def _maps():
    folder, rise = tempfile.TemporaryDirectory(), np.arange(20.0)
    cells = np.add.outer(rise, np.sin(rise)), np.add.outer(np.cos(rise / 3), rise // 10)
    paths = (Path(folder.name) / name for name in ("z.tif", "clay.tif"))
    return folder, [harness.write_raster(*one, 180_000, 332_000, 50) for one in zip(paths, cells)]


def own_inputs(key, field, given):
    """What a tool needs beyond one field of points. Cokriging gets that field twice."""
    if key == "cokriging" and "SECONDARY_FIELDS" not in given:
        return {"SECONDARY_INPUT": given.get("INPUT"), "SECONDARY_FIELDS": [field]}
    if key in ("kriging3d", "spacetimekriging"):
        return {"ELEVATION_FIELD": field, "TIME_FIELD": field}
    if key == "areaaverages":
        boxes = [harness.box(x, 331_100, x + 250, 331_400) for x in (180_100, 180_400, 180_700)]
        return {"AREAS": harness.features(boxes, kind="Polygon")}
    if key == "interpolatefields":
        return {"FIELDS": [field], "METHOD": "ordinarykriging"}
    return {"RASTERS": _maps()[1]} if key == "zones" else {}


def run(key, field="z", **parameters):
    """With few folds and the like. Parameters that this tool does not have are left out."""
    usual = {"FIELD": field, "PRIMARY_FIELD": field, "FOLDS": 2, "MODEL": "exponential"}
    given = {**usual, **_QUICK.get(key, {}), **own_inputs(key, field, parameters), **parameters}
    if key == "interpolatefields" and given["METHOD"] in ("cell", "polygonal"):
        given["METHOD"] = "ordinarykriging"
    return harness.run(key, **{n: v for n, v in given.items() if n in names(key) or n.islower()})


def files(key, folder, usual=False):
    """A path for each file output, or for those that the dialog creates by default."""
    return {
        output.name: str(folder / (output.name + _ENDINGS.get(type(output), "")))
        for output in TOOLS[key].files
        if output.usual or not usual
    }


def survey(count=60):
    """Positive values with three decimals, on 1 km of Dutch ground."""
    samples = datasets.field("0.05 nugget + 1 exponential(25)", count, seed=3)
    return (10 * samples.coordinates + [180_000, 331_000]).round(2), (samples.values + 8).round(3)


def layer(count=60, key=None):
    """With values that suit that tool."""
    xy, z = survey(count)
    return harness.features(xy, z=z.round() if key == "classkriging" else z)


def fingerprint(key, folder, **parameters):
    """The numbers in a tool's main output, and its results."""
    outputs = files(key, folder, usual=True)
    name = next(iter(outputs))
    quick = {"VALIDATION": "none"} if key in INTERPOLATORS else {}
    results = run(key, **{"CELL_SIZE": 100, name: outputs[name], **quick, **parameters})
    if outputs[name].endswith(".tif"):
        return harness.raster(results[name]).cells.ravel(), results
    if name == "OUTPUT_FOLDER":
        return harness.raster(min(Path(results[name]).glob("*.tif"))).cells.ravel(), results
    columns = {"predicted", "weight", "gain", "distance", "gamma", "mean", "sd", "rmse"}
    rows = results.rows(name)
    return np.array([row[column] for row in rows for column in sorted(columns & set(row))]), results
