"""Each hybrid against something independent."""

import datasets
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist
from sklearn.svm import SVR

from krigbox import engine
from krigbox.engine import Covariate, Locations, Samples
from krigbox.engine.learning.mixture import expectation_maximization
from krigbox.engine.learning.sample_features import SampleFeatures
from krigbox.engine.learning.som import compare_sizes, train_batch
from krigbox.engine.methods.smoothers import SMOOTHING_KERNELS

MODEL = "0.05 nugget + 1 exponential(12)"
FIELD, PLACES = datasets.field(MODEL, 200), datasets.grid(8, 3, 97)
DISTANCES = cdist(PLACES, FIELD.coordinates)


def weighted_mean(weights):
    return weights @ FIELD.values / weights.sum(axis=1)


def with_constant(points):
    return np.c_[np.ones(len(points)), points]


def test_idw_is_its_formula_and_its_power_is_cross_validated():
    found = engine.InverseDistance(power=2.5).fit(FIELD).predict(PLACES).mean
    assert_allclose(found, weighted_mean(DISTANCES**-2.5))
    curve = engine.InverseDistance().fit(FIELD).curve
    others = cdist(FIELD.coordinates, FIELD.coordinates) + np.diag([np.inf] * len(FIELD))
    errors = [weighted_mean(others**-power) - FIELD.values for power in curve.values]
    assert_allclose(curve.scores, np.sqrt(np.mean(np.square(errors), axis=1)), rtol=1e-6)


@pytest.mark.parametrize("kernel", SMOOTHING_KERNELS)
def test_grnn_is_its_formula(kernel):
    u = DISTANCES / 25
    weights = {"gaussian": np.exp(-(u**2)), "exponential": np.exp(-u), "cauchy": 1 / (1 + u**2)}
    compact = {
        "uniform": 1,
        "triangular": 1 - u,
        "epanechnikov": 1 - u**2,
        "quartic": (1 - u**2) ** 2,
        "tricubic": (1 - u**3) ** 3,
        "spherical": 1 - 1.5 * u + 0.5 * u**3,
    }
    expected = weights[kernel] if kernel in weights else compact[kernel] * (u < 1)
    found = engine.Grnn(kernel=kernel, bandwidth=25).fit(FIELD).predict(PLACES).mean
    assert_allclose(found, weighted_mean(expected))


def test_som_training_equals_minisom():
    data, settings = np.random.default_rng(0).random((80, 3)), engine.SelfOrganizingMap(4, 6)
    ours, theirs = settings.start(data), settings.start(data)
    train_batch(ours, data, 15, 2.0)
    theirs.train_batch_offline(data, 15)
    assert_allclose(ours.get_weights(), theirs.get_weights(), atol=1e-8)


def test_som_is_hexagonal_and_finer_maps_fit_closer():
    samples = datasets.field(MODEL, 600)
    data = np.c_[samples.coordinates, samples.values]
    maps, best = compare_sizes(data, samples.coordinates, 40, 0)
    assert best in maps
    assert best.adjacent.sum(axis=1).max() == 6
    assert maps[-1].quantization_error < 0.8 * maps[0].quantization_error
    standard = (data - data.mean(axis=0)) / data.std(axis=0)
    assert np.array_equal(best.neurons, cdist(standard, best.weights).argmin(axis=1))


def test_som_kriging_from_every_neuron_is_ordinary_kriging():
    found = engine.SomKriging(pool=len(FIELD), variogram=MODEL).fit(FIELD).predict(PLACES)
    expected = engine.OrdinaryKriging(MODEL).fit(FIELD).predict(PLACES).mean
    assert_allclose(found.mean, expected, atol=5e-6)  # pools work in single precision


def test_som_kriging_widens_around_an_empty_neuron():
    fitted = engine.SomKriging(engine.SelfOrganizingMap(12, 12), 1, MODEL, pooling="thesis").fit(
        FIELD
    )
    hits, places = fitted.map.hits, fitted.map.prototypes[:, :2]
    chosen = fitted.inner.neighbourhood.chosen(places)
    assert np.array_equal(chosen[hits > 0], np.eye(144, dtype=bool)[hits > 0])
    assert (hits == 0).any()
    for empty in np.flatnonzero(hits == 0):
        five = np.argsort(cdist(places, places)[empty])[:5]
        assert np.array_equal(chosen[empty, five], hits[five] > 0)


