"""Each warning of field data names its cause, and its remedy ends it."""

import harness
import numpy as np
import pytest
import surveys
import tools
from osgeo import gdal
from qgis import core

XY, Z = tools.survey(100)
SCORES = (Z - Z.mean()) / Z.std()
SMOOTH = surveys.ground("smooth", 0)(XY - XY.min(axis=0))
DEGREES = harness.reproject(XY, "EPSG:28992", "EPSG:4326")


@pytest.fixture
def warned(tmp_path):
    def run(key="ordinarykriging", xy=XY, crs="EPSG:28992", z=Z, columns=None, **settings):
        layer = harness.features(xy, crs, z=z, **(columns or {}))
        rasters = {name: tmp_path / f"{name}.tif" for name in ("OUTPUT", "OUTPUT_UNCERTAINTY")}
        size = (
            {}
            if "TEMPLATE" in settings
            else {"CELL_SIZE": np.ptp(np.array(xy, float), axis=0).max() / 30}
        )
        return tools.run(key, **{"INPUT": layer, **size, **rasters, **settings}).warnings

    return run


@pytest.mark.parametrize("whole", [1, 100])
def test_shares_beyond_the_whole(warned, whole):
    settings = {
        "z": whole * np.clip(0.9 + (SMOOTH - np.median(SMOOTH)) / 4, 0.3, 1),
        "MODEL": "gaussian",
    }
    assert f"set MAXIMUM to {whole}." in warned(**settings)
    assert "MAXIMUM" not in warned(MAXIMUM=whole, **settings)


def test_class_codes_but_not_counts(warned):
    patch = np.linalg.norm(XY[:, None] - XY[:12], axis=2).argmin(axis=1)
    assert "look like class codes" in warned(z=np.array([11, 40, 23, 31])[patch % 4])
    counts = np.random.default_rng(0).poisson(np.exp(SCORES - 0.5))
    for z in (counts, (patch % 4 == 0) * 1, np.round(3 * SCORES)):
        assert "class codes" not in warned(z=z)


@pytest.mark.parametrize("period", [360, 180])
def test_directions(warned, period):
    turn = period / 9 * (SMOOTH - SMOOTH.mean()) / SMOOTH.std()
    assert f"{period} degrees wrap round" in warned(z=turn % period)
    assert "directions" not in warned(z=period * (SMOOTH - SMOOTH.min()) / np.ptp(SMOOTH))


@pytest.mark.parametrize(
    ("name", "dates"),
    [
        ("read", ["2012-04-01", "2019-04-03"]),
        ("on", ["1.4.2012", "3.4.2019"]),
        ("year", [2012, 2019]),
    ],
)
def test_stations_with_several_dates(warned, name, dates):
    twice = {"xy": np.repeat(XY, 2, axis=0), "z": np.repeat(Z, 2)}
    assert f"different dates in '{name}'" in warned(columns={name: dates * 100}, **twice)
    assert "dates" not in warned(columns={name: np.repeat(dates, 100)}, **twice)


@pytest.mark.parametrize(("xy", "crs"), [(XY, "EPSG:28992"), (DEGREES, "EPSG:4326")])
def test_a_row_of_totals_is_skipped(xy, crs):
    table = harness.features(np.r_[xy, [xy.sum(axis=0)]], crs, z=np.r_[Z, Z.sum()])
    found, clean = (tools.run("idw", INPUT=one) for one in (table, harness.features(xy, crs, z=Z)))
    assert "row of totals is skipped (feature 101" in found.warnings
    assert found["RMSE"] == clean["RMSE"]


def test_a_total_at_a_real_place_is_only_named(warned):
    assert "sum of all the others (feature 100" in warned(z=np.r_[Z[:-1], Z[:-1].sum()])


