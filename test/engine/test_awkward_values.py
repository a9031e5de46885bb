"""Outliers, limits, piles at a floor, a handful of wells, and covariates beyond their range."""

import pickle
from dataclasses import replace

import datasets
import numpy as np
import pytest
import surveys
from datasets import rms
from numpy.testing import assert_allclose
from scipy import stats
from surveys import CELLS

from krigbox import engine
from krigbox.engine import Automatic, Censored, Confined, OrdinaryKriging, Samples, find_outliers
from krigbox.engine.core.distributions import Gaussian, Pulled, Widened
from krigbox.engine.core.piles import Piles


def soil(seed=0):
    made = surveys.survey("scattered", "layered", seed, 0.1)
    return made.samples.with_values(6 + 0.4 * made.samples.values), 6 + 0.4 * made.truth


def changed(samples, rows, factor):
    values = samples.values.copy()
    values[rows] *= factor
    return samples.with_values(values)


@pytest.mark.parametrize("factor", [10, 0.1])
def test_a_slipped_point_is_confined_to_its_own_ground(factor):
    clean, truth = soil()
    spoiled = changed(clean, 7, factor)
    assert list(np.flatnonzero(find_outliers(spoiled))) == [7]
    fitted = pickle.loads(pickle.dumps(Confined(OrdinaryKriging()).fit(spoiled)))
    far = np.linalg.norm(CELLS - clean.coordinates[7], axis=1) > 150
    expected = rms((OrdinaryKriging().fit(clean).predict(CELLS).mean - truth)[far])
    assert rms((fitted.predict(CELLS).mean - truth)[far]) < 1.05 * expected
    assert_allclose(fitted.predict(clean.coordinates).mean, spoiled.values)
    held = fitted.leave_one_out(np.arange(len(clean))).mean
    assert abs(held[7] - clean.values[7]) < 0.6
    assert rms((held - clean.values)[~fitted.touched()]) < 1.5 * expected


def test_a_hot_spot_of_two_samples_is_no_outlier():
    clean = soil()[0]
    pair = np.argsort(np.linalg.norm(clean.coordinates - clean.coordinates[7], axis=1))[:2]
    assert not find_outliers(changed(clean, pair, [14, 10])).any()


def test_a_covariate_or_a_stated_error_may_explain_an_odd_value():
    spoiled, odd = changed(soil()[0], 7, 0.1), np.arange(len(soil()[0])) == 7
    assert not find_outliers(replace(spoiled, covariates=3000.0 * odd + np.sin(odd.cumsum()))).any()
    assert not find_outliers(replace(spoiled, errors=4.0 * odd)).any()


def test_clean_and_skewed_data_have_no_outliers():
    fields = [
        surveys.survey("scattered", kind, seed).samples
        for kind in surveys.GROUNDS
        for seed in range(4)
    ]
    shapes = (np.positive, np.exp, lambda z: np.maximum(z, 0))
    sets = [one.with_values(shape(one.values)) for one in fields for shape in shapes]
    sets += [datasets.meuse(log=False), datasets.walker_samples()]
    assert not any(find_outliers(one).any() for one in sets)


def test_a_pulled_prediction_moves_its_mean_by_the_weight():
    base = Gaussian(np.full(4, 5.0), np.full(4, 1e-6))
    found = Pulled(base, np.array([25.0, 25, -15, 25]), np.array([0.1, 0.5, 0.5, 1]))
    assert_allclose(found.mean, [7, 15, -5, 25], atol=1e-4)
    assert_allclose(found.exceedance(found.quantile(0.8))[:3], 0.2, atol=1e-6)


def test_a_widened_normal_is_a_normal():
    found = Widened(Gaussian(np.array([10.0]), np.array([3.0])), np.array([4.0]), -np.inf)
    assert_allclose(found.quantile(0.9), stats.norm.ppf(0.9, 10, 5))
    assert_allclose(found.exceedance(13.0), stats.norm.sf(13, 10, 5), atol=1e-6)
    assert_allclose(found.moments(), [[10], [5]])


@pytest.mark.parametrize("side", [-1, 1])
def test_one_limit_gives_the_exact_mean_and_variance(side):
    """The other samples give it a normal distribution, which the limit cuts."""
    text = "0.1 nugget + 1 exponential(30)"
    samples, at = datasets.field(text, 30), np.array([[50.0, 50]])
    rest = OrdinaryKriging(text).fit(samples).predict(at)
    mean, sd = rest.mean[0], rest.sd[0]
    limit = mean + 0.5 * side * sd
    cut = stats.truncnorm(*sorted([0.5 * side, side * np.inf]), mean, sd)
    whole = Samples(
        np.r_[samples.coordinates, at],
        np.r_[samples.values, limit],
        bounds=np.r_[np.zeros(30), side],
    )
    method = Censored(OrdinaryKriging(text), variogram=engine.parse_variogram(text))
    assert_allclose(method.fit(whole).predict(at).moments(), [[cut.mean()], [cut.std()]], rtol=1e-3)


