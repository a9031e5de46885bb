"""Files are read and written as QGIS and GDAL do it."""

import harness
import numpy as np
import pytest
import tools
from harness import RefusedError, features, raster
from numpy.testing import assert_allclose
from osgeo import gdal, osr
from qgis import core

XY, Z = tools.survey()
harness.start()
PROVIDER = core.QgsApplication.processingRegistry().providerById("krigbox")


def corner_mask(crs="EPSG:28992"):
    corners = harness.reproject(
        [(180_000, 331_000), (181_000, 331_000), (180_000, 331_900)], "EPSG:28992", crs
    )
    ring = ", ".join(f"{x} {y}" for x, y in [*corners, corners[0]])
    return features([f"Polygon (({ring}))"], crs, "Polygon")


@pytest.mark.parametrize("crs", ["EPSG:28992", "EPSG:32631", "EPSG:4326"])
@pytest.mark.parametrize("ending", PROVIDER.supportedOutputRasterLayerExtensions())
def test_every_offered_raster_format_reads_back_whole(ending, crs, tmp_path):
    layer = features(harness.reproject(XY, "EPSG:28992", crs), crs, z=Z)
    given = {"INPUT": layer, "MASK": corner_mask(crs), "VALIDATION": "none"}
    plain, other = (
        raster(tools.run("idw", OUTPUT=tmp_path / f"map.{one}", **given)["OUTPUT"])
        for one in ("tif", ending)
    )
    assert np.isnan(plain.cells).any()
    assert_allclose(other.cells, plain.cells)
    assert_allclose(other.placement, plain.placement)
    assert_allclose(harness.reproject(plain.centres[:1], other.wkt, crs), plain.centres[:1])
    shown = core.QgsRasterLayer(str(tmp_path / f"map.{ending}"))
    block = shown.dataProvider().block(1, shown.extent(), shown.width(), shown.height())
    assert block.isNoData(0, shown.width() - 1)


@pytest.mark.parametrize("ending", ["xyz", "fits", "png"])
def test_a_format_that_loses_something_is_neither_offered_nor_written(ending, tmp_path):
    assert ending not in PROVIDER.supportedOutputRasterLayerExtensions()
    with pytest.raises(RefusedError, match=r"End the name in \.tif"):
        tools.run("idw", INPUT=tools.layer(), MASK=corner_mask(), OUTPUT=tmp_path / f"m.{ending}")
    assert not harness.contents(tmp_path)


@pytest.mark.parametrize("ending", PROVIDER.supportedOutputVectorLayerExtensions())
def test_every_offered_vector_format_keeps_rows_and_places(ending, tmp_path):
    results = tools.run("decluster", INPUT=tools.layer(), OUTPUT=tmp_path / f"w.{ending}")
    rows, layer = results.rows("OUTPUT"), results.layer("OUTPUT")
    assert_allclose(results.column("OUTPUT", "z"), Z)
    if layer.isSpatial():
        places = [tuple(row["geometry"].asPoint()) for row in rows]
        assert_allclose(harness.reproject(places, layer.crs().toWkt(), "EPSG:28992"), XY, 0, 0.5)
    else:
        assert_allclose([(float(row["X"]), float(row["Y"])) for row in rows], XY)


