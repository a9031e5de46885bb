"""A block is the mean of its point predictions, however wide it is."""

import datasets
import numpy as np
import pytest
from numpy.testing import assert_allclose

from krigbox import engine
from krigbox.engine import Locations

SHORT = "0.05 nugget + 1 exponential(6)"
METHODS = {
    "ordinary": (engine.OrdinaryKriging(SHORT), 200),
    "very short": (engine.OrdinaryKriging("1 spherical(1.5)"), 200),
    "smooth": (engine.OrdinaryKriging("0.01 nugget + 1 gaussian(8)"), 200),
    "dense": (engine.OrdinaryKriging("1 exponential(80)"), 600),
    "simple": (engine.SimpleKriging(SHORT), 200),
    "universal": (engine.UniversalKriging(SHORT, trend="quadratic"), 200),
    "nearest": (engine.OrdinaryKriging(SHORT, 12), 200),
    "nearest with a trend": (engine.UniversalKriging(SHORT, 16), 200),
    "large": (engine.OrdinaryKriging(SHORT), 2500),
    "process": (engine.GaussianProcess("exponential", 1.0, 0.1, 3.0, 3.0), 200),
}


def cells(centres, edge):
    return Locations(centres, cells=np.tile(edge * np.eye(2), (len(centres), 1, 1)))


def inside(edge, count):
    steps = ((np.arange(count) + 0.5) / count - 0.5) * edge
    return np.array([(x, y) for x in steps for y in steps])


@pytest.mark.parametrize("edge", [6, 25])
@pytest.mark.parametrize("name", METHODS)
def test_a_block_is_the_mean_of_its_points(name, edge):
    method, count = METHODS[name]
    samples = datasets.field(SHORT, count)
    fitted, centres = method.fit(samples), datasets.grid(3, 25, 75) + 0.37
    points = (centres[:, None] + inside(edge, 60)).reshape(-1, 2)
    expected = fitted.predict(points).mean.reshape(len(centres), -1).mean(axis=1)
    found = fitted.predict(cells(centres, edge)).mean
    assert_allclose(found, expected, atol=0.01 * samples.values.std())


@pytest.mark.parametrize("edge", [5, 40, 400])
def test_far_from_samples_a_block_has_the_variance_of_a_closed_form(edge):
    """A Gaussian covariance is a product over the axes, and each factor has an integral."""
    from scipy.special import erf

    method = engine.SimpleKriging("1 gaussian(4)", mean=0.0)
    found = method.fit(datasets.field(SHORT, 50)).predict(cells(np.array([[900.0, 900]]), edge))
    width = edge / 4
    along = np.sqrt(np.pi) * erf(width) / width + np.expm1(-(width**2)) / width**2
    assert found.sd[0] == pytest.approx(along, rel=0.01)


def test_a_wide_block_has_the_variance_of_a_direct_solve():
    samples = datasets.field(SHORT, 150)
    found = engine.SimpleKriging(SHORT, mean=0.0).fit(samples)
    found = found.predict(cells(np.array([[50.0, 50]]), 20))
    points = 50 + inside(20, 50)

    def covariance(first, second):
        return np.exp(-np.linalg.norm(first[:, None] - second, axis=2) / 6)

    matrix = covariance(samples.coordinates, samples.coordinates) + 0.05 * np.eye(150)
    right = covariance(samples.coordinates, points).mean(axis=1)
    variance = covariance(points, points).mean() - right @ np.linalg.solve(matrix, right)
    assert found.sd[0] ** 2 == pytest.approx(variance, rel=0.01)
