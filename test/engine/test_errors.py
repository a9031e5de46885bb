"""Each sample's own measurement error, on fields whose truth is known."""

from dataclasses import replace

import datasets
import numpy as np
import pytest
from datasets import rms
from numpy.testing import assert_allclose

from krigbox import engine
from krigbox.engine import OrdinaryKriging, Transformed, VariogramFit, cross_validate

MODEL = "0.05 nugget + 1 exponential(20)"
FIELD = datasets.field(MODEL, 700, seed=2)
TRUTH, CLEAN = FIELD.take(slice(300)), FIELD.take(slice(300, None))
ERRORS = np.where(np.arange(400) % 2, 1.5, 0.05)
NOISY = replace(
    CLEAN,
    values=CLEAN.values + ERRORS * np.random.default_rng(0).standard_normal(400),
    errors=ERRORS,
)


@pytest.mark.parametrize("criterion", ["likelihood", "leastsquares"])
def test_a_fit_leaves_the_errors_out_of_the_nugget(criterion):
    fit = VariogramFit("exponential", anisotropy=False, criterion=criterion)
    assert fit.fit(NOISY)[0].nugget < 0.3
    assert fit.fit(replace(NOISY, errors=None))[0].nugget > 0.8


@pytest.mark.parametrize(
    "method",
    [
        OrdinaryKriging(),
        engine.GaussianProcess(),
        engine.Automatic(),
        engine.RegressionKriging(),
        engine.Stratified(strata=2),
        engine.GaussianSimulation(),
    ],
    ids=lambda method: type(method).__name__,
)
def test_the_map_is_better_and_as_sure_as_it_says(method):
    told, blind = (
        method.fit(samples).predict(TRUTH.coordinates)
        for samples in (NOISY, replace(NOISY, errors=None))
    )
    assert rms(told.mean - TRUTH.values) < 0.92 * rms(blind.mean - TRUTH.values)
    assert 0.7 < rms((told.mean - TRUTH.values) / told.sd) < 1.3


@pytest.mark.parametrize("scheme", ["loo", "kfold"])
def test_validation_allows_for_each_sample_its_own_error(scheme):
    found = cross_validate(OrdinaryKriging(MODEL), NOISY, scheme)
    scores = (found.predicted - NOISY.values) / found.prediction.sd
    assert (rms(scores[::2]), rms(scores[1::2])) == pytest.approx((1, 1), abs=0.15)


def test_under_a_logarithm_an_error_counts_relative_to_its_value():
    skewed = replace(NOISY, values=np.exp(NOISY.values), errors=ERRORS * np.exp(NOISY.values))
    found = Transformed(OrdinaryKriging(MODEL)).fit(skewed).predict(TRUTH.coordinates)
    assert_allclose(
        np.log(found.median), OrdinaryKriging(MODEL).fit(NOISY).predict(TRUTH.coordinates).mean
    )


@pytest.mark.parametrize("kind", ["sqrt", "boxcox", "normalscore"])
def test_a_transform_carries_small_errors_by_its_slope(kind):
    values = np.exp(CLEAN.values)
    fitted = Transformed(OrdinaryKriging(MODEL), kind).fit(
        replace(CLEAN, values=values, errors=1e-8 * values)
    )
    rise = fitted.transform.forward(values * (1 + 1e-8)) - fitted.transform.forward(
        values * (1 - 1e-8)
    )
    assert_allclose(fitted.inner.samples.errors, rise / 2, 1e-5)


def test_errors_of_zero_change_nothing():
    plain, zero = (
        OrdinaryKriging().fit(replace(CLEAN, errors=errors)).predict(FIELD.coordinates[280:320])
        for errors in (None, np.zeros(400))
    )
    assert np.array_equal(plain.moments(), zero.moments())


def test_realizations_pass_only_through_samples_without_an_error():
    samples = replace(NOISY, errors=np.where(ERRORS > 1, ERRORS, 0))
    fitted = engine.GaussianSimulation(MODEL, "none").fit(samples)
    fields = np.array(list(fitted.realizations(samples.coordinates[:20], 200)))
    assert (fields[:, ::2] == samples.values[:20:2]).all()
    assert_allclose(
        fields[:, 1::2].std(axis=0), fitted.predict(samples.coordinates[1:20:2]).sd, 0.25
    )
