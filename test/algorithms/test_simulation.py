"""Realizations, and the rasters and areas that summarize them."""

import harness
import numpy as np
import pytest
import tools
from harness import AREA, MEUSE, raster
from numpy.testing import assert_allclose


def simulate(folder, **parameters):
    settings = {
        "INPUT": MEUSE,
        "MASK": AREA,
        "CELL_SIZE": 80,
        "THRESHOLD": 500,
        "VALIDATION": "none",
    }
    outputs = tools.files("gaussiansimulation", folder)
    for name in ("OUTPUT_REPORT", "OUTPUT_POINTS"):
        del outputs[name]
    return tools.run("gaussiansimulation", "zinc", **settings, **outputs, **parameters)


@pytest.mark.parametrize("trend", ["none", "linear", "svr"])
def test_the_summaries_are_those_of_the_bands(trend, tmp_path):
    results = simulate(tmp_path, TREND=trend)
    bands = raster(results["OUTPUT_REALIZATIONS"]).bands
    inside = np.isfinite(bands[0])
    values = bands[:, inside]
    expected = {
        "OUTPUT": values.mean(axis=0),
        "OUTPUT_UNCERTAINTY": values.std(axis=0, ddof=1),
        "OUTPUT_UPPER": np.quantile(values, 0.95, axis=0),
        "OUTPUT_PROBABILITY": (values > 500).mean(axis=0),
    }
    for name, cells in expected.items():
        assert_allclose(raster(results[name]).cells[inside], cells, rtol=1e-5)
    areas = 80**2 * (values > 500).sum(axis=1)
    assert_allclose(results.column("OUTPUT_AREAS", "area"), areas)
    assert results["AREA_LOWER"] < results["AREA_MEAN"] == pytest.approx(areas.mean())


def test_a_realization_depends_on_the_seed_and_not_on_the_count(tmp_path):
    one, many, other = (
        raster(simulate(tmp_path, REALIZATIONS=count, SEED=seed)["OUTPUT_REALIZATIONS"]).bands
        for count, seed in ((1, 7), (40, 7), (1, 8))
    )
    assert (len(one), len(many)) == (1, 40)
    assert_allclose(many[:1], one, rtol=0)
    assert not np.allclose(other, one, equal_nan=True)


def test_weights_shape_the_histogram(tmp_path):
    xy, z = tools.survey()
    layer = harness.features(xy, z=z, low=np.where(z < 8, 9, 1), high=np.where(z < 8, 1, 9))
    far = {
        "EXTENT": "183000,184000,331000,332000",
        "CELL_SIZE": 100,
        "VARIOGRAM": "1 spherical(100)",
    }
    for field, weights in {"low": np.where(z < 8, 9, 1), "high": np.where(z < 8, 1, 9)}.items():
        results = tools.run(
            "gaussiansimulation", INPUT=layer, WEIGHT_FIELD=field, OUTPUT=tmp_path / "m.tif", **far
        )
        assert raster(results["OUTPUT"]).cells.mean() == pytest.approx(
            np.average(z, weights=weights), abs=0.06
        )


def test_cell_averages_vary_less_and_keep_the_total(tmp_path):
    found = []
    for block in (False, True):
        (tmp_path / str(block)).mkdir()
        results = simulate(tmp_path / str(block), BLOCK=block, REALIZATIONS=40)
        bands = np.nan_to_num(raster(results["OUTPUT_REALIZATIONS"]).bands)
        totals = 80**2 * (bands * (bands > 500)).sum(axis=(1, 2))
        assert_allclose(results.column("OUTPUT_AREAS", "total"), totals, rtol=1e-5)
        assert results["TOTAL_UPPER"] == pytest.approx(np.quantile(totals, 0.95), rel=1e-5)
        found.append((bands.mean(), bands.std(axis=0).mean()))
    assert found[1][0] == pytest.approx(found[0][0], rel=0.04)
    assert found[1][1] < 0.85 * found[0][1]


def test_negative_realizations_are_reported_with_a_remedy_that_works(tmp_path):
    assert "No sample is negative" in simulate(tmp_path, TRANSFORM="none").warnings
    results = simulate(tmp_path, TRANSFORM="normalscore", TREND="linear")
    assert np.nanmin(raster(results["OUTPUT_REALIZATIONS"]).bands) >= 0


@pytest.mark.parametrize("output", ["OUTPUT", "OUTPUT_TABLE"])
def test_either_output_of_debias_lowers_the_realizations(output, tmp_path):
    rng = np.random.default_rng(0)
    xy, primary = rng.uniform(0, 1000, (400, 2)), rng.standard_normal(400)
    truth = 10 + primary + 0.5 * rng.standard_normal(400)
    assayed = rng.random(400) < np.where(primary > 0.3, 1, 0.12)
    layer = harness.features(xy, p=primary, z=[z if a else None for z, a in zip(truth, assayed)])
    path = str(tmp_path / "debiased.gpkg")
    harness.run("debias", INPUT=layer, FIELD="z", PRIMARY_FIELD="p", **{output: path})
    means = [
        tools.fingerprint("gaussiansimulation", tmp_path, INPUT=layer, CELL_SIZE=25, **given)[
            0
        ].mean()
        for given in ({}, {"DISTRIBUTION": path})
    ]
    assert means[0] > truth.mean() + 0.4
    assert means[1] == pytest.approx(truth.mean(), abs=0.2)


def test_a_layer_that_is_no_distribution_is_refused(tmp_path):
    with pytest.raises(harness.RefusedError, match="Give an output of 'Debias"):
        simulate(tmp_path, DISTRIBUTION=AREA)
