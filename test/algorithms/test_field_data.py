"""Field data in real runs: the map's own error, awkward values, and their options."""

import re

import harness
import numpy as np
import pytest
import surveys
import tools
from numpy.testing import assert_allclose
from osgeo import gdal
from scipy.spatial import ConvexHull

ORIGIN = np.array([180_000.0, 331_000.0])
GRID = {"EXTENT": "180000,181000,331000,332000", "CELL_SIZE": 25}
MODEL = "0.1 nugget + 1 exponential(250)"
XY, Z = tools.survey()


def layer_of(made):
    return harness.features(made.samples.coordinates + ORIGIN, z=made.samples.values)


def mapped(folder, key="ordinarykriging", output="OUTPUT", **settings):
    given = {"VALIDATION": "none", **GRID, **settings, output: folder / "map.tif"}
    results = tools.run(key, **given)
    return harness.raster(results[output]).cells.ravel(), results


def test_the_map_row_is_the_true_error_and_comes_last(tmp_path):
    made = surveys.survey("lines", "layered", 3)
    truth = harness.features(surveys.CELLS + ORIGIN, z=made.truth)
    scored = {"TARGETS": truth, "TARGET_FIELD": "z", "OUTPUT_METRICS": "memory:"}
    report = tmp_path / "report.html"
    results = harness.run(
        "ordinarykriging", INPUT=layer_of(made), FIELD="z", OUTPUT_REPORT=report, **GRID, **scored
    )
    loo, true, ours = results.rows("OUTPUT_METRICS")
    assert [row["validation"] for row in (loo, true, ours)] == ["loo", "targets", "map"]
    assert (results["RMSE"], results["MAP_RMSE"], results["MAP_R2"]) == (
        loo["rmse"],
        ours["rmse"],
        ours["r2"],
    )
    assert loo["rmse"] / true["rmse"] < 0.4 < 0.6 < ours["rmse"] / true["rmse"] < 1.7
    assert "flatters the map" in results.facts
    assert "flatters the map" in report.read_text("utf-8")


def test_the_map_row_follows_the_ground_that_is_mapped():
    layer = layer_of(surveys.survey("lines", "layered", 3))
    settings = {"INPUT": layer, "FIELD": "z", "VARIOGRAM": MODEL}
    near, usual, wide = (
        harness.run("ordinarykriging", **settings, **more)["MAP_RMSE"]
        for more in ({"MAX_DISTANCE": 10}, {}, {"EXTENT": "179500,181500,330500,332500"})
    )
    assert 1.3 * near < usual < wide / 1.2


@tools.every_interpolator
def test_every_interpolator_has_the_map_row(key):
    made = surveys.survey("clusters")
    made.samples = made.samples.take(slice(96))
    results = tools.run(key, INPUT=layer_of(made), FOLDS=3, OUTPUT_METRICS="memory:")
    first, last = results.rows("OUTPUT_METRICS")
    assert (last["validation"], last["n"], last["rmse"]) == ("map", 96, results["MAP_RMSE"])
    assert last["rmse"] > 1.1 * first["rmse"]


def test_methods_are_ranked_at_the_maps_distances():
    layer = layer_of(surveys.survey("clusters"))
    results = tools.run("comparemethods", INPUT=layer, METHODS="grnn,idw", OUTPUT_METRICS="memory:")
    rows = results.rows("OUTPUT_METRICS")
    assert [row["validation"] for row in rows] == ["kfold", "kfold", "map", "map"]
    assert (results["BEST_METHOD"], results["MAP_RMSE"]) == (rows[2]["method"], rows[2]["rmse"])


@pytest.mark.parametrize("jitter", [0.01, 0.2])
def test_stations_listed_thrice_are_replicates_in_any_order(jitter, tmp_path):
    rng = np.random.default_rng(0)
    xy = np.repeat(XY, 3, axis=0) + rng.uniform(-jitter, jitter, (180, 2))
    z = np.repeat(Z, 3) + np.tile([-0.1, 0, 0.1], 60)
    cells, results = mapped(tmp_path, INPUT=harness.features(xy, z=z))
    assert "merged into 60 sample(s)" in results.facts
    assert_allclose(cells, mapped(tmp_path, INPUT=tools.layer())[0], atol=0.02)
    assert_allclose(cells, mapped(tmp_path, INPUT=harness.features(xy[::-1], z=z[::-1]))[0], 1e-6)


def test_chance_neighbours_and_dense_lines_are_not_replicates():
    scattered = np.random.default_rng(0).uniform(0, 1000, (5000, 2))
    for xy in (scattered, surveys.survey("lines").samples.coordinates):
        layer = harness.features(xy + ORIGIN, z=np.sin(xy[:, 0] / 99))
        assert "merged" not in tools.run("variogram", INPUT=layer, VARIOGRAM=MODEL).facts


