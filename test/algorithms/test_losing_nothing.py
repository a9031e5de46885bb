"""Full disks, locks, killed runs and vanishing layers cost the user nothing."""

import os
import re
import resource
import signal
import sqlite3
import stat
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import harness
import numpy as np
import pytest
import tools
from harness import RefusedError, contents, raster
from numpy.testing import assert_allclose
from osgeo import gdal
from qgis import core

from krigbox.algorithms.writing.folders import WorkFolder
from krigbox.algorithms.writing.formats import raster_formats, vector_extensions

XY, Z = tools.survey()
harness.start()


@contextmanager
def files_limited_to(size):
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def visible(folder):
    return {path: data for path, data in contents(folder).items() if path.parent == folder and data}


@pytest.mark.filterwarnings("ignore:Exception ignored")  # GDAL's, as it closes such a file
@pytest.mark.parametrize("share", [0.3, 0.9])
@pytest.mark.parametrize(
    ("output", "ending"),
    [
        *(("OUTPUT_POINTS", ending) for ending in vector_extensions()),
        *(("OUTPUT", ending) for ending in sorted({ending for _, ending in raster_formats()})),
        ("OUTPUT_REPORT", "html"),
    ],
)
def test_a_full_disk_is_reported_and_the_old_file_stays(output, ending, share, tmp_path):
    targets = harness.features(np.tile(XY, (20, 1)), name=[f"well {i}" for i in range(1200)])
    given = {"INPUT": tools.layer(), "TARGETS": targets, "CELL_SIZE": 10, "VALIDATION": "none"}
    given[output] = tmp_path / f"out.{ending}"
    tools.run("idw", **given)
    before = visible(tmp_path)
    largest = max(map(len, before.values()))
    with files_limited_to(int(share * largest)), pytest.raises(RefusedError, match="space"):
        tools.run("idw", **given)
    assert visible(tmp_path) == before
    assert not list(tmp_path.glob(".krigbox-*"))


def covariate(folder):
    cells = np.add.outer(np.arange(20.0), np.arange(20.0))
    return harness.write_raster(folder / "dem.tif", cells, 179_500, 332_500, 100)


def test_an_output_may_not_replace_a_file_behind_a_virtual_raster(tmp_path):
    inner, outer = str(tmp_path / "inner.vrt"), str(tmp_path / "outer.vrt")
    gdal.BuildVRT(inner, [covariate(tmp_path)])
    gdal.BuildVRT(outer, [inner])
    before = contents(tmp_path)
    with pytest.raises(RefusedError, match=r"would replace.*dem\.tif.*COVARIATES"):
        tools.run(
            "universalkriging", INPUT=tools.layer(), COVARIATES=[outer], OUTPUT=tmp_path / "dem.tif"
        )
    assert contents(tmp_path) == before


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_known_under_another_name(link, tmp_path):
    """A hard link is what a name in another case is, where the file system ignores case."""
    path = harness.save(tools.layer(), tmp_path / "samples.geojson")
    link(path, tmp_path / "Samples.geojson")
    with pytest.raises(RefusedError, match="would replace"):
        tools.run("decluster", INPUT=path, OUTPUT=tmp_path / "Samples.geojson")


@tools.every_tool
def test_every_layer_may_be_removed_once_run_is_pressed(key, tmp_path):
    context, project = core.QgsProcessingContext(), core.QgsProject()
    context.setProject(project)
    square = [harness.box(180_000, 331_000, 181_000, 332_000)]
    dem = covariate(tmp_path)

    def layers():
        made = {
            "INPUT": core.QgsVectorLayer(harness.save(tools.layer(), tmp_path / "samples.gpkg")),
            "TARGETS": tools.layer(),
            "MASK": harness.features(square, kind="Polygon"),
            "DOMAINS": harness.features(square, kind="Polygon"),
            "COVARIATES": core.QgsRasterLayer(dem, "dem"),
        }
        project.addMapLayers(list(made.values()))
        ids = {name: layer.id() for name, layer in made.items()}  # as a dialog gives them
        return {**ids, "COVARIATES": [ids["COVARIATES"]]}

    remove = project.removeAllMapLayers
    removed = tools.fingerprint(key, tmp_path, context=context, meanwhile=remove, **layers())[0]
    assert not project.mapLayers()
    assert_allclose(removed, tools.fingerprint(key, tmp_path, context=context, **layers())[0])