def test_coordinates_cut_short(warned):
    some = np.r_[XY[:-2], XY[-2:] // 1000]
    assert "2 point(s) have coordinates that a thousands separator" in warned(xy=some)
    written = {"east": [f"{x:,.1f}" for x in XY[:, 0]]}
    assert "thousands separator" in warned(xy=XY / 1000, columns=written)
    assert "thousands" not in warned(xy=XY - XY.min(axis=0), crs="")


def test_degrees_under_a_projected_crs(warned):
    for crs in ("EPSG:3857", "EPSG:32631"):
        assert "look like degrees" in warned(xy=DEGREES, crs=crs)


def test_a_far_extent_in_degrees(warned):
    settings = {"xy": DEGREES, "crs": "EPSG:4326"}
    (west, south), (east, north) = DEGREES.min(axis=0), DEGREES.max(axis=0)
    assert "x and y swapped" in warned(EXTENT=f"{south},{north},{west},{east}", **settings)
    assert "Check the extent" in warned(EXTENT=f"{west + 1},{east + 1},{south},{north}", **settings)
    assert "far from" not in warned(EXTENT=f"{west},{east},{south},{north}", **settings)


@pytest.mark.parametrize(
    "placement", [(180_000, 40, 9, 332_000, 9, -40), (180_000, 50, 0, 331_000, 0, 50)]
)
def test_a_template_that_is_not_north_up(warned, placement, tmp_path):
    path = harness.write_raster(tmp_path / "turned.tif", np.ones((20, 20)), 0, 0, 1)
    gdal.Open(path, gdal.GA_Update).SetGeoTransform(placement)
    assert "rotated or lies south up" in warned(TEMPLATE=path)
    gdal.Warp(str(tmp_path / "warped.tif"), path, dstSRS="EPSG:28992")
    assert "rotated" not in warned(TEMPLATE=tmp_path / "warped.tif")


@pytest.mark.parametrize(
    ("key", "name", "wrong", "right"),
    [
        ("ordinarykriging", "PRACTICAL_RANGE", 0.01, 700),
        ("ordinarykriging", "PRACTICAL_RANGE", 700_000, 700),
        ("ordinarykriging", "RADIUS", 20, 400),
        ("ordinarykriging", "VARIOGRAM", "1 exponential(0.003)", "1 exponential(250)"),
        ("gaussianprocess", "SCALE_X", 0.003, 250),
        ("grnn", "BANDWIDTH", 0.001, 80),
    ],
)
def test_a_distance_in_the_wrong_unit(warned, key, name, wrong, right):
    told, quiet = (warned(key, DEGREES, "EPSG:4326", **{name: value}) for value in (wrong, right))
    assert f"{name} is " in told
    assert "It is in metres, although the layer is in degrees" in told
    assert "no spatial structure" not in told
    assert "It is in" not in quiet


def covariate(folder, cells):
    return harness.write_raster(folder / "height.tif", cells, 180_000, 332_000, 25)


@pytest.mark.parametrize("under_samples", [False, True])
def test_an_undeclared_code_in_a_covariate(warned, under_samples, tmp_path):
    cells = np.random.default_rng(0).uniform(10, 50, (40, 40))
    cells[:, -3:] = -32768
    kept = (XY[:, 0] < 180_900) | under_samples
    layer = core.QgsRasterLayer(covariate(tmp_path, cells), "height")
    settings = {"xy": XY[kept], "z": Z[kept], "COVARIATES": [layer], "EXTENT": layer}
    assert "'height' holds -32768" in warned("universalkriging", **settings)
    layer.dataProvider().setUserNoDataValue(1, [core.QgsRasterRange(-32768, -32768)])
    assert "-32768" not in warned("universalkriging", **settings)


def test_a_covariate_beyond_its_range(warned, tmp_path):
    cells = np.tile(np.r_[np.arange(30.0), np.full(10, 900)], (40, 1))
    settings = {"COVARIATES": [covariate(tmp_path, cells)], "TEMPLATE": tmp_path / "height.tif"}
    low = XY[:, 0] < 180_740
    told = warned("regressionkriging", xy=XY[low], z=Z[low], **settings)
    assert "% of the map, the covariate 'height' lies well beyond its range" in told
    assert int(told.partition("% of the map, the cov")[0].split()[-1]) == pytest.approx(25, abs=1)
    assert "beyond its range" not in warned("regressionkriging", **settings)


def test_under_neighbours_the_range_is_theirs(warned, tmp_path):
    cells = np.random.default_rng(0).uniform(0, 10, (40, 40))
    cells[:, :8] = cells[4:14, 28:38] = 900
    kept = np.abs(XY - [180_825, 331_775]).max(axis=1) > 130
    settings = {"xy": XY[kept], "z": Z[kept], "COVARIATES": [covariate(tmp_path, cells)]}
    assert "range at the nearest samples" in warned("universalkriging", NEIGHBOURS=12, **settings)
    assert "beyond its range" not in warned("universalkriging", **settings)


def test_a_standard_deviation_of_many_times_the_value(warned):
    assert "OUTPUT_TRANSFORMED_SD" in warned(z=np.exp(3 * SCORES), TRANSFORM="log")
    assert "OUTPUT_TRANSFORMED_SD" not in warned(z=np.exp(SCORES), TRANSFORM="log")


def test_lines_are_sent_to_their_vertices():
    lines = harness.features(["LineString(0 0, 1 1)"], kind="LineString", z=[1.0])
    with pytest.raises(harness.RefusedError, match="Extract vertices"):
        tools.run("ordinarykriging", INPUT=lines)
