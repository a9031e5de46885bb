"""A file of several layers keeps every one that is not the output's own."""

import sqlite3
from contextlib import closing

import harness
import numpy as np
import pytest
import tools
from harness import RefusedError, contents, raster
from numpy.testing import assert_allclose
from osgeo import gdal
from qgis import core

XY, Z = tools.survey()
CELLS = np.arange(12.0).reshape(3, 4)


def project_file(path):
    """Samples, parcels and, in a GeoPackage, a raster."""
    samples = harness.save(tools.layer(), path.with_name("source.geojson"))
    options = ["SPATIALITE=YES"] if path.suffix == ".sqlite" else []
    gdal.VectorTranslate(str(path), samples, layerName="samples", datasetCreationOptions=options)
    gdal.VectorTranslate(str(path), samples, layerName="parcels", accessMode="update")
    if path.suffix == ".gpkg":
        dem = harness.write_raster(path.with_name("dem.tif"), CELLS, 180_000, 332_000, 250)
        options = ["RASTER_TABLE=dem", "APPEND_SUBDATASET=YES"]
        gdal.Translate(str(path), dem, outputType=gdal.GDT_Float32, creationOptions=options)
    return f"{path}|layername=samples"


def query(path, statement):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(statement).fetchall()


def listed(path):
    names = query(path, "SELECT table_name FROM gpkg_contents")
    return sorted(name for (name,) in names if name != "layer_styles")


def assert_untouched(path):
    for table in ("samples", "parcels"):
        assert_allclose(np.ravel(query(path, f"SELECT z FROM {table}")), Z)
    assert query(path, "PRAGMA integrity_check") == [("ok",)]
    assert query(path, "PRAGMA foreign_key_check") == []
    if path.suffix == ".gpkg":
        assert_allclose(raster(f"GPKG:{path}:dem").cells, CELLS)


@pytest.mark.parametrize("key", tools.ONE_OF_EACH_KIND)
def test_every_output_joins_a_geopackage_and_replaces_only_itself(key, tmp_path):
    path = tmp_path / "project.gpkg"
    source = project_file(path)
    source = tools.layer(key=key) if key == "classkriging" else source
    files = tools.files(key, tmp_path)
    names = [n for n, file in files.items() if file.endswith((".tif", ".gpkg"))]
    names = [
        name for name in names if not name.endswith(("REALIZATIONS", "PROBABILITIES", "PARAMETERS"))
    ]
    extras = {"SPEED_FIELD": "z", "TARGETS": source, "THRESHOLD": 8, "CELL_SIZE": 200}
    extras |= {"METHOD": "polygonal"} if key == "decluster" else {}
    seen = []
    for _ in range(2):
        results = tools.run(key, INPUT=source, **extras, **dict.fromkeys(names, path))
        seen.append(listed(path))
    written = [name for name in names if results.get(name)]
    assert seen[0] == seen[1]
    assert len(seen[0]) == 3 + len(written) == 3 + len({results[name] for name in written})
    for name in written:
        assert isinstance(results.layer(name), core.QgsRasterLayer) == files[name].endswith(".tif")
        assert results.layer(name).isValid()
    assert_untouched(path)


@pytest.mark.parametrize("crs", ["EPSG:28992", "EPSG:32631", "PROJ:+proj=tmerc +lon_0=7.3", ""])
def test_a_raster_in_a_geopackage_is_the_new_map_whole(crs, tmp_path):
    path, layer = tmp_path / "project.gpkg", harness.features(XY, crs, z=Z)
    project_file(path)
    for size in (2, 40):
        inside, alone = (
            raster(tools.run("idw", INPUT=layer, CELL_SIZE=size, OUTPUT=file)["OUTPUT"])
            for file in (path, tmp_path / "alone.tif")
        )
        assert_allclose(inside.cells, alone.cells)
        assert_allclose(inside.placement, alone.placement)
    assert inside.metadata["KRIGBOX_CELL_SIZE"] == "40.0"
    if crs:
        assert_allclose(harness.reproject(XY, inside.wkt, alone.wkt), XY)
    assert_untouched(path)