def test_a_joined_layer_may_be_removed_too():
    context, project = core.QgsProcessingContext(), core.QgsProject()
    context.setProject(project)
    places = harness.features(XY, key=range(60))
    results = harness.features([None] * 60, kind="None", key=range(60), z=Z)
    project.addMapLayers([places, results])
    join = core.QgsVectorLayerJoinInfo()
    join.setJoinLayer(results)
    join.setJoinFieldName("key")
    join.setTargetFieldName("key")
    join.setPrefix("")
    places.addJoin(join)
    found = tools.run(
        "idw", INPUT=places.id(), context=context, meanwhile=project.removeAllMapLayers
    )
    assert found["RMSE"] == tools.run("idw", INPUT=tools.layer())["RMSE"]


@contextmanager
def locked(path):
    """By another program, since a process does not feel its own locks."""
    script = "import sqlite3, sys; c = sqlite3.connect(sys.argv[1]); c.execute('BEGIN IMMEDIATE')"
    command = [sys.executable, "-c", script + "; print(flush=True); sys.stdin.read()", path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        with gdal_option("SQLITE_BUSY_TIMEOUT", "50"):
            yield


@contextmanager
def gdal_option(name, value):
    gdal.SetConfigOption(name, value)
    try:
        yield
    finally:
        gdal.SetConfigOption(name, None)


def test_a_locked_output_is_found_before_the_work(tmp_path):
    path, progress, log = harness.save(tools.layer(), tmp_path / "maps.gpkg"), [], harness.Log()
    log.progressChanged.connect(progress.append)
    with locked(path), pytest.raises(RefusedError, match=r"locked.*close the file"):
        tools.run("ordinarykriging", INPUT=tools.layer(), OUTPUT=path, log=log)
    assert progress == []


def test_results_are_kept_if_the_output_is_locked_later(tmp_path):
    path = harness.save(tools.layer(), tmp_path / "maps.gpkg")
    given = {"INPUT": tools.layer(), "CELL_SIZE": 100, "OUTPUT_UNCERTAINTY": tmp_path / "sd.tif"}
    lock = locked(path)
    with pytest.raises(RefusedError, match="locked") as refusal:
        tools.run("idw", log=harness.Interrupting(lock.__enter__), OUTPUT=path, **given)
    lock.__exit__(None, None, None)
    kept = Path(re.search(r"kept in '(.*?)'", str(refusal.value))[1])
    assert not (tmp_path / "sd.tif").exists()
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("SELECT table_name FROM gpkg_contents").fetchall() == [("maps",)]
    again = tools.run("idw", OUTPUT=tmp_path / "again.tif", **given)
    assert_allclose(raster(next(kept.glob("*.gpkg"))).cells, raster(again["OUTPUT"]).cells)
    assert_allclose(raster(kept / "sd.tif").cells, raster(again["OUTPUT_UNCERTAINTY"]).cells)


def test_a_killed_run_is_cleared_up_and_a_live_one_is_left(tmp_path):
    script = f"""
import os, conftest, harness, tools
log = harness.Interrupting(lambda: os.kill(os.getpid(), 9))
tools.run("idw", INPUT=tools.layer(), OUTPUT={str(tmp_path / "killed.tif")!r}, log=log)
"""
    live = WorkFolder(tmp_path)
    assert subprocess.run([sys.executable, "-c", script], cwd=harness.ROOT / "test").returncode
    assert len(list(tmp_path.glob(".krigbox-*"))) == 2
    tools.run("idw", INPUT=tools.layer(), CELL_SIZE=100, OUTPUT=tmp_path / "map.tif")
    assert sorted(tmp_path.iterdir()) == [live.path, tmp_path / "map.qml", tmp_path / "map.tif"]


def test_an_output_is_never_in_a_private_folder(tmp_path):
    """On Windows it would keep that folder's permissions."""
    modes = []

    def look():
        folders = [path for path in tmp_path.rglob("*") if path.is_dir()]
        modes.extend(stat.S_IMODE(path.stat().st_mode) for path in folders)

    tools.run("idw", INPUT=tools.layer(), OUTPUT=tmp_path / "m.tif", log=harness.Interrupting(look))
    (tmp_path / "plain").mkdir()
    assert set(modes) == {stat.S_IMODE((tmp_path / "plain").stat().st_mode)}
