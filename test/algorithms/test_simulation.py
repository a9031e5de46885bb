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
