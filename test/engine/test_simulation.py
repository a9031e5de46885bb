"""Realizations reproduce the model, and their probabilities can be trusted."""

import datasets
import numpy as np
import pytest
from numpy.testing import assert_allclose

from krigbox.engine import (
    GaussianSimulation,
    KrigboxError,
    OrdinaryKriging,
    Samples,
    SimpleKriging,
    parse_variogram,
    use_threads,
)
from krigbox.engine.simulation.checks import NORMAL_RATIO, bivariate_ratio

MODEL = "0.1 nugget + 0.9 spherical(30, azimuth=90, ratio=0.6)"
FIELD, CELLS = datasets.field(MODEL, 60), datasets.grid(41)


def draw(method, samples, cells, count):
    return np.array(list(method.fit(samples).realizations(cells, count)))


@pytest.mark.parametrize("trend", ["none", "linear", "svr"])
@pytest.mark.parametrize("transform", ["normalscore", "log"])
def test_realizations_honour_the_samples(transform, trend):
    samples = FIELD.with_values(np.exp(FIELD.values))
    cells = np.vstack([samples.coordinates, samples.coordinates + 1e-3, CELLS])
    method = GaussianSimulation("1 spherical(30)", transform, trend)
    found = draw(method, samples, cells, 5)
    assert np.array_equal(found[:, :60], np.tile(samples.values, (5, 1)))
    assert np.median(np.abs(found[:, 60:120] / samples.values - 1)) < 0.02
    assert found[:, 120:].std(axis=0).min() > 0


def test_mean_and_variance_match_simple_kriging():
    found = draw(GaussianSimulation(MODEL, "none", mean=0.3), FIELD, CELLS, 1500)
    kriged = SimpleKriging(MODEL, mean=0.3).fit(FIELD).predict(CELLS)
    assert np.abs(found.mean(axis=0) - kriged.mean).mean() < 0.04
    assert_allclose(found.std(axis=0), kriged.sd, rtol=0.1)
    assert found.var(axis=0).mean() == pytest.approx(np.mean(kriged.sd**2), rel=0.02)


def test_the_variogram_matches_the_model():
    far = Samples(FIELD.coordinates + 1000, FIELD.values)
    found = draw(GaussianSimulation(MODEL, "none", mean=0.0), far, CELLS, 300).reshape(-1, 41, 41)
    steps = np.array([1, 2, 4, 8, 16])
    for azimuth, fields in ((0, found), (90, found.swapaxes(1, 2))):
        measured = [np.mean((fields[:, step:] - fields[:, :-step]) ** 2) / 2 for step in steps]
        assert_allclose(measured, parse_variogram(MODEL).along(azimuth, 2.5 * steps), rtol=0.04)


def test_a_local_mean_follows_a_drifting_level():
    samples = datasets.field(MODEL, 150)
    samples = samples.with_values(samples.values + samples.coordinates[:, 0] / 5)
    kriged = OrdinaryKriging(MODEL, 32).fit(samples).predict(CELLS).mean
    local, fixed = (
        draw(GaussianSimulation(MODEL, "none", local_mean=on), samples, CELLS, 200).mean(axis=0)
        for on in (True, False)
    )
    assert np.abs(local - kriged).mean() < 0.5 * np.abs(fixed - kriged).mean()


def test_a_realization_depends_on_the_seed_alone():
    with use_threads(1):
        few = draw(GaussianSimulation(MODEL), FIELD, CELLS, 20)
    with use_threads(4):
        assert np.array_equal(draw(GaussianSimulation(MODEL), FIELD, CELLS, 50)[:20], few)
    assert not np.allclose(draw(GaussianSimulation(MODEL, seed=1), FIELD, CELLS, 20), few)


def test_probabilities_are_reliable_on_walker_lake():
    truth = datasets.walker_truth().at_most(10_000)
    found = draw(GaussianSimulation(), datasets.walker_samples(), truth.coordinates, 200)
    assert found.mean() == pytest.approx(278, rel=0.07)
    for level in (200, 500):
        probability, exceeded = (found > level).mean(axis=0), truth.values > level
        classes = np.minimum(probability * 5, 4).astype(int)
        gaps = np.bincount(classes, probability - exceeded)
        assert np.abs(gaps).sum() / len(truth) < 0.06
        assert np.mean((probability - exceeded) ** 2) < 0.65 * exceeded.var()


def test_the_normality_check_tells_a_gaussian_field_from_patches():
    field = datasets.field("1 exponential(10)", 800)
    assert np.median(bivariate_ratio(field)[1]) == pytest.approx(NORMAL_RATIO, abs=0.02)
    assert bivariate_ratio(field.with_values(1.0 * (field.values > 0)))[1][0] < 0.6


def test_a_model_without_a_sill_is_refused():
    with pytest.raises(KrigboxError, match="no sill"):
        GaussianSimulation("1 power(1)")


def test_normal_scores_keep_a_sill_of_about_one():
    """A free fit on Meuse has a far higher sill, which would pile values into the tails."""
    fitted = GaussianSimulation().fit(datasets.meuse(log=False))
    assert fitted.kriging.variogram.sill == pytest.approx(1)
