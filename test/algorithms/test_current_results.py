"""No old or wrong result passes as the new one, and what is said to repeat a run does."""

import html
import re
import shlex
import sys

import harness
import numpy as np
import pytest
import tools
from harness import RefusedError, raster
from osgeo import gdal
from qgis import core

from krigbox.algorithms.parameters.choices import Choice, Choices
from krigbox.algorithms.reports import page
from krigbox.algorithms.reports.command import Command

XY, Z = tools.survey()


@pytest.fixture
def context():
    harness.start()
    context = core.QgsProcessingContext()
    context.kept = core.QgsProject()
    context.setProject(context.kept)
    return context


@pytest.mark.parametrize("ending", ["tif", "gpkg", "asc", "bil"])
def test_a_loaded_raster_shows_what_replaced_it(ending, context, tmp_path):
    path = tmp_path / f"map.{ending}"
    tools.run("idw", INPUT=tools.layer(), CELL_SIZE=100, OUTPUT=path)
    layer = context.project().addMapLayer(core.QgsRasterLayer(str(path), "old"))
    assert layer.dataProvider().bandStatistics(1).maximumValue < 20
    moved = harness.features(XY + 5000, z=Z + 100)
    tools.run(
        "idw",
        INPUT=moved,
        CELL_SIZE=50,
        OUTPUT=path,
        OUTPUT_METRICS=path.with_suffix(".gpkg"),
        context=context,
    )
    assert layer.rasterUnitsPerPixelX() == pytest.approx(50)
    assert layer.dataProvider().sample(core.QgsPointXY(*(XY[0] + 5000)), 1)[0] > 100
    assert layer.dataProvider().bandStatistics(1).minimumValue > 100


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson"])
def test_loaded_points_show_what_replaced_them(ending, context, tmp_path):
    path = tmp_path / f"weights.{ending}"
    tools.run("decluster", INPUT=tools.layer(), OUTPUT=path)
    layer = context.project().addMapLayer(core.QgsVectorLayer(str(path), "old"))
    assert len(list(layer.getFeatures())) == 60
    other = harness.features(XY[:40], lead=Z[:40])
    tools.run("decluster", "lead", INPUT=other, OUTPUT=path, context=context)
    assert [feature["lead"] for feature in layer.getFeatures()] == Z[:40].tolist()


@tools.every_tool
def test_a_failed_run_loads_nothing(key, context, tmp_path):
    files = tools.files(key, tmp_path, usual=True)
    outputs = {
        name: core.QgsProcessingOutputLayerDefinition(path, context.project())
        for name, path in files.items()
    }
    with pytest.raises(RefusedError):
        tools.run(key, INPUT=harness.features(XY, z=[None] * 60), context=context, **outputs)
    assert not context.layersToLoadOnCompletion()


def test_an_old_mask_goes_with_the_old_raster(tmp_path):
    path = harness.write_raster(tmp_path / "map.tif", np.ones((10, 10)), 0, 0, 1)
    gdal.Open(path).CreateMaskBand(gdal.GMF_PER_DATASET)
    assert (tmp_path / "map.tif.msk").exists()
    tools.run("idw", INPUT=tools.layer(), CELL_SIZE=100, OUTPUT=path)
    assert np.isfinite(raster(path).cells).all()


def test_old_statistics_go_too_and_a_link_leads_to_the_new_map(tmp_path):
    path, link = tmp_path / "map.bil", tmp_path / "latest.bil"
    tools.run("idw", INPUT=tools.layer(), CELL_SIZE=100, OUTPUT=path)
    (tmp_path / "map.stx").write_text("1 7 9 8 1")
    link.symlink_to(path)
    tools.run("idw", INPUT=harness.features(XY, z=Z + 100), CELL_SIZE=100, OUTPUT=link)
    assert link.is_symlink()
    assert not (tmp_path / "map.stx").exists()
    assert raster(path).cells.min() > 100


def test_the_report_says_that_the_command_lacks_an_encoding(tmp_path):
    path = harness.save(tools.layer(), tmp_path / "samples.shp")
    (tmp_path / "samples.cpg").unlink()
    layer = core.QgsVectorLayer(path, "samples")
    layer.setProviderEncoding("windows-1251")
    assert "the encoding windows-1251" in reported(tmp_path, INPUT=layer)[2]


def reported(folder, key="ordinarykriging", field="z", **parameters):
    """The results, the command's parameters, and what the report says after the command."""
    results = tools.run(key, field, OUTPUT_REPORT=folder / "r.html", **parameters)
    text = (folder / "r.html").read_text()
    line, rest = re.search(r"<pre>qgis_process run \S+ -- (.*?)</pre>(.*)", text, re.S).groups()
    return results, dict(word.split("=", 1) for word in shlex.split(html.unescape(line))), rest