@pytest.mark.parametrize("seed", [1, 2])
def test_half_of_the_values_below_two_limits_cost_little(seed):
    made = surveys.survey("scattered", "rough", seed, 0.15)
    full, truth = made.samples.with_values(np.exp(made.samples.values)), np.exp(made.truth)
    limits = np.resize(np.quantile(full.values, [0.4, 0.6]), len(full))
    cut = replace(
        full, values=np.maximum(full.values, limits), bounds=-1.0 * (full.values < limits)
    )
    kriging = engine.Transformed(OrdinaryKriging(), "log")
    for plain, method in ((kriging, Censored(kriging, "log")), (Automatic(), Automatic())):
        best, ours = (
            m.fit(s).predict(CELLS).crps(truth).mean() for m, s in ((plain, full), (method, cut))
        )
        assert ours < 1.12 * best


def test_a_prediction_below_the_limit_is_no_error():
    samples = datasets.field("1 exponential(30)", 80)
    cut = replace(samples, values=np.maximum(samples.values, 0), bounds=-1.0 * (samples.values < 0))
    found = engine.cross_validate(Censored(OrdinaryKriging()), cut)
    errors = (found.predicted - found.observed)[samples.values < 0]
    assert errors.min() == 0 == np.median(errors)


@pytest.mark.parametrize("kind", ["rough", "rolling"])
def test_mostly_zeros_get_their_chance(kind):
    made = surveys.survey("scattered", kind, 0)
    level = np.quantile(made.truth, 0.75)
    samples = made.samples.with_values(8 * np.maximum(made.samples.values - level, 0) ** 1.5)
    prediction, wet = Automatic().fit(samples).predict(CELLS), made.truth > level
    chance = prediction.exceedance(0.0)
    assert abs(chance.mean() - 0.25) < 0.05
    assert 1 - np.mean((chance - wet) ** 2) / wet.var() > 0.45
    assert prediction.quantile(0.001).min() == 0


def test_piles_are_found_at_either_end_but_not_in_rounding():
    samples = surveys.survey("scattered").samples
    z = (samples.values - samples.values.mean()) / samples.values.std()
    assert Piles.of(samples.with_values(np.clip(50 + 40 * z, 0, 100).round())) == Piles(0, 100)
    assert Piles.of(samples.with_values(np.minimum(z, 0.5))) == Piles(ceiling=0.5)
    assert Piles.of(samples.with_values(np.round(2 * z))) is None


@pytest.mark.parametrize("count", [3, 4, 5])
@pytest.mark.parametrize(
    "method", [Automatic(), engine.UniversalKriging(), engine.UniversalKriging(trend="quadratic")]
)
def test_a_handful_of_wells_give_their_plane(method, count):
    wells = np.array([[240.0, 730], [760, 670], [260, 190], [710, 250], [480, 520]])[:count]
    slope = np.array([1e-3, 5e-4])
    levels = 18 + wells @ slope + np.array([0.01, -0.01, 0, 0.01, -0.02])[:count]
    fitted = method.fit(Samples(wells, levels))
    found = fitted.predict(CELLS)
    gradient = np.linalg.lstsq(np.c_[CELLS, np.ones(len(CELLS))], found.mean, rcond=None)[0][:2]
    assert np.linalg.norm(gradient - slope) < 0.1 * np.linalg.norm(slope)
    assert found.sd.min() > 0
    assert not any("no spatial structure" in note.text for note in fitted.notes)


def test_intervals_widen_only_beyond_a_covariates_range():
    rng = np.random.default_rng(0)
    height = rng.uniform(0, 100, 60)
    values = 25 - 0.0065 * height + rng.normal(0, 0.1, 60)
    samples = Samples(rng.uniform(0, 1000, (60, 2)), values, covariates=height)
    places = engine.Locations([[500, 500]] * 3, [50.0, 110, 1500])
    tree = engine.RegressionKriging(regressor="tree")
    plain, wary = (one.fit(samples).predict(places) for one in (tree, engine.Cautious(tree)))
    assert_allclose(wary.mean, plain.mean)
    assert_allclose(wary.sd[:2], plain.sd[:2])
    assert wary.quantile(0.05)[2] < 25 - 0.0065 * 1500 < plain.quantile(0.001)[2]


def test_slips_are_found_in_skewed_values_and_several_at_once():
    found = 0
    for seed in range(10):
        made = surveys.survey("scattered", "rough", seed).samples
        values = 20 * np.exp(0.5 * made.values)
        assert not engine.find_outliers(made.with_values(values)).any()
        rows = np.argsort(values)[[-15, -25]]
        values[rows] *= 10
        found += np.array_equal(
            np.flatnonzero(engine.find_outliers(made.with_values(values))), np.sort(rows)
        )
    assert found >= 8


@pytest.mark.parametrize("method", [engine.InverseDistance(), engine.Grnn()])
def test_a_smoothers_intervals_hold_between_lines(method):
    held = []
    for seed, kind in enumerate(("rough", "smooth", "layered")):
        made = surveys.survey("lines", kind, seed)
        low, high = method.fit(made.samples).predict(surveys.CELLS).interval(90)
        held.append(np.mean((low <= made.truth) & (made.truth <= high)))
    assert min(held) > 0.75