def test_rasters_and_tables_share_a_new_geopackage(tmp_path):
    path = tmp_path / "new.gpkg"
    scores = f"ogr:dbname='{path}' table=\"scores\""
    outputs = {"OUTPUT": path, "OUTPUT_UNCERTAINTY": path, "OUTPUT_METRICS": scores}
    results = tools.run("ordinarykriging", INPUT=tools.layer(), CELL_SIZE=100, **outputs)
    assert listed(path) == ["new", "new_uncertainty", "scores"]
    assert raster(results["OUTPUT_UNCERTAINTY"]).cells.max() < raster(results["OUTPUT"]).cells.min()


def test_spatialite_keeps_its_other_layers(tmp_path):
    path = tmp_path / "project.sqlite"
    source = project_file(path)
    for _ in range(2):
        results = tools.run("idw", INPUT=source, OUTPUT_VALIDATION=path, OUTPUT_METRICS=path)
    assert len(results.rows("OUTPUT_VALIDATION")) == 60
    assert results.column("OUTPUT_METRICS", "n").tolist() == [60, 60]
    assert_untouched(path)


def test_layers_are_added_together_or_not_at_all(tmp_path):
    path = tmp_path / "project.gpkg"
    source = project_file(path)
    with closing(sqlite3.connect(path)) as connection:
        connection.execute(
            "CREATE TRIGGER veto BEFORE INSERT ON gpkg_contents "
            "WHEN NEW.table_name LIKE '%_validation' BEGIN SELECT RAISE(ABORT, 'vetoed'); END"
        )
    (tmp_path / "sd.tif").write_text("old")
    outputs = dict.fromkeys(("OUTPUT", "OUTPUT_VALIDATION"), path)
    with pytest.raises(RefusedError, match=r"vetoed.*results are kept in"):
        tools.run("idw", INPUT=source, OUTPUT_UNCERTAINTY=tmp_path / "sd.tif", **outputs)
    assert listed(path) == ["dem", "parcels", "samples"]
    assert (tmp_path / "sd.tif").read_text() == "old"
    assert_untouched(path)


@pytest.mark.parametrize("ending", ["xlsx", "ods", "kml"])
def test_any_other_file_of_several_layers_is_refused(ending, tmp_path):
    path, samples = tmp_path / f"book.{ending}", harness.save(tools.layer(), tmp_path / "s.gpkg")
    gdal.VectorTranslate(samples, samples, layerName="costs", accessMode="update")
    gdal.VectorTranslate(str(path), samples)
    before = contents(tmp_path)
    with pytest.raises(RefusedError, match=r"other layers or sheets.*costs.*GeoPackage"):
        tools.run("idw", INPUT=tools.layer(), OUTPUT_METRICS=path)
    assert {name: contents(tmp_path)[name] for name in before} == before


def test_a_workbook_of_an_earlier_run_is_replaced(tmp_path):
    for count in (60, 40):
        results = tools.run("idw", INPUT=tools.layer(count), OUTPUT_METRICS=tmp_path / "m.xlsx")
    assert results.column("OUTPUT_METRICS", "n").tolist() == [40, 40]


def test_an_output_never_takes_the_layer_of_another(tmp_path):
    path, given = tmp_path / "p.gpkg", {"INPUT": tools.layer(), "CELL_SIZE": 100}
    first = raster(tools.run("idw", OUTPUT=path, **given)["OUTPUT"]).cells
    for _ in range(2):
        tools.run("idw", OUTPUT_UNCERTAINTY=path, **given)
    assert listed(path) == ["p", "p_uncertainty"]
    assert_allclose(raster(f"GPKG:{path}:p").cells, first)