def slipped():
    return harness.features(XY, z=np.r_[Z[:9], 10 * Z[9], Z[10:]])


@tools.every_interpolator
def test_an_outlier_is_named_and_spoils_only_its_own_ground(key, tmp_path):
    cells, results = mapped(tmp_path, key, INPUT=slipped(), CELL_SIZE=50)
    without = harness.features(np.delete(XY, 9, 0), z=np.delete(Z, 9))
    expected = mapped(tmp_path, key, INPUT=without, CELL_SIZE=50)[0]
    centres = harness.raster(results["OUTPUT"]).centres
    own = np.linalg.norm(centres[:, None] - XY, axis=2).argmin(axis=1) == 9
    assert "outliers, which nothing around them supports (feature 10:" in results.warnings
    assert_allclose(cells[~own], expected[~own], rtol=1e-5)
    assert (cells - expected)[own].min() > 0


def test_outliers_can_be_kept_or_removed_and_a_given_model_keeps_them(tmp_path):
    given = {
        "INPUT": slipped(),
        "VARIOGRAM": MODEL,
        "OUTPUT_VALIDATION": "memory:",
        "VALIDATION": "loo",
    }
    (named, told), (kept, quiet), (removed, cut) = (
        mapped(tmp_path, OUTLIERS=rule, **given) for rule in ("auto", "keep", "remove")
    )
    assert_allclose(named, kept)
    assert removed.max() < Z.max() + 0.5 < kept.max()
    assert "outliers" in told.warnings
    assert "outliers" not in quiet.warnings
    for results in (told, quiet, cut):
        assert list(np.flatnonzero(results.column("OUTPUT_VALIDATION", "outlier"))) == [9]
    assert list(np.flatnonzero(np.isnan(cut.column("OUTPUT_VALIDATION", "predicted")))) == [9]


LOW, HIGH = np.quantile(Z, [0.4, 0.9]).round(2)
REPORTED = [f"<{LOW}" if z < LOW else f">{HIGH}" if z > HIGH else f"{z:.4f}" for z in Z]


@pytest.mark.parametrize("rule", ["half", "censored"])
def test_a_flag_field_equals_the_signs_in_the_text(rule, tmp_path):
    below = np.resize(["<", "U", "nd", "1", "TRUE"], 60)
    flags = np.where(Z < LOW, below, np.where(Z > HIGH, ">", np.resize(["", "J", "0"], 60)))
    layer = harness.features(XY, z=REPORTED, limit=np.clip(Z, LOW, HIGH), flag=flags)
    settings = {"INPUT": layer, "BELOW_LIMIT": rule}
    flagged = mapped(tmp_path, FIELD="limit", CENSORED_FIELD="flag", **settings)[0]
    assert_allclose(flagged, mapped(tmp_path, **settings)[0], rtol=1e-6)
    with pytest.raises(harness.RefusedError, match="no known detection flag"):
        mapped(tmp_path, FIELD="limit", CENSORED_FIELD="limit", **settings)


#: Their main outputs are ranks, weights or scores, or need only the side of a limit.
NO_VALUES_OF_THE_FIELD = {
    "debias",
    "nextsamples",
    "comparemethods",
    "decluster",
    "som",
    "indicatorkriging",
}


@pytest.mark.parametrize("key", sorted(NO_VALUES_OF_THE_FIELD))
def test_censored_values_are_taken_and_told(key):
    results = tools.run(key, INPUT=harness.features(XY, z=REPORTED), BELOW_LIMIT="censored")
    assert "censored" in results.facts


@pytest.mark.parametrize("key", sorted(set(tools.OF_QUANTITIES) - NO_VALUES_OF_THE_FIELD))
def test_censored_values_come_closer_than_their_limits(key, tmp_path):
    truth = tools.fingerprint(key, tmp_path, INPUT=tools.layer())[0]
    errors = [
        np.abs(
            tools.fingerprint(
                key, tmp_path, INPUT=harness.features(XY, z=REPORTED), BELOW_LIMIT=rule
            )[0][: len(truth)]
            - truth
        ).mean()
        for rule in ("censored", "half")
    ]
    assert errors[0] < errors[1] / 2