def known_mixture():
    rng = np.random.default_rng(0)
    centres = np.array([[0.0, 0], [8, 0], [3, 9]])
    which = rng.choice(3, 1500, p=[0.5, 0.3, 0.2])
    points = centres[which] + rng.standard_normal((1500, 2))
    values = np.array([1.0, -2, 0.5])[which] * points[:, 0] + rng.standard_normal(1500)
    return centres, Samples(points, values)


@pytest.mark.parametrize("degree", [0, 1, 2])
def test_em_never_lowers_the_likelihood(degree):
    points, used = (FIELD.coordinates - 50) / 30, np.ones((3, len(FIELD)))
    history = expectation_maximization(points, FIELD.values, used, 5, degree, 0, 60)[1]
    assert len(history) > 10
    assert np.diff(history, axis=0).min() > -1e-6


def test_a_known_mixture_is_recovered():
    centres, samples = known_mixture()
    fitted = engine.ClusterWeighted(selection="bic").fit(samples)
    shares, found, _ = fitted.components()
    assert_allclose(np.sort(shares), [0.2, 0.3, 0.5], atol=0.03)
    assert_allclose(found[np.argsort(-shares)], centres, atol=0.15)
    assert_allclose(fitted.predict(centres).moments(), [[0, -16, 1.5], [1, 1, 1]], atol=0.2)
    curve = engine.ClusterWeighted().fit(samples).curve
    assert curve.best >= 3
    assert min(curve.scores) == pytest.approx(1, abs=0.1)


def test_one_linear_component_and_the_linear_regressor_are_least_squares():
    slopes = np.linalg.lstsq(with_constant(FIELD.coordinates), FIELD.values, rcond=None)[0]
    for method in (engine.ClusterWeighted(components=1), engine.RegressionKriging(None)):
        assert_allclose(method.fit(FIELD).predict(PLACES).mean, with_constant(PLACES) @ slopes)


def test_svr_kriging_is_scikit_learns_trend_plus_kriged_residuals():
    fitted = engine.SvrKriging(engine.OrdinaryKriging(MODEL), 0, 2.0, 0.1, 40.0).fit(FIELD)
    level, spread = FIELD.values.mean(), FIELD.values.std()
    peer = SVR(C=2.0 * spread, epsilon=0.1 * spread, gamma=1 / (2 * 40.0**2), tol=1e-6)
    peer.fit(FIELD.coordinates, FIELD.values - level)
    residuals = FIELD.with_values(FIELD.values - peer.predict(FIELD.coordinates))
    kriged = engine.OrdinaryKriging(MODEL).fit(residuals).predict(PLACES).mean
    assert_allclose(fitted.trend(Locations(PLACES)), level + peer.predict(PLACES), atol=0.01)
    assert_allclose(fitted.predict(PLACES).mean, peer.predict(PLACES) + kriged, atol=0.01)
    assert_allclose(fitted.predict(FIELD.coordinates).moments(), [FIELD.values, [0] * 200])


@pytest.mark.parametrize("regressor", ["linear", "tree", "forest", "svm"])
def test_regression_finds_the_covariates_that_matter(regressor):
    rng = np.random.default_rng(0)
    table = np.c_[rng.random((200, 2)), rng.integers(0, 3, 200)]
    values = 0.3 * FIELD.values + 4 * table[:, 0] + 3 * (table[:, 2] == 1)
    columns = Covariate("slope"), Covariate("noise"), Covariate("rock", categorical=True)
    samples = Samples(FIELD.coordinates, values, None, table, None, columns)
    method = engine.RegressionKriging(regressor=regressor)
    importance = method.fit(samples).regression.importance()
    assert min(importance["slope"], importance["rock"]) > 0.3 > 0.05 > importance["noise"]
    metrics = engine.cross_validate(method, samples, folds=3).metrics
    assert metrics.r2 > 0.85
    assert 80 < metrics.coverage < 98


