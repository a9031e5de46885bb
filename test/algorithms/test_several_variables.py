"""Cokriging, several fields, classes, directions, parcels and zones, as Processing runs them."""

from pathlib import Path

import datasets
import harness
import numpy as np
import pytest
import tools
from harness import RefusedError, box, features, raster
from numpy.testing import assert_allclose
from qgis import core

XY, Z = tools.survey()
HELPER = 3 * Z + np.random.default_rng(0).normal(0, 0.5, 60)
TARGETS = {"TARGETS": None, "OUTPUT_POINTS": "memory:", "VALIDATION": "none"}


def predicted(key, **given):
    results = harness.run(key, **{**TARGETS, "TARGETS": features(XY[:9] + 20), **given})
    return results.column("OUTPUT_POINTS", "predicted"), results


def test_secondary_values_come_from_blank_rows_or_another_layer_and_the_model_repeats():
    given = {"FIELD": "z", "SECONDARY_FIELDS": "b"}
    layer = features(XY, z=[*Z[:30], *[None] * 30], b=HELPER)
    together, results = predicted("cokriging", INPUT=layer, **given)
    assert "z * b" in results["FITTED_COREGIONALIZATION"]
    given["COREGIONALIZATION"] = results["FITTED_COREGIONALIZATION"]
    other = features(harness.reproject(XY, "EPSG:28992", "EPSG:4289"), "EPSG:4289", b=HELPER)
    apart = predicted(
        "cokriging", INPUT=features(XY[:30], z=Z[:30]), SECONDARY_INPUT=other, **given
    )
    assert_allclose(apart[0], together, rtol=1e-5)


@pytest.mark.parametrize(
    ("key", "given", "message"),
    [
        ("cokriging", {}, "SECONDARY_FIELDS is blank"),
        ("cokriging", {"SECONDARY_FIELDS": "z"}, "is the value field"),
        ("cokriging", {"SECONDARY_FIELDS": "b, c"}, "Secondary field 'c'.*no field"),
        ("indicatorkriging", {"THRESHOLDS": "7,5; 8,5"}, "decimal points"),
        ("classkriging", {"FIELD": "one"}, "only one class"),
        ("directionkriging", {"FIELD": "wild"}, "beyond 360.*feature 1: 999.*MISSING_VALUE"),
        ("directionkriging", {"OUTPUT_SPEED": "TEMPORARY_OUTPUT"}, "Give SPEED_FIELD"),
    ],
)
def test_refusals(key, given, message):
    layer = features(XY, z=Z, b=HELPER, one=["sand"] * 60, wild=[999, *Z[1:]])
    with pytest.raises(RefusedError, match=message):
        harness.run(key, **{"INPUT": layer, "FIELD": "z", **given})


def test_indicator_bands_fall_with_their_thresholds(tmp_path):
    path = tmp_path / "p.tif"
    tools.run(
        "indicatorkriging", INPUT=tools.layer(), THRESHOLDS="9, 7, 8", OUTPUT_PROBABILITIES=path
    )
    bands = raster(path).bands
    assert (np.diff([1 + 0 * bands[0], *bands, 0 * bands[0]], axis=0) <= 0).all()
    assert_allclose(bands.mean(axis=(1, 2)), [np.mean(one < Z) for one in (7, 8, 9)], atol=0.1)


def test_classes_keep_their_names_everywhere(tmp_path):
    names = np.where(XY[:, 0] < 180_400, "sand", np.where(XY[:, 1] < 331_500, "clay", "peat"))
    outputs = tools.files("classkriging", tmp_path)
    centres = features([(180_100, 331_500), (180_800, 331_200), (180_800, 331_850)])
    results = tools.run(
        "classkriging", INPUT=features(XY, z=names), TARGETS=centres, CELL_SIZE=50, **outputs
    )
    rows = results.rows("OUTPUT_POINTS")
    assert [row["predicted"] for row in rows] == ["sand", "clay", "peat"]
    assert rows[0]["p_sand"] > 0.8
    chances = raster(outputs["OUTPUT_PROBABILITIES"]).bands
    assert_allclose(chances.sum(axis=0), 1, atol=1e-6)
    assert_allclose(raster(outputs["OUTPUT"]).cells, chances.argmax(axis=0) + 1)
    entropy = -(chances * np.log(chances)).sum(axis=0)
    assert_allclose(raster(outputs["OUTPUT_UNCERTAINTY"]).cells, entropy, atol=1e-5)
    styled = core.QgsRasterLayer(outputs["OUTPUT"])
    assert [one.label for one in styled.renderer().classes()] == ["clay", "peat", "sand"]
    held = results.rows("OUTPUT_VALIDATION")
    assert results["ACCURACY"] == pytest.approx(
        np.mean([r["predicted"] == r["observed"] for r in held])
    )
    squares = [sum((r[f"p_{n}"] - (r["observed"] == n)) ** 2 for n in set(names)) for r in held]
    assert results["BRIER"] == pytest.approx(np.mean(squares))
    table = results.rows("OUTPUT_CONFUSION")
    assert sum(row["as_" + row["observed"]] for row in table) == round(60 * results["MAP_ACCURACY"])