@pytest.mark.parametrize(
    "key", ["ordinarykriging", "idw", "regressionkriging", "gaussiansimulation"]
)
def test_a_cell_does_not_take_the_nugget_of_a_sample_at_its_centre(key, tmp_path):
    xy = surveys.CELLS[::37] + ORIGIN
    layer = harness.features(xy, z=np.random.default_rng(0).normal(xy[:, 0] / 300, 1))
    settings = {"INPUT": layer, "NUGGET": 0.5, "TARGETS": layer, "OUTPUT_POINTS": "memory:"}
    sd, results = mapped(tmp_path, key, "OUTPUT_UNCERTAINTY", **settings)
    assert sd[::37].mean() > 0.7 * np.median(sd)
    assert_allclose(
        results.column("OUTPUT_POINTS", "predicted"), results.column("OUTPUT_POINTS", "z")
    )
    assert results.column("OUTPUT_POINTS", "sd").max() < 1e-6


@pytest.mark.parametrize("key", ["ordinarykriging", "gaussiansimulation"])
def test_small_differences_on_a_large_constant_survive(key, tmp_path):
    small, results = mapped(tmp_path, key, INPUT=harness.features(XY, z=Z / 100))
    assert gdal.Info(results["OUTPUT"], format="json")["bands"][0]["type"] == "Float32"
    large = mapped(tmp_path, key, INPUT=harness.features(XY, z=Z / 100 + 981_234))[0]
    assert_allclose(large - 981_234, small, atol=2e-5)


def test_a_format_without_double_precision_says_so(tmp_path):
    layer = harness.features(XY, z=Z / 100 + 981_234)
    results = tools.run("idw", INPUT=layer, VALIDATION="none", OUTPUT=tmp_path / "a.gpkg", **GRID)
    assert "rounds them to seven digits" in results.warnings


def test_areas_in_web_mercator_are_on_the_ground():
    north = harness.reproject([[10.0, 63.0]], "EPSG:4326", "EPSG:3857")[0].round()
    xy = north + 2.2 * (XY - ORIGIN)
    corners = north + 2200 * np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    x, y = harness.reproject(corners, "EPSG:3857", "EPSG:3035").T  # which keeps areas
    true = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
    mask = harness.features([harness.box(*corners[0], *corners[2])], "EPSG:3857", "Polygon")
    settings = {"INPUT": harness.features(xy, "EPSG:3857", z=Z), "MASK": mask}
    drawn = tools.run(
        "gaussiansimulation", THRESHOLD=-99, CELL_SIZE=220, VALIDATION="none", **settings
    )
    cells = tools.run("decluster", METHOD="polygonal", OUTPUT_CELLS="memory:", **settings)
    assert drawn["AREA_MEAN"] == pytest.approx(true, rel=1e-4)
    assert cells.column("OUTPUT_CELLS", "area").sum() == pytest.approx(true, rel=1e-4)
    assert "2.20 times those on the ground" in drawn.warnings


def test_two_distant_fields_get_cells_that_show_them(tmp_path):
    xy = np.r_[0.3 * (XY - ORIGIN), 0.3 * (XY - ORIGIN)[::-1] + [16_000, 12_000]] + ORIGIN
    settings = {"INPUT": harness.features(xy, z=np.r_[Z, Z[::-1]]), "MAX_DISTANCE": 50}
    results = tools.run("ordinarykriging", OUTPUT=tmp_path / "a.tif", **settings)
    found = harness.raster(results["OUTPUT"])
    assert "transect" not in results.warnings
    assert found.placement[1] <= 10
    known = found.centres[~np.isnan(found.cells.ravel())]
    assert 49 < np.linalg.norm(known[:, None] - xy, axis=2).min(axis=1).max() <= 50


def test_the_share_of_extrapolation_is_given_without_a_mask(tmp_path):
    square = np.r_[
        ORIGIN + 250 + (XY - ORIGIN) / 2,
        ORIGIN + 250 + 500 * np.array([[0, 0], [0, 1], [1, 0], [1, 1]]),
    ]
    facts = mapped(tmp_path, INPUT=harness.features(square, z=np.r_[Z, Z[:4]]))[1].facts
    assert int(facts.partition("% of the map lies outside")[0].split()[-1]) == pytest.approx(
        75, abs=2
    )


def test_all_touched_maps_every_cell_that_the_mask_meets(tmp_path):
    mask = harness.features([harness.box(180_120, 331_120, 180_180, 331_180)], kind="Polygon")
    counts = [
        np.isfinite(mapped(tmp_path, INPUT=tools.layer(), MASK=mask, ALL_TOUCHED=on)[0]).sum()
        for on in (False, True)
    ]
    assert counts == [4, 16]


