"""Files, styles and layers as the user receives them."""

import html
from pathlib import Path

import harness
import numpy as np
import pytest
import tools
from harness import features, raster
from qgis import core

XY, Z = tools.survey()
HOSTILE = "<img src=x> $\\frac$ {0} & '"


def test_a_raster_records_how_it_was_made(tmp_path):
    results = tools.run(
        "simplekriging", INPUT=tools.layer(), TRANSFORM=1, OUTPUT=tmp_path / "map.tif"
    )
    metadata = raster(results["OUTPUT"]).metadata
    assert metadata["KRIGBOX_ALGORITHM"] == "krigbox:simplekriging"
    assert metadata["KRIGBOX_TRANSFORM"] == "log"
    assert metadata["KRIGBOX_FITTED_VARIOGRAM"] == results["FITTED_VARIOGRAM"]


def test_old_side_files_go_with_the_old_raster(tmp_path):
    for name in ("map.tif", "map.tif.aux.xml", "map.tif.ovr", "notes.txt"):
        (tmp_path / name).write_text("old")
    tools.run("idw", INPUT=tools.layer(), CELL_SIZE=100, OUTPUT=tmp_path / "map.tif")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["map.qml", "map.tif", "notes.txt"]


def test_targets_keep_their_order_and_attributes(tmp_path):
    targets = features([XY[5], None, XY[2]], name=["a", "b", "c"], sd=[1, 2, 3])
    results = tools.run(
        "ordinarykriging", INPUT=tools.layer(), TARGETS=targets, OUTPUT_POINTS=tmp_path / "p.shp"
    )
    found = [
        (r["name"], r["in_sd"], r["predicted"], r["sd"]) for r in results.rows("OUTPUT_POINTS")
    ]
    assert found == [("a", 1, Z[5], 0), ("b", 2, None, None), ("c", 3, Z[2], 0)]


@tools.every_tool
def test_users_text_stays_text_in_reports(key, tmp_path):
    other = "1" + HOSTILE
    layer = features(XY, **{HOSTILE: Z, other: [HOSTILE, "b"] * 30})
    layer.setName(HOSTILE)
    zones = features(
        [harness.box(180_000, 331_000, 181_000, 332_000)], kind="Polygon", **{other: [HOSTILE]}
    )
    extras = {"COVARIATE_FIELDS": [other], "DOMAINS": zones, "DOMAIN_FIELD": other}
    tools.run(key, HOSTILE, INPUT=layer, CELL_SIZE=100, OUTPUT_REPORT=tmp_path / "r.html", **extras)
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<img src=x" not in report
    assert html.escape(HOSTILE) in report


def test_users_text_stays_text_in_a_spreadsheet(tmp_path):
    notes = ["=1+1", "@SUM(A1)", "+cmd", "-2+3", "-2.5", "plain"]
    layer = features(XY, z=Z, **{"=note": notes * 10})
    tools.run("decluster", INPUT=layer, OUTPUT=tmp_path / "w.csv")
    found = [row["'=note"] for row in harness.read_csv(tmp_path / "w.csv")[:6]]
    assert found == ["'=1+1", "'@SUM(A1)", "'+cmd", "'-2+3", "-2.5", "plain"]


def loaded(key, names, **parameters):
    """The layers as Processing loads them when a run ends, from the top of the project down."""
    harness.start()
    context, project = core.QgsProcessingContext(), core.QgsProject()
    context.setProject(project)
    outputs = {
        n: core.QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project) for n in names
    }
    tools.run(key, context=context, **parameters, **outputs)
    for source, details in context.layersToLoadOnCompletion().items():
        layer = core.QgsProcessingUtils.mapLayerFromString(source, context)
        details.setOutputLayerName(layer)
        project.addMapLayer(context.temporaryLayerStore().takeMapLayer(layer))
        details.postProcessor().postProcessLayer(layer, context, harness.Log())
    return project, [node.layer() for node in project.layerTreeRoot().findLayers()]


def test_layers_load_named_stacked_and_styled_for_skewed_values():
    names = ["OUTPUT_UNCERTAINTY", "OUTPUT_METRICS", "OUTPUT", "OUTPUT_LOWER"]
    layer = features(XY, z=np.exp(2 * Z - 16))
    _project, layers = loaded("ordinarykriging", names, INPUT=layer, TRANSFORM="log", CELL_SIZE=20)
    assert [one.name() for one in layers] == [
        "z prediction",
        "z uncertainty",
        "z lower bound",
        "z validation table",
    ]
    items = layers[0].renderer().shader().rasterShaderFunction().colorRampItemList()
    shares = np.histogram(raster(layers[0].source()).cells, [item.value for item in items])[0]
    assert shares.max() < 0.35 * shares.sum()
    lightness = [np.dot([0.3, 0.59, 0.11], item.color.getRgb()[:3]) for item in items]
    assert lightness == sorted(lightness)


@tools.every_algorithm
def test_every_usual_layer_loads(key):
    names = [
        n
        for n, path in tools.files(key, Path(), usual=True).items()
        if path.endswith((".tif", ".gpkg"))
    ]
    _project, layers = loaded(key, names, INPUT=tools.layer(key=key), CELL_SIZE=100)
    assert len(layers) == len(names)
    assert all(layer.isValid() for layer in layers)
    assert key in ("zones", "interpolatefields") or all(one.name()[:2] == "z " for one in layers)


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson", "xlsx"])
def test_vector_formats_keep_every_row_in_order(ending, tmp_path):
    outputs = {name: tmp_path / f"{name}.{ending}" for name in ("OUTPUT_POINTS", "OUTPUT_METRICS")}
    targets = features([XY[9], None, XY[1], XY[5]], fid=["a", "b", "c", "d"])
    results = tools.run("ordinarykriging", INPUT=tools.layer(), TARGETS=targets, **outputs)
    assert [row["in_fid"] for row in results.rows("OUTPUT_POINTS")] == ["a", "b", "c", "d"]
    assert results.column("OUTPUT_METRICS", "n").tolist() == [60, 60]