def test_direction_errors_are_angles_and_speeds_are_mapped(tmp_path):
    layer = features(XY, z=(20 * (Z - 8)) % 360, speed=Z)
    outputs = {"OUTPUT_SPEED": tmp_path / "s.tif", "OUTPUT_VALIDATION": "memory:"}
    results = tools.run("directionkriging", INPUT=layer, SPEED_FIELD="speed", **outputs)
    plain = tools.run("ordinarykriging", INPUT=features(XY, z=20 * Z))
    assert results["RMSE"] == pytest.approx(plain["RMSE"], rel=0.15)
    assert datasets.rms(results.column("OUTPUT_VALIDATION", "error")) == pytest.approx(
        results["RMSE"]
    )
    assert raster(outputs["OUTPUT_SPEED"]).cells.mean() == pytest.approx(Z.mean(), abs=0.3)


def test_a_calm_has_no_direction():
    calm = {"z": [*(20 * Z), *[0] * 9], "speed": [*Z, *[0] * 9]}
    layers = features([*XY, *(XY[:9] + 30)], **calm), features(XY, z=20 * Z, speed=Z)
    with_calm, without = (
        tools.run("directionkriging", INPUT=one, SPEED_FIELD="speed") for one in layers
    )
    assert with_calm["RMSE"] == pytest.approx(without["RMSE"])


def test_parcels_in_another_crs_keep_their_order_and_fields():
    whole, hole = box(180_200, 331_200, 180_600, 331_600), box(180_300, 331_300, 180_400, 331_500)
    rest = core.QgsGeometry.fromWkt(whole).difference(core.QgsGeometry.fromWkt(hole)).asWkt()
    shapes, found = [whole, None, hole, rest, box(180_000, 331_700, 180_900, 331_700.01)], []
    for crs in ("EPSG:28992", "EPSG:4289"):
        moved = [shape and core.QgsGeometry.fromWkt(shape) for shape in shapes]
        ends = map(core.QgsCoordinateReferenceSystem, ("EPSG:28992", crs))
        change = core.QgsCoordinateTransform(*ends, core.QgsCoordinateTransformContext())
        assert not any(one.transform(change) for one in moved if one)
        areas = features([one and one.asWkt() for one in moved], crs, "Polygon", name=list("abcde"))
        results = tools.run(
            "areaaverages", INPUT=tools.layer(), AREAS=areas, THRESHOLD=8, OUTPUT="memory:"
        )
        assert [row["name"] for row in results.rows("OUTPUT")] == list("abcde")
        found.append([results.column("OUTPUT", n) for n in ("predicted", "total", "probability")])
    assert_allclose(*found, rtol=2e-3, atol=5e-3)
    means, totals, chances = found[0]
    assert_allclose(totals / means, [160_000, np.nan, 20_000, 140_000, 9], rtol=1e-6)
    assert totals[0] == pytest.approx(totals[2] + totals[3], rel=1e-3)
    assert np.array_equal(chances > 0.5, means > 8)


def test_several_fields_are_single_runs_and_a_failure_is_a_row(tmp_path):
    columns = {"Zn (mg/kg)": Z, "con": [None, *HELPER[1:]], "note": ["see lab"] * 60}
    given = {"INPUT": features(XY, **columns), "CELL_SIZE": 50}
    outputs = {"OUTPUT_FOLDER": tmp_path / "maps", "OUTPUT_METRICS": "memory:"}
    results = tools.run("interpolatefields", FIELDS=list(columns), **given, **outputs)
    rows = {row["field"]: row for row in results.rows("OUTPUT_METRICS")[::-1]}
    assert "number" in rows.pop("note")["note"]
    for field, row in rows.items():
        single = harness.run("ordinarykriging", FIELD=field, OUTPUT=tmp_path / "one.tif", **given)
        assert row["rmse"] == pytest.approx(single["RMSE"])
        assert_allclose(
            raster(tmp_path / "maps" / row["file"]).cells, raster(single["OUTPUT"]).cells
        )
        assert Path(row["file"]).stem.isidentifier()
        assert row["file"] != "con.tif"  # a device on Windows


def test_zones_tile_the_ground_and_their_table_is_true(tmp_path):
    rng, level = np.random.default_rng(0), np.digitize(np.arange(45), [15, 30]) * np.ones((30, 1))
    crop, clay = (
        4 * level + rng.normal(0, 1, level.shape),
        9 * (level == 1) + rng.normal(0, 2, level.shape),
    )
    crop[:4, :4] = np.nan
    maps = [
        harness.write_raster(tmp_path / f"{name}.tif", cells, 180_000, 332_000, 10)
        for name, cells in (("crop", crop), ("clay", clay))
    ]
    results = harness.run(
        "zones", RASTERS=maps, MINIMUM_AREA=2000, **tools.files("zones", tmp_path)
    )
    zones, rows = raster(results["OUTPUT"]).cells, results.rows("OUTPUT_POLYGONS")
    assert results["ZONE_COUNT"] == 3
    assert np.mean(zones == level + 1) > 0.97
    shapes = [row["geometry"] for row in rows]
    assert all(one.isGeosValid() and one.area() >= 2000 for one in shapes)
    ground = 100 * np.isfinite(crop).sum()
    assert core.QgsGeometry.unaryUnion(shapes).area() == sum(row["area"] for row in rows) == ground
    assert_allclose(
        results.column("OUTPUT_TABLE", "mean_clay"), [clay[zones == n].mean() for n in (1, 2, 3)]
    )
