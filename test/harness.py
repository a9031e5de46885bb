"""Real QGIS without a window: layers in, algorithms run, files read back."""

import csv
import json
import os
import shutil
import subprocess
import tempfile
import zipfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from osgeo import gdal, osr
from qgis import core

from krigbox.algorithms.host import compat

ROOT = Path(__file__).resolve().parents[1]
MEUSE = str(ROOT / "sample_data" / "meuse.geojson")
AREA = str(ROOT / "sample_data" / "meuse_area.geojson")
RIVER = str(ROOT / "sample_data" / "meuse_river_distance.tif")
# Keeps the desktop from fetching QGIS's news feed.
_OFFLINE = """[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
"""
gdal.UseExceptions()


@cache
def start():
    """The application, in a throwaway profile, with the plugin loaded as QGIS loads it."""
    import krigbox

    if core.QgsApplication.instance():  # a benchmark, inside qgis_process
        return None
    profile = tempfile.TemporaryDirectory(prefix="krigbox-profile-")
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = profile.name
    application = core.QgsApplication([], False, profile.name)
    application.initQgis()
    plugin = krigbox.classFactory(None)
    plugin.initProcessing()
    return application, plugin, profile


def algorithm(key):
    start()
    return core.QgsApplication.processingRegistry().createAlgorithmById(f"krigbox:{key}")


class Log(core.QgsProcessingFeedback):
    figures_may_fail = False

    def __init__(self):
        super().__init__(False)
        self.facts, self.warnings, self.errors = [], [], []

    def pushInfo(self, text):
        self.facts.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatal=False):
        self.errors.append(text)


class RefusedError(Exception):
    """The run ended with a message for the user."""


class Interrupting(Log):
    """Calls `act` once, when the work is under way."""

    def __init__(self, act):
        super().__init__()
        self._pending = [act]
        self.progressChanged.connect(self._step)

    def _step(self, percent):
        if self._pending and percent > 5:
            self._pending.pop()()


class Results(dict):
    facts = warnings = ""
    context = None

    def layer(self, name):
        return core.QgsProcessingUtils.mapLayerFromString(self[name], self.context)

    def rows(self, name):
        """Each feature's attributes, NULL as None, with its geometry under `geometry`."""
        layer = self.layer(name)
        return [
            {n: None if compat.is_null(f[n]) else f[n] for n in layer.fields().names()}
            | {"geometry": f.geometry()}
            for f in layer.getFeatures()
        ]

    def column(self, name, field):
        return np.array([row[field] for row in self.rows(name)], dtype=float)


def run(key, log=None, context=None, meanwhile=None, **parameters):
    """Run as the toolbox does. A traceback in place of a refusal fails the test.

    `meanwhile` is called once the run is prepared, when the user has the window back.
    """
    tool, log = algorithm(key), log or Log()
    parameters = {name: str(v) if isinstance(v, Path) else v for name, v in parameters.items()}
    context = context or core.QgsProcessingContext()
    accepted, problem = tool.checkParameterValues(parameters, context)
    if not accepted:
        raise RefusedError(problem)
    found, finished = (
        _run_in_steps(tool, parameters, context, log, meanwhile)
        if meanwhile
        else tool.run(parameters, context, log)
    )
    if not finished:
        problem = "\n".join(log.errors)
        assert "Traceback" not in problem, problem
        raise RefusedError(problem)
    results = Results({name: None if compat.is_null(v) else v for name, v in found.items()})
    results.facts, results.warnings = "\n".join(log.facts), "\n".join(log.warnings)
    results.context = context
    assert "figure could not be drawn" not in results.warnings or log.figures_may_fail
    return results


def _run_in_steps(tool, parameters, context, log, meanwhile):
    assert tool.prepare(parameters, context, log)
    meanwhile()
    found = tool.runPrepared(parameters, context, log)
    tool.postProcess(context, log)
    return found, True


def _plain(value):
    return value.item() if isinstance(value, np.generic) else value


def features(geometries, crs="EPSG:28992", kind="Point", **columns):
    """A memory layer from WKT, or from rows of coordinates. None is NULL or no geometry."""
    start()
    layer = core.QgsVectorLayer(kind, "samples", "memory")
    layer.setCrs(core.QgsCoordinateReferenceSystem(crs))
    kinds = {n: str if any(isinstance(v, str) for v in c) else float for n, c in columns.items()}
    layer.dataProvider().addAttributes([compat.new_field(*pair) for pair in kinds.items()])
    layer.updateFields()
    made = []
    for row, shape in enumerate(geometries):
        feature = core.QgsFeature(layer.fields())
        if isinstance(shape, str):
            feature.setGeometry(core.QgsGeometry.fromWkt(shape))
        elif shape is not None:
            feature.setGeometry(core.QgsGeometry.fromPointXY(core.QgsPointXY(*map(float, shape))))
        feature.setAttributes([_plain(column[row]) for column in columns.values()])
        made.append(feature)
    assert layer.dataProvider().addFeatures(made)[0]
    return layer