def test_each_step_of_a_model_keeps_its_own_layer(tmp_path):
    harness.start()
    model, source = (
        core.QgsProcessingModelAlgorithm("two maps"),
        core.QgsProcessingModelChildParameterSource,
    )
    samples = harness.save(harness.features(XY, a=Z, b=Z + 100), tmp_path / "samples.geojson")
    for field in "ab":
        step, output = (
            core.QgsProcessingModelChildAlgorithm("krigbox:idw"),
            core.QgsProcessingModelOutput("map"),
        )
        step.setChildId(field)
        for name, value in {"INPUT": samples, "FIELD": field, "CELL_SIZE": 100}.items():
            step.addParameterSources(name, [source.fromStaticValue(value)])
        output.setChildId(field)
        output.setChildOutputName("OUTPUT")
        step.setModelOutputs({"map": output})
        model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    names = [one.name() for one in model.destinationParameterDefinitions()]
    for _ in range(2):
        given = dict.fromkeys(names, str(tmp_path / "maps.gpkg"))
        results = model.run(given, core.QgsProcessingContext(), harness.Log())[0]
    assert len(listed(tmp_path / "maps.gpkg")) == 2
    low, high = sorted((raster(results[name]).cells for name in names), key=np.max)
    assert_allclose(high, low + 100, 1e-6)


def test_layers_that_name_only_their_file_keep_showing_their_own_table(tmp_path):
    path, context, project = (
        tmp_path / "project.gpkg",
        core.QgsProcessingContext(),
        core.QgsProject(),
    )
    context.setProject(project)
    project_file(path)
    dem = project.addMapLayer(core.QgsRasterLayer(str(path), "dem"))
    given = {"INPUT": tools.layer(40), "CELL_SIZE": 100, "context": context}
    tools.run("idw", OUTPUT=path, OUTPUT_VALIDATION=f"{path}|layername=samples", **given)
    for shown in (dem, core.QgsRasterLayer(dem.source())):
        assert shown.dataProvider().sample(core.QgsPointXY(180_300, 331_900), 1) == (1, True)
    assert core.QgsVectorLayer(str(path)).featureCount() == 40


def test_a_raster_with_a_title_is_not_replaced_by_its_own_map(tmp_path):
    path, dem = (
        str(tmp_path / "dem.gpkg"),
        harness.write_raster(tmp_path / "d.tif", CELLS, 180_000, 332_000, 400),
    )
    gdal.Translate(
        path, dem, outputType=gdal.GDT_Float32, creationOptions=["RASTER_IDENTIFIER=Heights"]
    )
    with pytest.raises(RefusedError, match="would replace"):
        tools.run("universalkriging", INPUT=tools.layer(), COVARIATES=[path], OUTPUT=path)


@pytest.mark.parametrize(
    ("output", "name", "message"),
    [
        ("OUTPUT_REPORT", "p.gpkg", "holds other layers"),
        ("OUTPUT", "p.gpkg|layername=a:b", "cannot be called"),
        ("OUTPUT_METRICS", "p.gpkg|layername=gpkg_scores", "cannot be called"),
        ("OUTPUT_METRICS", "scores.fgb", "FlatGeobuf drops"),
    ],
)
def test_what_cannot_be_written_is_refused_before_the_work(output, name, message, tmp_path):
    harness.save(tools.layer(), tmp_path / "p.gpkg")
    progress, log = [], harness.Log()
    log.progressChanged.connect(progress.append)
    with pytest.raises(RefusedError, match=message):
        tools.run("idw", INPUT=tools.layer(), log=log, **{output: tmp_path / name})
    assert progress == []


@pytest.mark.parametrize("name", ["P.GPKG", "my maps 2.0.gpkg"])
def test_a_shared_raster_opens_whatever_its_file_is_called(name, tmp_path):
    outputs = dict.fromkeys(("OUTPUT", "OUTPUT_METRICS"), tmp_path / name)
    results = tools.run("idw", INPUT=tools.layer(), CELL_SIZE=100, **outputs)
    assert core.QgsRasterLayer(results["OUTPUT"]).isValid()
