"""Realizations reproduce the model, and their probabilities can be trusted."""

import datasets
import numpy as np
import pytest
from numpy.testing import assert_allclose

from krigbox.engine import (
    GaussianSimulation,
    KrigboxError,
    Locations,
    OrdinaryKriging,
    Samples,
    SimpleKriging,
    Transformed,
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
    width = np.hypot(*np.ptp(field.coordinates, axis=0)) / 36
    assert bivariate_ratio(field)[0] / width == pytest.approx(np.arange(12) + 0.5, abs=0.2)


def test_a_model_without_a_sill_is_refused():
    with pytest.raises(KrigboxError, match="no sill"):
        GaussianSimulation("1 power(1)")


def test_normal_scores_keep_a_sill_of_about_one():
    """A free fit on Meuse has a far higher sill, which would pile values into the tails."""
    fitted = GaussianSimulation().fit(datasets.meuse(log=False))
    assert fitted.kriging.variogram.sill == pytest.approx(1)


def catches(share, seed):
    """Zero on that share of the ground, and skewed above it."""
    hidden = datasets.field("0.1 nugget + 0.9 exponential(10)", 250, seed)
    return hidden.with_values(np.maximum(hidden.values - np.quantile(hidden.values, share), 0) ** 2)


@pytest.mark.parametrize("trend", ["none", "linear", "svr"])
@pytest.mark.parametrize("share", [0.3, 0.6, 0.85])
def test_realizations_keep_their_zeros(share, trend):
    samples = catches(share, int(10 * share))
    drawn = draw(GaussianSimulation(trend=trend), samples, CELLS, 20)
    assert drawn.min() == 0
    assert np.mean(drawn == 0) == pytest.approx(share, abs=0.06)
    assert drawn.mean() == pytest.approx(samples.values.mean(), rel=0.25)


def test_ties_at_the_top_in_the_middle_and_of_yes_or_no_values_are_kept_too():
    hidden = datasets.field("0.1 nugget + 0.9 exponential(10)", 250)
    low, high = np.quantile(hidden.values, [0.3, 0.7])
    for values, tied in (
        (np.minimum(hidden.values, high), high),
        (np.where((hidden.values > low) & (hidden.values < high), low, hidden.values), low),
        (1.0 * (hidden.values > high), 1.0),
    ):
        drawn = draw(GaussianSimulation(), hidden.with_values(values), CELLS, 20)
        assert np.mean(drawn == tied) == pytest.approx(np.mean(values == tied), abs=0.06)


@pytest.mark.parametrize("trend", ["none", "linear"])
def test_tied_samples_are_honoured_exactly(trend):
    samples = catches(0.6, 1)
    fitted = GaussianSimulation(trend=trend).fit(samples)
    assert_allclose(next(fitted.realizations(samples.coordinates, 1)), samples.values)
    assert_allclose(fitted.predict(samples.coordinates).mean, samples.values, atol=1e-6)


def test_kriging_of_normal_scores_gives_the_chance_of_a_zero():
    samples = catches(0.6, 2)
    found = Transformed(OrdinaryKriging(), "normalscore").fit(samples).predict(CELLS)
    assert found.exceedance(0.0).mean() == pytest.approx(0.4, abs=0.06)


@pytest.mark.parametrize("transform", ["normalscore", "auto"])
@pytest.mark.parametrize("trend", ["linear", "quadratic", "svr"])
def test_a_trend_keeps_positive_values_positive_and_their_histogram(trend, transform):
    field = datasets.field("0.05 nugget + 0.4 exponential(6)", 300)
    samples = field.with_values(np.exp(field.values + field.coordinates[:, 0] / 40))
    drawn = draw(GaussianSimulation(transform=transform, trend=trend), samples, CELLS, 20)
    assert drawn.min() >= 0
    levels = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
    reached = [np.mean(drawn <= value) for value in np.quantile(samples.values, levels)]
    assert_allclose(reached, levels, atol=0.06)


def test_a_given_distribution_holds_on_the_ground_that_has_no_samples():
    field = datasets.field("0.1 nugget + 0.9 exponential(3)", 400)
    rich = field.take((field.values > 0) & (field.coordinates[:, 0] < 30))
    truth = np.exp(np.random.default_rng(0).standard_normal(2000))
    method = GaussianSimulation(distribution=(truth, np.ones(2000)))
    drawn = draw(method, rich.with_values(np.exp(rich.values)), CELLS[CELLS[:, 0] > 50], 20)
    assert_allclose([np.log(drawn).mean(), np.log(drawn).std()], [0, 1], atol=0.12)


@pytest.mark.parametrize(
    "settings", [{"trend": "linear"}, {"transform": "log"}, {"mean": 0.0}, {"local_mean": True}]
)
def test_a_given_distribution_leaves_no_room_for_another_level(settings):
    with pytest.raises(KrigboxError, match="normal-score"):
        GaussianSimulation(distribution=([1, 2], [1, 1]), **settings)


def blocks(centres, edge):
    return Locations(centres, cells=np.tile(edge * np.eye(2), (len(centres), 1, 1)))


@pytest.mark.parametrize("edge", [5, 25])
def test_simulated_cells_have_the_mean_and_variance_of_block_kriging(edge):
    cells = blocks(datasets.grid(4, 12.5, 87.5), edge)
    drawn = draw(GaussianSimulation(MODEL, "none", mean=0.0, neighbours=64), FIELD, cells, 500)
    kriged = SimpleKriging(MODEL, mean=0.0).fit(FIELD).predict(cells)
    assert np.abs((drawn.mean(axis=0) - kriged.mean) / kriged.sd).max() < 0.35
    assert np.mean(drawn.var(axis=0) / kriged.sd**2) == pytest.approx(1, abs=0.12)


def test_under_a_logarithm_a_cell_keeps_the_nugget_in_its_mean_but_not_in_its_spread():
    method = GaussianSimulation("0.8 nugget + 0.0001 spherical(5)", "log", mean=0.0)
    drawn = draw(method, FIELD.with_values(np.exp(FIELD.values)), blocks(CELLS[:20], 2.5), 5)
    assert_allclose(drawn, np.exp(0.4), rtol=0.04)


def test_at_a_noisy_sample_realizations_spread_as_the_closed_form_says():
    samples = Samples([[0, 0], [500, 0], [0, 500]], [2.0, 0.0, 1.0], errors=[1.0, 0.0, 0.5])
    method = GaussianSimulation("1 spherical(10)", "none", mean=0.0)
    drawn = draw(method, samples, samples.coordinates, 3000)
    assert_allclose(drawn.mean(axis=0), [1.0, 0.0, 0.8], atol=0.04)
    assert_allclose(drawn.var(axis=0), [0.5, 0.0, 0.2], atol=0.03)


@pytest.mark.parametrize("transform", ["normalscore", "auto"])
def test_mostly_zero_values_keep_their_mean(transform):
    ratios = []
    for seed in range(4):
        field = datasets.field("0.05 nugget + 1 exponential(10)", 300, seed)
        samples = field.with_values(
            np.maximum(field.values - np.quantile(field.values, 0.9), 0) ** 2
        )
        fitted = GaussianSimulation(transform=transform).fit(samples)
        drawn = np.array(list(fitted.realizations(datasets.grid(30, 1, 99), 20)))
        ratios.append(drawn.mean() / samples.values.mean())
        assert np.mean(drawn == 0) == pytest.approx(0.9, abs=0.06)
        assert not any(note.warning for note in fitted.notes)
    assert np.mean(ratios) == pytest.approx(1, abs=0.25)
