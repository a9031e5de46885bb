"""Lines measure one direction well and the other hardly. That alone is no anisotropy."""

import datasets
import numpy as np
import pytest

from krigbox import engine
from krigbox.engine.fitting.fixed_form import FixedForm

METHODS = {
    "kriging": engine.OrdinaryKriging(),
    "process": engine.GaussianProcess(),
    "automatic's members": engine.OrdinaryKriging(FixedForm("exponential")),
}


def structures(method, text, seed):
    points = np.array([(x, y) for x in np.arange(6.25, 100, 12.5) for y in np.linspace(0, 100, 40)])
    return method.fit(datasets.field(text, seed=seed, points=points)).variogram.structures


@pytest.mark.parametrize("name", METHODS)
def test_isotropic_ground_stays_so(name):
    grounds = ("0.02 nugget + 1 exponential(8)", "0.1 nugget + 1 spherical(20)")
    found = [structures(METHODS[name], grounds[seed % 2], seed) for seed in range(8)]
    assert sum(min(one.ratio for one in model) < 0.6 for model in found) <= 1


@pytest.mark.parametrize("name", METHODS)
def test_true_anisotropy_is_still_found(name):
    text = "0.02 nugget + 1 exponential(30, azimuth=90, ratio=0.25)"
    found = [structures(METHODS[name], text, seed)[0] for seed in range(4)]
    assert all(one.ratio < 0.6 and abs(one.azimuth % 180 - 90) < 25 for one in found)
