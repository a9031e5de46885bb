"""A kernel that is no variogram gets kriging, fitting, validation and simulation unchanged."""

from dataclasses import dataclass, replace

import datasets
import numpy as np
import pytest
from datasets import rms
from numpy.testing import assert_allclose
from scipy import optimize, stats

from krigbox.engine import (
    Covariance,
    CovarianceFit,
    GaussianSimulation,
    KrigboxError,
    Locations,
    OrdinaryKriging,
    Samples,
    SimpleKriging,
    UniversalKriging,
    cross_validate,
)
from krigbox.engine.fitting import Likelihood


@dataclass(frozen=True)
class RougherEastwards(Covariance):
    """An exponential whose standard deviation grows by a factor of `rise` over 100 units."""

    rise: float = 4.0
    scale: float = 15.0
    nugget: float = 0.1

    def between(self, points, others):
        a, b = points[..., :, None, :], others[..., None, :, :]
        distance = np.linalg.norm(a - b, axis=-1)
        return self.rise ** ((a[..., 0] + b[..., 0]) / 100) * np.exp(-distance / self.scale)


KERNEL = RougherEastwards()
PLACES = datasets.grid(9, 3, 97)


def matrix(points, kernel=KERNEL):
    return kernel.between(points, points) + kernel.nugget * np.eye(len(points))


def draw(count):
    rng = np.random.default_rng(1)
    points = rng.uniform(0, 100, (count, 2))
    return Samples(points, np.linalg.cholesky(matrix(points)) @ rng.standard_normal(count))


def textbook(samples, places):
    """Ordinary kriging by its bordered system."""
    ones = np.ones((len(samples), 1))
    left = np.block([[matrix(samples.coordinates), ones], [ones.T, np.zeros((1, 1))]])
    right = np.vstack([KERNEL.between(samples.coordinates, places), np.ones(len(places))])
    weights = np.linalg.solve(left, right)
    return samples.values @ weights[:-1], np.sqrt(
        np.diag(matrix(places)) - (weights * right).sum(0)
    )


def test_all_samples_and_the_nearest():
    samples = draw(200)
    assert_allclose(
        OrdinaryKriging(KERNEL).fit(samples).predict(PLACES).moments(), textbook(samples, PLACES)
    )
    found = np.array(OrdinaryKriging(KERNEL, 12).fit(samples).predict(PLACES).moments())
    for place, own in zip(PLACES, found.T):
        nearest = np.argsort(np.linalg.norm(samples.coordinates - place, axis=1))[:12]
        assert_allclose(own, np.ravel(textbook(samples.take(nearest), place[None])))


def test_patches():
    samples = draw(1500)
    found, (mean, sd) = (
        OrdinaryKriging(KERNEL).fit(samples).predict(PLACES),
        textbook(samples, PLACES),
    )
    assert 0 < rms((found.mean - mean) / sd) < 0.03
    assert_allclose(found.sd, sd, 0.01)


def test_a_cell_is_the_mean_of_its_points():
    fitted, steps = OrdinaryKriging(KERNEL).fit(draw(100)), datasets.grid(30, -0.97, 0.97)
    cells = fitted.predict(Locations(PLACES, cells=np.tile(2 * np.eye(2), (len(PLACES), 1, 1))))
    assert_allclose(
        cells.mean, [fitted.predict(at + steps).mean.mean() for at in PLACES], atol=0.01
    )
    assert (cells.sd < fitted.predict(PLACES).sd).all()


def test_the_likelihood_and_its_peak():
    samples = draw(250)
    samples = replace(samples, errors=np.arange(250) % 3 / 5)

    def covariance(kernel):
        return matrix(samples.coordinates, kernel) + np.diag(samples.errors**2)

    found = Likelihood(samples, np.empty((250, 0)), False).evaluate(KERNEL).value
    assert found == pytest.approx(
        stats.multivariate_normal(cov=covariance(KERNEL)).logpdf(samples.values)
    )

    def restricted_loss(logs):
        steps = np.diff(np.eye(250), axis=0)  # differences do not see the mean
        spread, changes = (
            steps @ covariance(RougherEastwards(*np.exp(logs))) @ steps.T,
            steps @ samples.values,
        )
        return (np.linalg.slogdet(spread)[1] + changes @ np.linalg.solve(spread, changes)) / 2

    fitted = (
        OrdinaryKriging(CovarianceFit(RougherEastwards, (1.0, 5.0, 0.5))).fit(samples).covariance
    )
    ours = np.log([fitted.rise, fitted.scale, fitted.nugget])
    assert (
        restricted_loss(ours) < optimize.minimize(restricted_loss, np.log([4, 15, 0.1])).fun + 0.01
    )


def test_a_fit_to_many_samples_finds_the_truth_and_validates():
    method, samples = OrdinaryKriging(CovarianceFit(RougherEastwards, (1.0, 5.0, 0.5))), draw(1200)
    fitted = method.fit(samples)
    assert (fitted.covariance.rise, fitted.covariance.scale) == pytest.approx((4, 15), rel=0.4)
    validation = cross_validate(method, samples, fitted=fitted)
    scores, east = (
        (validation.predicted - samples.values) / validation.prediction.sd,
        samples.coordinates[:, 0] > 50,
    )
    assert (rms(scores[east]), rms(scores[~east])) == pytest.approx((1, 1), abs=0.1)
    assert not validation.refit


@pytest.mark.parametrize("neighbours", [None, 10])
def test_leave_one_out_equals_refitting(neighbours):
    samples, method = (
        replace(draw(40), errors=np.arange(40) % 3 / 2),
        OrdinaryKriging(KERNEL, neighbours),
    )
    closed, refitted = cross_validate(method, samples), cross_validate(method, samples, "kfold", 40)
    assert_allclose(closed.prediction.moments(), refitted.prediction.moments())


def test_realizations_have_the_conditional_distribution():
    samples = draw(30)
    fitted = GaussianSimulation(KERNEL, "none", mean=0.0, neighbours=120).fit(samples)
    fields = np.array(list(fitted.realizations(PLACES, 3000)))
    expected = SimpleKriging(KERNEL, mean=0.0).fit(samples).predict(PLACES)
    assert np.abs((fields.mean(axis=0) - expected.mean) / expected.sd).max() < 0.07
    assert_allclose(fields.std(axis=0), expected.sd, 0.06)


def test_a_kernel_that_is_no_covariance_is_refused():
    class Wrong(Covariance):
        def between(self, points, others):
            return 1.0 * (RougherEastwards(1.0).between(points, others) > 0.2)

    with pytest.raises(KrigboxError, match="not positive definite"):
        OrdinaryKriging(Wrong()).fit(draw(100))


@dataclass(frozen=True)
class Noise(Covariance):
    nugget: float

    def between(self, points, others):
        return np.zeros((*points.shape[:-1], others.shape[-2]))


def test_a_trend_that_leaves_no_residuals_gives_way_to_a_constant_in_the_fit():
    samples = Samples([[0, 0], [9, 1], [2, 7]], [10.0, 20.0, 30.0])
    fitted = UniversalKriging(CovarianceFit(Noise, (1.0,))).fit(samples)
    assert fitted.covariance.nugget == pytest.approx(samples.values.var(ddof=1), rel=0.02)
