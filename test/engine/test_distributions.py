"""Transforms and predictive distributions, against scipy and against simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from krigbox.engine import KrigboxError, Samples
from krigbox.engine.core.distributions import (
    BackTransformed,
    Clipped,
    Empirical,
    Gaussian,
    Mixture,
    QuantileAverage,
    Shifted,
    assemble,
)
from krigbox.engine.core.transforms import TRANSFORMS, Logarithm, NormalScore, fit_transform

SCORES = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000)
VALUES = np.random.default_rng(0).gamma(2.0, 3.0, 400)


def located(values, weights=None):
    return Samples(np.arange(len(values))[:, None], values, weights)


def one(mean, sd):
    return Gaussian(np.array([mean], dtype=float), np.array([sd], dtype=float))


def assert_describes(prediction, draws):
    """`draws` are equally likely values, in order."""
    spread, level = draws.std(), np.quantile(draws, 0.7)
    close = {"abs": 5e-3 * spread}
    assert prediction.mean[0] == pytest.approx(draws.mean(), **close)
    assert prediction.sd[0] == pytest.approx(spread, **close)
    for probability in (0.05, 0.5, 0.95):
        expected = np.quantile(draws, probability)
        assert prediction.quantile(probability)[0] == pytest.approx(expected, **close)
    assert prediction.exceedance(level)[0] == pytest.approx((draws > level).mean(), abs=1e-3)
    # CRPS is E|X - y| - E|X - X'| / 2.
    half_gini = np.mean((2 * (np.arange(len(draws)) + 0.5) / len(draws) - 1) * draws)
    crps = np.abs(draws - level).mean() - half_gini
    assert prediction.crps(np.array([level]))[0] == pytest.approx(crps, **close)


@pytest.mark.parametrize("kind", TRANSFORMS)
@pytest.mark.parametrize("place", [0.02, 0.6])
def test_back_transformed_distribution(kind, place):
    transform = fit_transform(kind, located(VALUES))
    scaled = transform.forward(VALUES)
    mean, sd = np.quantile(scaled, place), scaled.std()
    assert_allclose(transform.inverse(scaled), VALUES, rtol=1e-10)
    assert_describes(
        BackTransformed(one(mean, sd), transform), transform.inverse(mean + sd * SCORES)
    )


def test_lognormal_equals_scipy():
    found, truth = BackTransformed(one(2, 0.8), Logarithm()), stats.lognorm(0.8, scale=np.exp(2))
    assert_allclose(
        [found.mean, found.sd, found.median, found.exceedance(12.0), *found.interval(80)],
        np.c_[[truth.mean(), truth.std(), truth.median(), truth.sf(12), *truth.interval(0.8)]],
    )


def test_boxcox_exponent_equals_scipy():
    exponent = fit_transform("boxcox", located(VALUES)).exponent
    assert exponent == pytest.approx(stats.boxcox(VALUES)[1], abs=2e-3)


def test_normal_scores_follow_weights_and_keep_their_tails():
    doubled = NormalScore.of(located(np.r_[VALUES, VALUES[:100]]))
    weighted = NormalScore.of(located(VALUES, np.r_[[2.0] * 100, [1.0] * 300]))
    assert_allclose(weighted.forward(VALUES), doubled.forward(VALUES), atol=1e-12)
    assert weighted.inverse(np.array(-50.0)) >= 0
    limited = NormalScore.of(located(VALUES), 0.0, 100.0)
    assert_allclose(limited.inverse(np.array([-50.0, 50.0])), [0, 100])


@pytest.mark.parametrize(("kind", "bad"), [("log", 0), ("boxcox", -1), ("sqrt", -1)])
def test_values_outside_a_transform_are_refused(kind, bad):
    with pytest.raises(KrigboxError, match=r"1 value.*Choose"):
        fit_transform(kind, located([bad, 1, 2]))


def test_mixture():
    mixture = Mixture(np.c_[[0.25, 0.75]], np.c_[[0.0, 4.0]], np.c_[[1.0, 2.0]])
    assert_describes(mixture, np.sort(np.r_[SCORES, np.tile(4 + 2 * SCORES, 3)]))


def test_quantile_average():
    members = [one(3, 1), BackTransformed(one(1, 0.5), Logarithm())]
    draws = 0.3 * (3 + SCORES) + 0.7 * np.exp(1 + 0.5 * SCORES)
    assert_describes(QuantileAverage(members, [0.3, 0.7]), draws)


def test_shifted_and_empirical():
    assert_describes(Shifted(one(1, 2), np.array([5.0])), 6 + 2 * SCORES)
    assert_describes(Empirical(SCORES[::-1, None]), SCORES)


def test_bounds_hold_for_every_summary():
    clipped = Clipped(Gaussian(np.array([-1.0, 5.0, 12.0]), np.ones(3)), 0.0, 10.0)
    assert_allclose(clipped.mean, [0, 5, 10])
    assert np.min(clipped.interval(99)) == 0
    assert np.max(clipped.interval(99)) == 10
    assert_allclose(clipped.exceedance(10.0), 0)
    assert_allclose(clipped.exceedance(-0.5), 1)


def test_assembled_parts_keep_their_places():
    parts = [one(1, 1), BackTransformed(one(0, 1), Logarithm())]
    whole = assemble(3, [np.array([2]), np.array([0])], parts)
    assert_allclose(whole.mean, [np.exp(0.5), np.nan, 1])
    assert_allclose(whole.exceedance(1.0), [0.5, np.nan, 0.5])


@pytest.mark.parametrize("kind", ["log", "sqrt", "boxcox", "normalscore"])
def test_a_threshold_below_every_possible_value_is_always_passed(kind):
    transform = fit_transform(kind, located(VALUES))
    assert transform.forward(np.array([-1.0]))[0] == -np.inf


@pytest.mark.parametrize(("ties", "is_pile"), [(20, False), (30, True)])
def test_ties_are_a_pile_only_well_beyond_what_rounding_gives(ties, is_pile):
    """Fifty levels of ten values each, and one with twice or three times as many."""
    values = np.repeat(np.arange(50.0), np.where(np.arange(50) == 25, ties, 10))
    levels = NormalScore.of(located(values)).values
    assert np.count_nonzero(levels == 25) == 1 + is_pile
    assert np.count_nonzero(levels == 24) == 1