def test_a_geotiff_has_every_tile_compressed(tmp_path):
    given = {"INPUT": tools.layer(), "MASK": corner_mask(), "CELL_SIZE": 1, "NEIGHBOURS": 3}
    dataset = gdal.Open(tools.run("idw", OUTPUT=tmp_path / "map.tif", **given)["OUTPUT"])
    band = dataset.GetRasterBand(1)
    columns, rows = -(-np.array([band.XSize, band.YSize]) // band.GetBlockSize())
    assert np.isnan(raster(tmp_path / "map.tif").cells[:256, 768:]).all()
    for column, row in np.ndindex(columns, rows):
        assert int(band.GetMetadataItem(f"BLOCK_SIZE_{column}_{row}", "TIFF")) > 0
    assert dataset.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE") == "DEFLATE"


@pytest.mark.parametrize(("ending", "holder"), [("shp", "dbf"), ("csv", "csv")])
@pytest.mark.parametrize("encoding", ["windows-1252", "UTF-8"])
def test_the_chosen_encoding_is_used(ending, holder, encoding, tmp_path):
    output = core.QgsProcessingOutputLayerDefinition(str(tmp_path / f"w.{ending}"))
    output.createOptions = {"fileEncoding": encoding}
    tools.run("decluster", INPUT=features(XY, z=Z, place=["Mühle"] * 60), OUTPUT=output)
    assert "Mühle".encode(encoding) in (tmp_path / f"w.{holder}").read_bytes()


def test_a_name_without_an_extension_gets_the_default_one(tmp_path):
    names = {"OUTPUT": "map", "OUTPUT_METRICS": "scores", "OUTPUT_REPORT": "report"}
    outputs = {name: tmp_path / stem for name, stem in names.items()}
    results = tools.run("idw", INPUT=tools.layer(), CELL_SIZE=100, **outputs)
    expected = [tmp_path / name for name in ("map.tif", "scores.gpkg", "report.html")]
    assert [results[name] for name in names] == list(map(str, expected))
    assert set(tmp_path.iterdir()) == {*expected, tmp_path / "map.qml"}


@pytest.mark.parametrize("output", ["OUTPUT_POINTS", "OUTPUT_VALIDATION"])
def test_points_keep_their_heights(output, tmp_path):
    layer = features([f"PointZ ({x} {y} {i})" for i, (x, y) in enumerate(XY)], kind="PointZ", z=Z)
    given = {"INPUT": layer, "TARGETS": layer}
    rows = tools.run("idw", **given, **{output: tmp_path / "p.gpkg"}).rows(output)
    assert [row["geometry"].constGet().z() for row in rows] == list(range(60))
    tools.run("idw", **given, **{output: tmp_path / "p.csv"})
    table = harness.read_csv(tmp_path / "p.csv")
    assert_allclose([[float(r["POINT_" + a]) for a in "XYZ"] for r in table], np.c_[XY, range(60)])


RAMP = np.add.outer(np.arange(20.0), 3 * np.arange(20.0))
AT_SAMPLES = RAMP[
    ((332_500 - XY[:, 1]) // 100).astype(int), ((XY[:, 0] - 179_500) // 100).astype(int)
]


def follows(covariate, **more):
    """Kriging of values that are an exact function of the covariate."""
    layer = features(XY, z=2 * AT_SAMPLES + 1e-3 * Z)
    given = {"COVARIATES": [covariate], "TREND": "none", "OUTPUT_METRICS": "TEMPORARY_OUTPUT"}
    row = tools.run("universalkriging", INPUT=layer, **given, **more).rows("OUTPUT_METRICS")[0]
    assert row["rmse"] < 0.01
    return row["n"]


def test_a_covariate_follows_the_no_data_settings_of_its_layer(tmp_path):
    path = harness.write_raster(tmp_path / "ramp.tif", RAMP, 179_500, 332_500, 100)
    dataset = gdal.Open(path, gdal.GA_Update)
    dataset.GetRasterBand(1).SetNoDataValue(AT_SAMPLES[0])
    del dataset
    layer = core.QgsRasterLayer(path, "ramp")
    assert follows(layer) == np.sum(AT_SAMPLES[0] != AT_SAMPLES) < 60
    layer.dataProvider().setUseSourceNoDataValue(1, False)
    assert follows(layer) == 60
    layer.dataProvider().setUserNoDataValue(1, [core.QgsRasterRange(0, 30)])
    assert follows(layer) == np.sum(AT_SAMPLES > 30) < 60


def test_a_raster_placed_by_control_points_is_read(tmp_path):
    path = str(tmp_path / "scan.tif")
    dataset = gdal.GetDriverByName("GTiff").Create(path, 20, 20, 1, gdal.GDT_Float64)
    dataset.WriteRaster(0, 0, 20, 20, RAMP.tobytes())
    corners = [(0, 0), (20, 0), (0, 20), (20, 20)]
    reference = osr.SpatialReference()
    reference.ImportFromEPSG(28992)
    points = [gdal.GCP(179_500 + 100 * c, 332_500 - 100 * r, 0, c, r) for c, r in corners]
    dataset.SetGCPs(points, reference.ExportToWkt())
    del dataset
    assert follows(path) == 60


def test_an_extent_without_a_crs_is_in_that_of_the_samples_however_it_is_given(tmp_path):
    context, project = core.QgsProcessingContext(), core.QgsProject()
    project.setCrs(core.QgsCoordinateReferenceSystem("EPSG:4326"))
    context.setProject(project)
    typed = "180000,180500,331000,331400"
    for extent in (typed, core.QgsProperty.fromExpression(f"'{typed}'")):
        given = {"EXTENT": extent, "CELL_SIZE": 100, "OUTPUT": tmp_path / "map.tif"}
        found = raster(tools.run("idw", INPUT=tools.layer(), context=context, **given)["OUTPUT"])
        assert (found.placement, found.cells.shape) == ((180_000, 100, 0, 331_400, 0, -100), (4, 5))


@pytest.mark.parametrize("name", ["MASK", "TARGETS", "COVARIATES"])
def test_an_impossible_transform_is_reported(name, tmp_path):
    mars = "ESRI:104905"
    layers = {
        "MASK": features([harness.box(5, 50, 6, 52)], mars, "Polygon"),
        "TARGETS": features([(5.7, 51)], mars),
        "COVARIATES": [harness.write_raster(tmp_path / "mars.tif", RAMP, 5, 52, 0.1, mars)],
    }
    outputs = {"OUTPUT": tmp_path / "map.tif", "OUTPUT_POINTS": "TEMPORARY_OUTPUT"}
    given = {"TARGETS": tools.layer(), name: layers[name]}
    with pytest.raises(RefusedError, match=r"(?i)transform.*CRS"):
        tools.run("universalkriging", INPUT=tools.layer(), **given, **outputs)