def box(left, bottom, right, top):
    return core.QgsRectangle(left, bottom, right, top).asWktPolygon()


def save(layer, path):
    options = core.QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = core.QgsVectorFileWriter.driverForExtension(Path(path).suffix)
    options.fileEncoding = "UTF-8"
    context = core.QgsCoordinateTransformContext()
    assert not core.QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), context, options)[0]
    return str(path)


def _reference(crs):
    reference = osr.SpatialReference()
    reference.SetFromUserInput(crs)
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def reproject(xy, source, target):
    """By GDAL, and so independently of the plugin's own route through QGIS."""
    transform = osr.CoordinateTransformation(_reference(source), _reference(target))
    return np.array(transform.TransformPoints(np.asarray(xy, dtype=float).tolist()))[:, :2]


@dataclass
class Raster:
    bands: np.ndarray
    placement: tuple
    metadata: dict
    wkt: str

    @property
    def cells(self):
        return self.bands[0]

    @property
    def centres(self):
        left, width, _, top, _, height = self.placement
        rows, columns = np.indices(self.cells.shape)
        return np.c_[left + (columns.ravel() + 0.5) * width, top + (rows.ravel() + 0.5) * height]


def raster(path):
    dataset = gdal.Open(str(path))
    shape = dataset.RasterCount, dataset.RasterYSize, dataset.RasterXSize
    cells = np.frombuffer(dataset.ReadRaster(buf_type=gdal.GDT_Float64)).reshape(shape)
    valid = np.frombuffer(dataset.GetRasterBand(1).GetMaskBand().ReadRaster(), dtype=np.uint8)
    cells = np.where(valid.reshape(shape[1:]), cells, np.nan)
    return Raster(cells, dataset.GetGeoTransform(), dataset.GetMetadata(), dataset.GetProjection())


def write_raster(path, cells, left, top, size, crs="EPSG:28992"):
    rows, columns = cells.shape
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, 1, gdal.GDT_Float64)
    width, height = np.broadcast_to(size, 2).tolist()
    dataset.SetGeoTransform((left, width, 0, top, 0, -height))
    dataset.SetSpatialRef(_reference(crs))
    dataset.GetRasterBand(1).SetNoDataValue(-9999)
    dataset.WriteRaster(
        0, 0, columns, rows, np.nan_to_num(cells, nan=-9999).astype(float).tobytes()
    )
    dataset.FlushCache()
    return str(path)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def read_csv(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def package(folder):
    command = [ROOT / "scripts" / "package", "--output", folder]
    return Path(subprocess.check_output(command, text=True).splitlines()[-1])


class Profile:
    """A clean QGIS profile for `qgis_process`, with its own plugin folder."""

    def __init__(self, folder):
        self.plugins = folder / "profiles" / "default" / "python" / "plugins"
        self.plugins.mkdir(parents=True)
        self.environment = {
            **{name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
            "PATH": "/usr/bin:/bin",
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "QGIS_PLUGINPATH": str(self.plugins),
            "XDG_RUNTIME_DIR": str(folder),
        }

    def install(self, archive, *others):
        """Unpack the plugin's zip, and switch it on with any other plugins."""
        with zipfile.ZipFile(archive) as files:
            files.extractall(self.plugins)
        for plugin in ("krigbox", *others):
            self.process("plugins", "enable", plugin)
        return self

    def process(self, *arguments, cwd=None):
        program = shutil.which("qgis_process.bin") or "qgis_process"
        command = [program, *map(str, arguments)]
        return subprocess.run(
            command, env=self.environment, cwd=cwd or self.plugins, capture_output=True, text=True
        )

    def desktop(self, archive, folder, script="desktop.py", size="1400x900", **variables):
        """What the script finds in the QGIS desktop, on a virtual screen."""
        settings = self.plugins.parents[1] / "QGIS" / "QGIS3.ini"
        settings.parent.mkdir()
        settings.write_text(_OFFLINE)
        environment = {
            **self.environment,
            "QT_QPA_PLATFORM": "xcb",
            "PYTHONPATH": str(ROOT / "test"),
            **variables,
            "KRIGBOX_DESKTOP_ZIP": str(archive),
            "KRIGBOX_DESKTOP_FOLDER": str(folder),
        }
        program = shutil.which("qgis.bin") or "qgis"
        screen = ["xvfb-run", "-a", "-s", f"-screen 0 {size}x24"]
        options = ["--nologo", "--noversioncheck", "--code", ROOT / "test" / script]
        done = subprocess.run(
            [*screen, program, *options], env=environment, capture_output=True, timeout=1200
        )
        assert (folder / "found.json").exists(), done.stderr.decode() + done.stdout.decode()
        return json.loads((folder / "found.json").read_text())
