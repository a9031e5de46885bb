"""Above 1,000 samples, the automatic neighbourhood gives the map of all-sample kriging."""

from dataclasses import replace

import datasets
import numpy as np
import pytest
from datasets import rms
from numpy.testing import assert_allclose

from krigbox.engine import Locations, OrdinaryKriging, Samples, SimpleKriging, UniversalKriging
from krigbox.engine.kriging import dual

MODEL = "0.1 nugget + 1 exponential(15)"
COUNT = 1500


def assert_all_sample_map(method, samples, places):
    """Slopes are over short steps east and north."""
    points = np.vstack([places, places + np.array([0.1, 0]), places + np.array([0, 0.1])])
    covariates = np.sin(points[:, 0] / 9) if samples.columns else None
    ours, whole = (
        replace(method, neighbours=n).fit(samples).predict(Locations(points, covariates))
        for n in (None, 0)
    )
    true, wrong = (m.reshape(3, -1) for m in (whole.mean, ours.mean - whole.mean))
    assert 0 < rms(wrong[1:] - wrong[0]) < 0.03 * rms(true[1:] - true[0])
    assert rms(wrong) < 0.005 * samples.values.std()
    # A zonal structure ties samples together along the whole survey, which no patch can see.
    zonal = any(one.zonal for one in method.variogram.structures)
    assert rms(ours.sd**2 / whole.sd**2 - 1) < (0.05 if zonal else 0.02)


def places_for(name):
    places = np.random.default_rng(5).uniform(0, 100, (600, 2))
    return places + 3000 * (name == "two fields") * (np.arange(600) % 2)[:, None]


@pytest.mark.parametrize("name", ["scattered", "clusters", "lines", "two fields"])
@pytest.mark.parametrize(
    "model",
    [
        "0.01 nugget + 1 exponential(15)",
        "1 nugget + 1 exponential(15)",
        "0.01 nugget + 1 spherical(20)",
        "0.01 nugget + 1 gaussian(9)",
        "1 nugget + 1 matern(6)",
    ],
)
def test_slopes_and_variances(name, model):
    samples = datasets.field(model, points=datasets.layout(name, COUNT))
    assert_all_sample_map(OrdinaryKriging(model), samples, places_for(name))


@pytest.mark.parametrize(
    "method",
    [
        OrdinaryKriging("1 exponential(15)"),
        OrdinaryKriging("0.01 nugget + 1 exponential(60, azimuth=37, ratio=0.1)"),
        OrdinaryKriging("0.1 nugget + 0.5 cauchy(4) + 1 spherical(50, azimuth=100, ratio=0.4)"),
        OrdinaryKriging(
            "0.1 nugget + 1 exponential(9) + 1 exponential(20, azimuth=25, zonal=true)"
        ),
        OrdinaryKriging("0.05 nugget + 0.1 power(1, exponent=1.2)"),
        SimpleKriging(MODEL, mean=0.5),
        UniversalKriging(MODEL, trend="quadratic"),
    ],
    ids=lambda method: type(method).__name__,
)
def test_every_kind_of_model_and_drift(method):
    samples = datasets.waves(datasets.layout("gap", COUNT))
    samples = replace(samples, covariates=np.sin(samples.coordinates[:, 0] / 9))
    assert_all_sample_map(
        method,
        samples if isinstance(method, UniversalKriging) else samples.without_covariates(),
        places_for(""),
    )


def test_with_an_error_for_each_sample():
    samples = datasets.waves(datasets.layout("scattered", COUNT))
    samples = replace(samples, errors=np.arange(COUNT) % 4 / 3)
    assert_all_sample_map(OrdinaryKriging(MODEL), samples, places_for(""))


def variance_error(method, samples, places):
    ours, whole = (replace(method, neighbours=n).fit(samples).predict(places) for n in (None, 0))
    return rms(ours.sd**2 / whole.sd**2 - 1)


@pytest.mark.parametrize("model", ["0.5 nugget + 0.5 matern(30)", MODEL])
@pytest.mark.parametrize("side", [0, 1, 8, 25])
def test_the_variance_without_the_nugget_and_over_cells(model, side):
    samples, places = datasets.waves(datasets.layout("scattered", COUNT)), places_for("")[:150]
    cells = np.tile(side * np.eye(2), (150, 1, 1)) if side else None
    method = OrdinaryKriging(model, measurement_error=True)
    assert variance_error(method, samples, Locations(places, cells=cells)) < 0.02


@pytest.mark.parametrize("shape", ["gaussian(50)", "gaussian(30, azimuth=20, ratio=0.3)"])
def test_the_variance_of_a_smooth_model_between_far_lines(shape):
    points = np.c_[np.tile(np.linspace(0, 100, 330), 4), np.repeat([0, 20, 40, 100], 330)]
    method = OrdinaryKriging(f"0.01 nugget + 1 {shape}")
    assert variance_error(method, datasets.waves(points), places_for("")) < 0.02


def test_a_single_transect_and_a_single_coordinate():
    along = np.random.default_rng(0).uniform(0, 100, COUNT)
    samples = datasets.waves(np.c_[along, 50 + 0 * along])
    assert_all_sample_map(OrdinaryKriging(MODEL), samples, places_for("") * [1, 0.1] + [0, 45])
    line, places = Samples(along[:, None], samples.values), places_for("")[:, :1]
    ours, whole = (OrdinaryKriging(MODEL, n).fit(line).predict(places) for n in (None, 0))
    assert_allclose(ours.mean, whole.mean, atol=0.005)


@pytest.mark.parametrize("model", ["0.1 nugget + 1 exponential(400)", "0.1 nugget + 0.1 power(1)"])
def test_far_outside_the_samples_and_over_cells(model):
    samples = datasets.waves(datasets.layout("scattered", COUNT))
    ray = 50 + np.outer(np.geomspace(10, 1e5, 200), [0.8, 0.6])
    for places in (Locations(ray), Locations(ray, cells=np.tile(3 * np.eye(2), (200, 1, 1)))):
        ours, whole = (OrdinaryKriging(model, n).fit(samples).predict(places) for n in (None, 0))
        assert_allclose(ours.mean, whole.mean, atol=0.005)


def test_weights_that_do_not_settle_give_way_to_patches_with_a_warning(monkeypatch):
    samples, places = datasets.waves(datasets.layout("gap", COUNT)), places_for("")
    sound = OrdinaryKriging(MODEL).fit(samples)
    expected = sound.predict(places).mean
    assert sound.neighbourhood.warnings() == ()
    monkeypatch.setattr(dual, "_MOST_STEPS", 1)
    fitted = OrdinaryKriging(MODEL).fit(samples)
    assert 1e-3 < rms(fitted.predict(places).mean - expected) < 0.05
    assert "patches" in fitted.neighbourhood.warnings()[0].text
