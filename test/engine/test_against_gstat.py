"""Kriging and variograms on Meuse equal gstat's for the same model."""

from dataclasses import replace

import datasets
import numpy as np
import pytest
from datasets import SPHERICAL, gstat
from numpy.testing import assert_allclose

from krigbox.engine import (
    Lags,
    Locations,
    OrdinaryKriging,
    SimpleKriging,
    UniversalKriging,
    VariogramFit,
    cross_validate,
    experimental_variogram,
)

NESTED = (
    "0.1 nugget + 0.3 exponential(150, azimuth=112, ratio=0.7)"
    " + 0.5 matern(300, smoothness=1.2, azimuth=37, ratio=0.4)"
)
ERRORS = np.arange(155) % 5 / 10
CASES = {
    "spherical": OrdinaryKriging(SPHERICAL),
    "exponential": OrdinaryKriging("0.7 exponential(450)"),
    "gaussian": OrdinaryKriging("0.12 nugget + 0.5 gaussian(400)"),
    "matern": OrdinaryKriging("0.08 nugget + 0.6 matern(200, smoothness=1.5)"),
    "power": OrdinaryKriging("0.03 nugget + 0.002 power(1, exponent=0.8)"),
    "nested": OrdinaryKriging(NESTED),
    "zonal": OrdinaryKriging(SPHERICAL + " + 0.2 spherical(800, azimuth=25, zonal=true)"),
    "simple": SimpleKriging(SPHERICAL, mean=5.7),
    "linear": UniversalKriging(SPHERICAL),
    "quadratic": UniversalKriging(SPHERICAL, trend="quadratic"),
    "drift": UniversalKriging(SPHERICAL, trend="none"),
    "classes": UniversalKriging(SPHERICAL, trend="none"),
    "block": OrdinaryKriging(SPHERICAL),
    "block nested": OrdinaryKriging(NESTED),
    "block simple": SimpleKriging(SPHERICAL, mean=5.7),
    "block nearest": OrdinaryKriging(SPHERICAL, neighbours=20),
    "nearest": OrdinaryKriging(SPHERICAL, neighbours=16),
    "nearest nested": OrdinaryKriging(NESTED, neighbours=16),
    "nearest simple": SimpleKriging(SPHERICAL, neighbours=16, mean=5.7),
    "nearest linear": UniversalKriging(SPHERICAL, neighbours=20),
    "nearest drift": UniversalKriging(SPHERICAL, neighbours=20, trend="none"),
    "radius": OrdinaryKriging(SPHERICAL, radius=150),
    "radius nearest": OrdinaryKriging(SPHERICAL, neighbours=8, radius=400),
    "error": OrdinaryKriging(SPHERICAL, measurement_error=True),
    "weights": OrdinaryKriging(SPHERICAL),
    "weights simple": SimpleKriging(SPHERICAL, mean=5.7),
    "weights drift": UniversalKriging(SPHERICAL, trend="none"),
    "weights nearest": OrdinaryKriging(SPHERICAL, neighbours=16),
    "weights block": OrdinaryKriging(SPHERICAL),
}


def covariates_of(case):
    return ("dist", "ffreq") if case == "classes" else ("dist",) * ("drift" in case)


def assert_same(prediction, case):
    assert_allclose(prediction.mean, gstat(case)["mean"], rtol=0, atol=1e-6)
    assert_allclose(prediction.sd**2, gstat(case)["variance"], rtol=0, atol=1e-6)


@pytest.mark.parametrize("case", CASES)
def test_prediction_and_variance(case):
    targets, names = gstat("targets"), covariates_of(case)
    locations = Locations(
        np.c_[targets["x"], targets["y"]],
        np.transpose([targets[name] for name in names]) if names else None,
        cells=np.tile(np.diag([120, 80]), (len(targets["x"]), 1, 1)) if "block" in case else None,
    )
    samples = replace(datasets.meuse(*names), errors=ERRORS if "weights" in case else None)
    assert_same(CASES[case].fit(samples).predict(locations), case)


def test_the_map_at_a_sample_with_an_error(meuse):
    fitted = OrdinaryKriging(SPHERICAL).fit(replace(meuse, errors=ERRORS))
    assert_same(fitted.predict(meuse.coordinates[:20]), "weights at samples")


@pytest.mark.parametrize("case", ["", "simple", "drift", "nearest"])
def test_leave_one_out(case):
    validation = cross_validate(CASES[case or "spherical"], datasets.meuse(*covariates_of(case)))
    assert (validation.scheme, validation.refit) == ("loo", True)
    assert_same(validation.prediction, f"loo {case}".strip())


@pytest.mark.parametrize(
    ("case", "options"),
    [
        ("variogram", {}),
        ("variogram lags", {"lags": Lags(cutoff=1000, width=70)}),
        ("variogram robust", {"lags": Lags(estimator="robust")}),
        ("variogram 37", {"azimuth": 37, "tolerance": 20}),
        ("variogram detrended", {}),
    ],
)
def test_experimental_variogram(meuse, case, options):
    if "detrended" in case:
        meuse = meuse.with_values(UniversalKriging(SPHERICAL).fit(meuse).residuals)
    found = experimental_variogram(meuse, **options)
    for column, expected in gstat(case).items():
        assert_allclose(getattr(found, column), expected, rtol=0, atol=1e-6)


def test_least_squares_fit(meuse):
    fitted, _ = VariogramFit("spherical", anisotropy=False, criterion="leastsquares").fit(meuse)
    found = [fitted.nugget, fitted.structures[0].sill, fitted.structures[0].scale]
    assert_allclose(found, np.ravel(list(gstat("least squares").values())), rtol=2e-3)