def test_all_bands_equal_a_raster_for_each(tmp_path):
    rows, columns = np.indices((20, 20))
    files = [
        harness.write_raster(tmp_path / f"{n}.tif", cells, 180_000, 332_000, 50)
        for n, cells in enumerate([np.sin(rows), np.cos(columns)])
    ]
    gdal.Translate(str(tmp_path / "both.tif"), gdal.BuildVRT("", files, separate=True))
    settings = {"key": "universalkriging", "INPUT": tools.layer(), "VARIOGRAM": MODEL}
    both = {"COVARIATES": [str(tmp_path / "both.tif")], **settings}
    (first, warned), (every, quiet) = (
        mapped(tmp_path, ALL_BANDS=on, **both) for on in (False, True)
    )
    assert_allclose(first, mapped(tmp_path, COVARIATES=files[:1], **settings)[0])
    assert_allclose(every, mapped(tmp_path, COVARIATES=files, **settings)[0])
    assert "has 2 bands" in warned.warnings
    assert "bands" not in quiet.warnings


@pytest.mark.parametrize("key", ["ordinarykriging", "gaussiansimulation"])
def test_the_probability_below_is_the_rest(key, tmp_path):
    settings = {"INPUT": tools.layer(), "THRESHOLD": 8, "output": "OUTPUT_PROBABILITY"}
    (above, high), (below, low) = (
        mapped(tmp_path, key, PROBABILITY_OF=side, **settings) for side in ("above", "below")
    )
    assert_allclose(above + below, 1, atol=1e-6)
    assert key == "ordinarykriging" or high["AREA_MEAN"] + low["AREA_MEAN"] == pytest.approx(1e6)


def test_the_transformed_sd_is_that_of_the_transformed_values(tmp_path):
    layer = harness.features(XY, z=np.exp(Z), logs=Z)
    settings = {"INPUT": layer, "VARIOGRAM": MODEL}
    ours = mapped(tmp_path, output="OUTPUT_TRANSFORMED_SD", TRANSFORM="log", **settings)[0]
    assert_allclose(
        ours, mapped(tmp_path, output="OUTPUT_UNCERTAINTY", FIELD="logs", **settings)[0], 1e-5
    )


def test_a_blank_field_takes_the_value_from_z(tmp_path):
    heights = harness.features([f"PointZ({x} {y} {z})" for (x, y), z in zip(XY, Z)], kind="PointZ")
    assert_allclose(
        mapped(tmp_path, INPUT=heights, FIELD="")[0], mapped(tmp_path, INPUT=tools.layer())[0]
    )
    with pytest.raises(harness.RefusedError, match="FIELD is blank, and the points have no Z"):
        mapped(tmp_path, INPUT=tools.layer(), FIELD=None)


@pytest.mark.parametrize("count", [4, 8, 15])
def test_a_sparse_survey_has_its_true_share_of_extrapolation(count, tmp_path):
    xy = np.random.default_rng(count).uniform(0, 1000, (count, 2))
    layer = harness.features(xy + ORIGIN, z=xy[:, 0] + xy[:, 1] ** 2 / 500)
    told = mapped(tmp_path, INPUT=layer)[1]
    share = int(re.search(r"(\d+)% of the map lies outside", told.facts + told.warnings)[1])
    assert share == pytest.approx(100 - ConvexHull(xy).volume / 1e4, abs=3)
    clipped = mapped(tmp_path, INPUT=layer, CLIP_TO_SAMPLES=True)[1]
    assert "lies outside" not in clipped.facts + clipped.warnings


@pytest.mark.parametrize("field", ["ozone", "ppm_per_unit", "elev"])
def test_whole_numbers_of_a_quantity_are_no_class_codes(field, tmp_path):
    xy = np.random.default_rng(0).uniform(0, 1000, (300, 2))
    values = 40 + 5 * np.round(1.5 * surveys.ground("rolling", 1)(xy))
    layer = harness.features(xy + ORIGIN, **{field: values})
    assert "class codes" not in mapped(tmp_path, INPUT=layer, field=field)[1].warnings


@pytest.mark.parametrize("code", [0, 255])
def test_the_no_data_code_of_a_byte_raster_is_named(code, tmp_path):
    cells = 100 + 10 * surveys.ground("rough", 0)(surveys.CELLS).reshape(40, 40)
    cells[:12, :12] = code
    path = harness.write_raster(tmp_path / "cover.tif", cells, 180_000, 332_000, 25)
    results = mapped(tmp_path, "universalkriging", INPUT=tools.layer(), COVARIATES=[path])[1]
    assert f"holds {code}, which looks like a code" in results.warnings


def test_kriging_of_mostly_zeros_points_to_the_automatic_map(tmp_path):
    layer = harness.features(XY, z=np.maximum(Z - np.quantile(Z, 0.65), 0) ** 2)
    assert "Use 'Automatic interpolation'" in mapped(tmp_path, INPUT=layer)[1].warnings
    assert "one limit" not in mapped(tmp_path, "autointerpolate", INPUT=layer)[1].warnings
