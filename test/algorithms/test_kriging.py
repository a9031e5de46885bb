"""The kriging family and the variogram, from parameters to files."""

import datasets
import harness
import numpy as np
import pytest
from datasets import SPHERICAL, gstat
from harness import MEUSE, RIVER, features, raster, reproject
from numpy.testing import assert_allclose
from scipy import stats

from krigbox.engine import parse_variogram

TARGETS = gstat("targets")
PLACES = np.c_[TARGETS["x"], TARGETS["y"]]


@pytest.fixture(scope="module")
def logs():
    samples = datasets.meuse("dist", "ffreq")
    dist, ffreq = samples.covariates.T
    return features(samples.coordinates, z=samples.values, dist=dist, ffreq=ffreq)


@pytest.mark.parametrize(
    ("case", "key", "settings"),
    [
        ("spherical", "ordinarykriging", {}),
        ("nearest", "ordinarykriging", {"NEIGHBOURS": 16}),
        ("radius", "ordinarykriging", {"RADIUS": 150}),
        ("error", "ordinarykriging", {"MEASUREMENT_ERROR": True}),
        ("simple", "simplekriging", {"MEAN": 5.7}),
        ("linear", "universalkriging", {}),
        ("quadratic", "universalkriging", {"TREND": "quadratic"}),
        (
            "classes",
            "universalkriging",
            {"TREND": 0, "COVARIATE_FIELDS": ["dist", "ffreq"], "CATEGORICAL": "ffreq"},
        ),
    ],
)
def test_points_equal_gstat(logs, case, key, settings):
    targets = features(PLACES, dist=TARGETS["dist"], ffreq=TARGETS["ffreq"])
    results = harness.run(
        key,
        INPUT=logs,
        FIELD="z",
        VARIOGRAM=SPHERICAL,
        TARGETS=targets,
        OUTPUT_POINTS="memory:",
        **settings,
    )
    assert_allclose(results.column("OUTPUT_POINTS", "predicted"), gstat(case)["mean"], atol=1e-6)
    assert_allclose(results.column("OUTPUT_POINTS", "sd") ** 2, gstat(case)["variance"], atol=1e-6)


def test_fixed_fields_and_leave_one_out_equal_gstat(logs):
    fixed = {"MODEL": "spherical", "NUGGET": 0.05, "PARTIAL_SILL": 0.59, "PRACTICAL_RANGE": 900}
    results = harness.run(
        "ordinarykriging",
        INPUT=logs,
        FIELD="z",
        ANISOTROPY=False,
        OUTPUT_VALIDATION="memory:",
        **fixed,
    )
    assert results["FITTED_VARIOGRAM"] == SPHERICAL
    assert_allclose(
        results.column("OUTPUT_VALIDATION", "predicted"), gstat("loo")["mean"], atol=1e-6
    )
    assert_allclose(
        results.column("OUTPUT_VALIDATION", "sd") ** 2, gstat("loo")["variance"], atol=1e-6
    )


def test_a_cell_average_equals_gstat(logs, tmp_path):
    x, y = PLACES[4]
    outputs = {"OUTPUT": tmp_path / "mean.tif", "OUTPUT_UNCERTAINTY": tmp_path / "sd.tif"}
    template = harness.write_raster(tmp_path / "t.tif", np.ones((1, 1)), x - 60, y + 40, (120, 80))
    harness.run(
        "ordinarykriging",
        INPUT=logs,
        FIELD="z",
        VARIOGRAM=SPHERICAL,
        BLOCK=True,
        TEMPLATE=template,
        **outputs,
    )
    mean, sd = (raster(path).cells.item() for path in outputs.values())
    assert (mean, sd**2) == pytest.approx(
        (gstat("block")["mean"][4], gstat("block")["variance"][4]), abs=1e-6
    )


def test_a_logarithm_gives_the_lognormal_in_the_units_of_the_data():
    truth = stats.lognorm(
        np.sqrt(gstat("spherical")["variance"]), scale=np.exp(gstat("spherical")["mean"])
    )
    for statistic, expected in {"mean": truth.mean(), "median": truth.median()}.items():
        results = harness.run(
            "ordinarykriging",
            INPUT=MEUSE,
            FIELD="zinc",
            TRANSFORM="log",
            VARIOGRAM=SPHERICAL,
            STATISTIC=statistic,
            CONFIDENCE=80,
            TARGETS=features(PLACES),
            OUTPUT_POINTS="memory:",
        )
        found = [results.column("OUTPUT_POINTS", n) for n in ("predicted", "sd", "lower", "upper")]
        assert_allclose(found, [expected, truth.std(), *truth.interval(0.8)], rtol=1e-6)