def test_the_command_repeats_the_run(tmp_path):
    settings = {"COVARIATES": [harness.RIVER], "MASK": harness.AREA, "TRANSFORM": "sqrt"}
    first, again, rest = reported(
        tmp_path, "universalkriging", "zinc", INPUT=harness.MEUSE, NEIGHBOURS=40, **settings
    )
    assert harness.run("universalkriging", **again)["RMSE"] == first["RMSE"]
    assert "cannot carry" not in rest


def test_the_command_opens_delimited_text_and_keeps_a_filter(context, tmp_path):
    path = tmp_path / "field data.csv"
    np.savetxt(path, np.c_[XY, Z], "%.3f", ";", header="east;north;z", comments="")
    address = f"{path.as_uri()}?delimiter=;&xField=east&yField=north&crs=EPSG:28992"
    layer = context.project().addMapLayer(core.QgsVectorLayer(address, "text", "delimitedtext"))
    layer.setSubsetString('"east" > 180200')
    first, again, rest = reported(tmp_path, INPUT=layer, context=context)
    assert harness.run("ordinarykriging", **again)["RMSE"] == first["RMSE"]
    assert first["RMSE"] != tools.run("ordinarykriging", INPUT=tools.layer())["RMSE"]
    assert "cannot carry" not in rest


@pytest.mark.parametrize(
    ("selected", "limit", "words"), [(True, -1, "the selection"), (False, 30, "limit of 30")]
)
def test_the_report_says_what_the_command_cannot_carry(selected, limit, words, context, tmp_path):
    path = harness.save(tools.layer(), tmp_path / "samples.gpkg")
    layer = context.project().addMapLayer(core.QgsVectorLayer(path, "samples"))
    layer.selectByIds(list(range(1, 31)))
    source = core.QgsProcessingFeatureSourceDefinition(layer.id(), selected, limit)
    given = {"INPUT": source, "OUTPUT_METRICS": "TEMPORARY_OUTPUT", "context": context}
    results, _, rest = reported(tmp_path, **given)
    assert results.column("OUTPUT_METRICS", "n").tolist() == [30, 30]
    assert re.search(f"cannot carry.*{words}", rest, re.S)


def test_the_command_is_quoted_for_windows_there(monkeypatch):
    settings = {
        "INPUT": ["C:\\My data\\s.gpkg|layername=a"],
        "MASK": ["C:\\data\\area.shp"],
        "FIELD": ['Zn "total"'],
        "FOLDER": ["D:\\a b\\"],
    }
    monkeypatch.setattr(sys, "platform", "win32")
    assert Command("krigbox:idw", settings, []).line().partition(" -- ")[2] == (
        r'INPUT="C:\My data\s.gpkg|layername=a" MASK=C:\data\area.shp '
        r'FIELD="Zn \"total\"" FOLDER="D:\a b\\"'
    )


@tools.every_algorithm
def test_a_choice_by_key_survives_copy_as_python(key, context):
    tool = harness.algorithm(key)
    for parameter in tool.declared():
        if isinstance(parameter, (Choice, Choices)):
            last = len(parameter.options) - 1
            command = tool.asPythonCommand({parameter.name: list(parameter.options)[-1]}, context)
            assert re.search(rf"'{parameter.name}':\[?{last}\b", command), command


class BrokenAxes:
    def __getattr__(self, name):
        raise ValueError("no such plot")


@tools.every_algorithm
def test_a_figure_that_fails_never_stops_a_run(key, tmp_path, monkeypatch):
    monkeypatch.setattr(page, "_blank_figure", lambda count, *_: (None, [BrokenAxes()] * count))
    log = harness.Log()
    log.figures_may_fail = True
    files = tools.files(key, tmp_path, usual=True) | {"OUTPUT_REPORT": tmp_path / "r.html"}
    quick = {"VALIDATION": "none"} if "kriging" in key and key != "ordinarykriging" else {}
    results = tools.run(key, INPUT=tools.layer(key=key), CELL_SIZE=100, log=log, **quick, **files)
    assert "figure could not be drawn (ValueError: no such plot)" in results.warnings
    assert "no such plot" in (tmp_path / "r.html").read_text()


def test_a_replaced_raster_in_a_geopackage_tells_its_own_settings(tmp_path):
    path = tmp_path / "maps.gpkg"
    for seed in (1, 2, 3):
        tools.run("idw", INPUT=tools.layer(), CELL_SIZE=100, SEED=seed, OUTPUT=path)
        assert core.QgsRasterLayer(str(path)).isValid()
        gdal.Open(str(path))  # GDAL 3.13 leaves a copy of the metadata beside the file
        assert gdal.Open(str(path)).GetMetadataItem("KRIGBOX_SEED") == str(seed)
