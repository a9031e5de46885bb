"""Invariants of kriging, the repair of bad systems, and the Gaussian process."""

import datasets
import numpy as np
import pytest
from datasets import SPHERICAL
from numpy.testing import assert_allclose
from sklearn import gaussian_process
from sklearn.gaussian_process import kernels

from krigbox.engine import (
    Covariate,
    GaussianProcess,
    KrigboxError,
    Locations,
    OrdinaryKriging,
    Samples,
    SimpleKriging,
    Transformed,
    UniversalKriging,
    VariogramFit,
    cross_validate,
)

FAMILY = [OrdinaryKriging, SimpleKriging, UniversalKriging]


def texts(fitted):
    return " ".join(note.text for note in fitted.notes)


@pytest.mark.parametrize("kind", FAMILY)
@pytest.mark.parametrize("neighbours", [None, 12])
def test_exact_at_the_samples_and_unchanged_by_translation(meuse, kind, neighbours):
    method, places = kind(SPHERICAL, neighbours), meuse.coordinates + 40
    fitted = method.fit(meuse)
    own = fitted.predict(meuse.coordinates)
    assert_allclose([own.mean, own.sd], [meuse.values, np.zeros(len(meuse))])
    moved = method.fit(Samples(meuse.coordinates + 1e7, meuse.values)).predict(places + 1e7)
    assert_allclose(moved.moments(), fitted.predict(places).moments(), rtol=1e-7)


def test_variance_ignores_the_values_and_ordinary_is_universal_without_a_trend(meuse):
    places = meuse.coordinates + 40
    ordinary = OrdinaryKriging(SPHERICAL).fit(meuse).predict(places)
    other = OrdinaryKriging(SPHERICAL).fit(meuse.with_values(meuse.values[::-1] ** 3))
    universal = UniversalKriging(SPHERICAL, trend="none").fit(meuse)
    assert_allclose(other.predict(places).sd, ordinary.sd)
    assert_allclose(universal.predict(places).moments(), ordinary.moments())


def test_measurement_error_is_filtered_from_the_map_but_not_from_validation(meuse):
    exact, smooth = (OrdinaryKriging(SPHERICAL, measurement_error=on) for on in (False, True))
    places = meuse.coordinates + 40
    variances = [method.fit(meuse).predict(places).sd ** 2 for method in (exact, smooth)]
    assert_allclose(variances[0] - variances[1], 0.05)
    for scheme in ("loo", "kfold"):
        scores = [vars(cross_validate(m, meuse, scheme).metrics) for m in (exact, smooth)]
        assert scores[0] == pytest.approx(scores[1])


@pytest.mark.parametrize("neighbours", [None, 20])
@pytest.mark.parametrize("model", ["0.6 gaussian(900)", "0.6 matern(300, smoothness=2.5)"])
def test_an_ill_conditioned_system_is_repaired_and_reported(meuse, model, neighbours):
    twins = Samples(
        np.vstack([meuse.coordinates, meuse.coordinates[:5] + 1e-4]),
        np.r_[meuse.values, meuse.values[:5] + 0.3],
    )
    fitted = OrdinaryKriging(model, neighbours).fit(twins)
    found = fitted.predict(meuse.coordinates + 45)
    assert "ill-conditioned" in texts(fitted)
    assert found.mean.min() > 3.5
    assert found.mean.max() < 9
    assert found.sd.min() > 0


@pytest.mark.parametrize("neighbours", [None, 20])
def test_a_collinear_term_is_dropped_and_named(neighbours):
    plain = datasets.meuse("dist")
    table = np.c_[plain.covariates, 3 * plain.covariates + 1]
    names = Covariate("dist"), Covariate("copy")
    method = UniversalKriging(SPHERICAL, neighbours)
    fitted = method.fit(Samples(plain.coordinates, plain.values, None, table, None, names))
    assert "Dropped from the trend: copy." in texts(fitted)
    assert_allclose(
        fitted.predict(Locations(plain.coordinates + 40, table)).mean,
        method.fit(plain).predict(Locations(plain.coordinates + 40, plain.covariates)).mean,
    )


def test_a_trend_is_not_fitted_across_a_transect():
    along = np.linspace(0, 100, 40)
    fitted = UniversalKriging().fit(Samples(np.c_[along, 2 * along], np.sin(along / 9)))
    assert "Dropped from the trend: y." in texts(fitted)
    assert np.abs(fitted.predict(datasets.grid(9)).mean).max() < 2


def test_refusals(meuse):
    for model in ("1 power(1)", VariogramFit("power")):
        with pytest.raises(KrigboxError, match="no sill"):
            SimpleKriging(model)
    with pytest.raises(KrigboxError, match="only 2 distinct"):
        OrdinaryKriging().fit(Samples([[0, 0], [1, 1], [1, 1]], [1, 2, 3]))
    with pytest.raises(KrigboxError, match="NaN"):
        meuse.with_values(meuse.values * np.nan)
    cell = Locations(meuse.coordinates[:1], cells=[np.eye(2)])
    with pytest.raises(KrigboxError, match="Cell averages"):
        Transformed(OrdinaryKriging(SPHERICAL)).fit(meuse).predict(cell)


def sklearn_process(kernel, scales, fixed):
    bounds = "fixed" if fixed else (1e-4, 1e4)
    smoothness = {"exponential": 0.5, "matern32": 1.5, "matern52": 2.5, "gaussian": np.inf}
    shape = (
        kernels.RationalQuadratic(scales[0], 1.0, "fixed", "fixed")
        if kernel == "cauchy"
        else kernels.Matern(scales, bounds, smoothness[kernel])
    )
    total = kernels.ConstantKernel(0.8, bounds) * shape + kernels.WhiteKernel(0.1, bounds)
    return gaussian_process.GaussianProcessRegressor(total, alpha=0)


@pytest.mark.parametrize("kernel", ["exponential", "matern32", "matern52", "gaussian", "cauchy"])
def test_gaussian_process_equals_scikit_learn(kernel):
    samples, places = datasets.field("0.1 nugget + 1 exponential(15)", 120), datasets.grid(7)
    scales = [9.0, 9.0 if kernel == "cauchy" else 21.0]
    fitted = GaussianProcess(kernel, 0.8, 0.1, *scales).fit(samples)
    level = fitted.trend(samples.locations)[0]
    peer = sklearn_process(kernel, scales, True).fit(samples.coordinates, samples.values - level)
    assert fitted.log_likelihood() == pytest.approx(peer.log_marginal_likelihood_value_)
    # scikit-learn takes the mean as known; a constant of huge variance estimates it.
    peer.set_params(kernel=peer.kernel + kernels.ConstantKernel(1e6, "fixed"))
    mean, covariance = peer.fit(samples.coordinates, samples.values).predict(
        places, return_cov=True
    )
    assert_allclose(fitted.predict(places).moments(), (mean, np.diag(covariance) ** 0.5), atol=1e-6)


@pytest.mark.parametrize("kernel", ["exponential", "matern32", "gaussian"])
def test_gaussian_process_fit_is_at_least_as_likely(kernel):
    samples = datasets.field("0.1 nugget + 1 exponential(25, azimuth=90, ratio=0.4)", 350)
    peer = sklearn_process(kernel, [10.0, 10.0], False)
    peer.fit(samples.coordinates, samples.values - samples.values.mean())
    fitted = GaussianProcess(kernel).fit(samples)
    assert fitted.log_likelihood() >= peer.log_marginal_likelihood_value_ - 1e-6
    again = GaussianProcess(kernel, **fitted.hyperparameters()).fit(samples)
    assert again.log_likelihood() == pytest.approx(fitted.log_likelihood())