def test_sample_features_follow_the_paper_and_leave_each_sample_out():
    values = (FIELD.values - FIELD.values.mean()) / FIELD.values.std()
    distances = cdist(FIELD.coordinates, FIELD.coordinates) + np.diag([np.inf] * 200)
    near = np.argsort(distances, axis=1)[:, :15]
    weights = np.take_along_axis(distances, near, axis=1) ** -2
    quantiles = np.quantile(values[near], np.linspace(0, 1, 21), axis=1).T
    gaps = (quantiles[:, None] - quantiles) / quantiles.std(axis=0)
    likeness = np.exp(-(gaps**2) / 2).min(axis=2) * (1 - np.eye(200))
    features = SampleFeatures(FIELD, 15, 5.0)
    least = np.sort(likeness, axis=1)[:, [-round(200 * features.curve.best)]]
    likeness *= likeness >= least - 1e-10
    expected = np.c_[
        (weights * values[near]).sum(axis=1) / weights.sum(axis=1),
        quantiles,
        likeness @ values / likeness.sum(axis=1),
    ]
    assert_allclose(features.of_samples(np.arange(200)), expected, atol=1e-8)


def test_each_domain_is_kriged_alone_and_a_thin_one_falls_back():
    domains = np.digitize(FIELD.coordinates[:, 0], [50, 95])
    method = engine.OrdinaryKriging(MODEL)
    fitted = engine.Stratified(method, names=("clay", "sand", "peat")).fit(
        Samples(FIELD.coordinates, FIELD.values, domains=domains)
    )
    for code, own in ((0, FIELD.take(domains == 0)), (2, FIELD), (np.nan, FIELD)):
        found = fitted.predict(Locations(PLACES, domains=np.full(len(PLACES), code)))
        assert_allclose(found.moments(), method.fit(own).predict(PLACES).moments())
    assert any("pooled" in note.text and "peat" in note.text for note in fitted.notes)


@pytest.mark.parametrize(("first", "thin"), [(100, []), (195, ["10."])])
def test_only_thin_domains_are_named_whatever_their_codes(first, thin):
    domains = np.where(np.arange(200) < first, 6, 9)
    fitted = engine.Stratified(engine.OrdinaryKriging(MODEL)).fit(
        Samples(FIELD.coordinates, FIELD.values, domains=domains)
    )
    assert [note.text.split(": ")[-1] for note in fitted.notes if "pooled" in note.text] == thin


def test_a_tree_finds_a_border():
    stepped = FIELD.with_values(FIELD.values + 20 * (FIELD.coordinates[:, 1] > 40))
    found = engine.Stratified().fit(stepped).predict([[50, 38], [50, 42]]).mean
    assert_allclose(found, [0, 20], atol=2.5)


def test_automatic_takes_the_logarithm_of_lognormal_values_and_uses_a_telling_covariate():
    skewed = FIELD.with_values(np.exp(1.5 * FIELD.values))
    names = " ".join(one.name for one in engine.Automatic().fit(skewed).members)
    assert "logarithms" in names
    assert "raw" not in names
    column = np.random.default_rng(0).standard_normal(200)
    driven = Samples(FIELD.coordinates, FIELD.values + 3 * column, covariates=column)
    assert all(one.fitted.samples.columns for one in engine.Automatic().fit(driven).members)


def test_automatic_uncertainty_follows_local_roughness():
    samples = datasets.field(MODEL, 500)
    rough = samples.with_values(samples.values * np.where(samples.coordinates[:, 0] > 50, 4, 1))
    sd = engine.Automatic().fit(rough).predict(PLACES).sd
    assert np.median(sd[PLACES[:, 0] > 65]) > 2 * np.median(sd[PLACES[:, 0] < 35])


def test_som_kriging_by_ground_stays_close_to_ordinary_kriging():
    samples = datasets.field(MODEL, 600)
    plain = engine.OrdinaryKriging(MODEL).fit(samples).predict(PLACES)
    gaps = [
        np.std(
            engine.SomKriging(variogram=MODEL, pooling=rule).fit(samples).predict(PLACES).mean
            - plain.mean
        )
        for rule in ("ground", "thesis")
    ]
    assert 0 < gaps[0] < 0.03 * plain.sd.mean() < gaps[1] / 5
