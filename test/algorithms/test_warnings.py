"""Odd data give a sound map and say what is odd."""

import harness
import numpy as np
import pytest
import tools

XY, Z = tools.survey()
LINE = XY[0] + np.outer(np.linspace(0, 900, 60), [1, 0.5])
CASES = {
    "constant": (XY, np.full(60, 4.2), "values are constant"),
    "five": (XY[:5], Z[:5], "5 samples are too few"),
    "transect": (LINE, np.sort(Z), "along one line"),
    "code": (XY, np.r_[Z[:-1], -9999], "code for no data (feature 60: -9999)"),
    "stray": (np.r_[XY[:-1], [[230_000, 400_000]]], Z, "far from all the rest (feature 60"),
    "misplaced": (np.add(XY, (0, 5e6)), Z, "outside the area of use"),
}


@pytest.mark.parametrize("case", CASES)
@tools.every_tool
def test_odd_samples(key, case, tmp_path):
    if (key, case) == ("debias", "constant"):
        pytest.skip("a constant primary cannot be related to anything, and is refused")
    xy, z, warning = CASES[case]
    outputs = tools.files(key, tmp_path, usual=True)
    if case not in ("constant", "five", "transect"):
        del outputs["OUTPUT_REPORT"]
    size = {"CELL_SIZE": np.ptp(xy, axis=0).max() / 20}
    size["AREAS"] = harness.features([harness.box(*xy[0], *(xy[0] + 90))], kind="Polygon")
    results = tools.run(key, INPUT=harness.features(xy, z=z), **size, **outputs)
    assert warning in results.warnings
    if key in tools.INTERPOLATORS:
        cells, sd = (harness.raster(results[n]).cells for n in ("OUTPUT", "OUTPUT_UNCERTAINTY"))
        # A trend may leave the range of the samples far from them, if its uncertainty says so.
        assert (np.abs(cells - z.mean()) < 2 * np.ptp(z) + 3 * sd + 1e-5).all()
        assert (sd >= 0).all()


@tools.every_interpolator
def test_no_spatial_structure(key):
    noise = np.random.default_rng(1).uniform(5, 6, 60)
    results = tools.run(key, INPUT=harness.features(XY, z=noise), VALIDATION="kfold")
    assert "no spatial structure" in results.warnings


def test_negative_predictions_from_positive_data(tmp_path):
    layer = harness.features(XY, z=(XY[:, 0] - XY[:, 0].min()) / 100 + Z / 100)
    settings = {"INPUT": layer, "EXTENT": "179000,181000,331000,332000", "CELL_SIZE": 100}
    free = tools.run("universalkriging", OUTPUT=tmp_path / "a.tif", **settings)
    held = tools.run("universalkriging", OUTPUT=tmp_path / "b.tif", MINIMUM=0, **settings)
    assert "predictions are negative" in free.warnings
    assert "predictions are negative" not in held.warnings


@pytest.mark.parametrize("key", ["autointerpolate", "svrkriging", "featurefreekriging", "idw"])
def test_good_data_give_no_warning(key):
    settings = {"FIELD": "zinc", "TRANSFORM": "log", "VALIDATION": "none"}
    assert harness.run(key, INPUT=harness.MEUSE, **settings).warnings == ""


@pytest.mark.parametrize(
    ("key", "settings", "wild"),
    [
        ("autointerpolate", {}, False),
        (
            "universalkriging",
            {"TRANSFORM": "log", "RADIUS": 300, "MASK": harness.AREA, "STATISTIC": 1},
            False,
        ),
        ("universalkriging", {"TRANSFORM": "log", "TREND": "quadratic"}, True),
    ],
)
def test_a_map_stays_near_the_samples_values_or_says_so(key, settings, wild, tmp_path):
    zinc = {"INPUT": harness.MEUSE, "FIELD": "zinc", "CELL_SIZE": 100, "VALIDATION": "none"}
    results = harness.run(key, OUTPUT=tmp_path / "m.tif", **zinc, **settings)
    assert (np.nanmax(harness.raster(results["OUTPUT"]).cells) > 2 * 1839) == wild
    assert ("far beyond the samples" in results.warnings) == wild


@pytest.mark.parametrize(
    ("key", "settings", "warning"),
    [
        ("ordinarykriging", {"VARIOGRAM": "1e-6 spherical(900)"}, "uncertainty would be wrong"),
        ("decluster", {"CELL_SIZE": 0.005}, "nothing is declustered"),
    ],
)
def test_settings_in_the_wrong_units(key, settings, warning):
    assert warning in tools.run(key, INPUT=tools.layer(), **settings).warnings


def test_targets_in_the_wrong_crs():
    results = tools.run("idw", INPUT=tools.layer(), TARGETS=harness.features([(5.7, 51)]))
    assert "far from the samples" in results.warnings