@pytest.mark.parametrize(
    ("settings", "scheme", "refit"),
    [
        ({}, "loo", 0),
        ({"VARIOGRAM": SPHERICAL}, "loo", 1),
        ({"VALIDATION": "spatial"}, "spatial", 1),
    ],
)
def test_the_table_says_whether_the_fit_saw_the_scored_values(logs, settings, scheme, refit):
    results = harness.run(
        "ordinarykriging", INPUT=logs, FIELD="z", FOLDS=3, OUTPUT_METRICS="memory:", **settings
    )
    row = results.rows("OUTPUT_METRICS")[0]
    assert (row["validation"], row["refit"]) == (scheme, refit)


def test_a_covariate_in_another_crs_with_a_hole(tmp_path):
    def wave(xy):
        return np.sin(xy[:, 0] / 200) * np.cos(xy[:, 1] / 300)

    xy = datasets.meuse().coordinates
    utm = reproject(xy, "EPSG:28992", "EPSG:32631")
    left, top = utm[:, 0].min() - 900, utm[:, 1].max() + 900
    path = harness.write_raster(
        tmp_path / "c.tif", np.zeros((600, 500)), left, top, 10, "EPSG:32631"
    )
    centres = raster(path).centres
    hole = np.linalg.norm(centres - utm[0], axis=1) < 60
    harness.write_raster(
        path, np.where(hole, np.nan, wave(centres)).reshape(600, 500), left, top, 10, "EPSG:32631"
    )
    outputs = {
        name: tmp_path / f"{name}.tif" for name in ("OUTPUT", "OUTPUT_TREND", "OUTPUT_RESIDUAL")
    }
    results = harness.run(
        "universalkriging",
        INPUT=features(xy, z=5 * wave(utm)),
        FIELD="z",
        COVARIATES=[path],
        CELL_SIZE=40,
        **outputs,
    )
    found, trend, residual = map(raster, outputs.values())
    cells, gap = found.cells.ravel(), np.linalg.norm(found.centres - xy[0], axis=1)
    assert "1 point(s) skipped: the covariate" in results.warnings
    assert np.isnan(cells[gap < 50]).all()
    assert_allclose(
        cells[gap > 70],
        5 * wave(reproject(found.centres, "EPSG:28992", "EPSG:32631"))[gap > 70],
        atol=0.3,
    )
    assert_allclose(trend.cells + residual.cells, found.cells, atol=1e-5)


def test_a_repeated_covariate_is_dropped_and_named():
    results = harness.run("universalkriging", INPUT=MEUSE, FIELD="zinc", COVARIATES=[RIVER, RIVER])
    assert "Dropped from the trend: meuse_river_distance" in results.warnings


def test_the_variogram_table_equals_gstat():
    results = harness.run(
        "variogram",
        INPUT=MEUSE,
        FIELD="zinc",
        TRANSFORM="log",
        DIRECTIONS="37",
        TOLERANCE=20,
        OUTPUT_TABLE="memory:",
    )
    for azimuth, case in ((None, "variogram"), (37, "variogram 37")):
        rows = [row for row in results.rows("OUTPUT_TABLE") if row["azimuth"] == azimuth]
        found = [[row[name] for row in rows] for name in ("distance", "gamma", "pairs")]
        assert_allclose(found, list(gstat(case).values()), atol=1e-6)


def test_the_variogram_text_gives_the_map_of_the_automatic_fit():
    zinc = {"INPUT": MEUSE, "FIELD": "zinc", "TRANSFORM": "log"}
    text = harness.run("variogram", **zinc)["FITTED_VARIOGRAM"]
    assert not parse_variogram(text).isotropic
    assert harness.run("ordinarykriging", VARIOGRAM=text, **zinc) == harness.run(
        "ordinarykriging", **zinc
    )


def test_the_log_likelihood_is_the_normal_density(logs):
    fixed = {"SIGNAL_VARIANCE": 0.6, "NOISE_VARIANCE": 0.1, "SCALE_X": 300, "SCALE_Y": 500}
    results = harness.run("gaussianprocess", INPUT=logs, FIELD="z", KERNEL="gaussian", **fixed)
    samples = datasets.meuse()
    scaled = samples.coordinates / [300, 500]
    matrix = 0.6 * np.exp(-((scaled[:, None] - scaled) ** 2).sum(axis=2) / 2) + 0.1 * np.eye(155)
    weights = np.linalg.solve(matrix, np.ones(155))
    mean = np.full(155, weights @ samples.values / weights.sum())
    assert results["LOG_LIKELIHOOD"] == pytest.approx(
        stats.multivariate_normal(mean, matrix).logpdf(samples.values)
    )


def test_residuals_under_a_power_model_are_centred(tmp_path):
    settings = {"MODEL": "power", "MASK": harness.AREA, "OUTPUT_RESIDUAL": tmp_path / "r.tif"}
    results = harness.run("universalkriging", INPUT=MEUSE, FIELD="zinc", CELL_SIZE=100, **settings)
    assert abs(np.nanmean(raster(results["OUTPUT_RESIDUAL"]).cells)) < 100
