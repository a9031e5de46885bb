"""Indicators, classes and directions."""

import pickle
from dataclasses import replace

import datasets
import numpy as np
import pytest
from datasets import gstat, rms
from numpy.testing import assert_allclose

from krigbox import engine
from krigbox.engine import (
    ClassKriging,
    DirectionKriging,
    IndicatorKriging,
    OrdinaryKriging,
    Samples,
)
from krigbox.engine.methods.indicator import indicator

GIVEN = OrdinaryKriging("0.08 nugget + 0.15 spherical(700)")
PLACES = np.c_[gstat("targets")["x"], gstat("targets")["y"]]
ZINC = datasets.meuse(log=False)


def test_an_indicator_is_gstats():
    found = IndicatorKriging([500], GIVEN).fit(ZINC).predict(PLACES).exceedance(500)
    assert_allclose(found, gstat("indicator")["mean"].clip(0, 1), atol=1e-6)


def test_probabilities_keep_their_order_and_fit_the_moments():
    found = IndicatorKriging().fit(ZINC).predict(PLACES)
    levels = np.linspace(0, 2000, 2001)
    above = np.array([found.exceedance(level) for level in levels])
    assert (np.diff(above, axis=0) <= 1e-12).all()
    assert_allclose([above[0], 1 - above[-1]], 1)
    # For a positive variable, its moments are integrals of the chance of exceedance.
    assert_allclose(above.sum(axis=0) - 0.5, found.mean, rtol=0.02)
    assert_allclose(2 * levels @ above, found.mean**2 + found.sd**2, rtol=0.03)
    assert found.exceedance(found.quantile(0.3)) == pytest.approx(0.7, abs=0.01)


def test_a_limit_counts_where_it_decides():
    samples = Samples(datasets.grid(3)[:6], [1, 2, 3] * 2, bounds=[-1] * 3 + [1] * 3)
    assert_allclose(indicator(samples, 2), [1, 1, np.nan, np.nan, 0, 0])
    limited = replace(ZINC, values=ZINC.values.clip(300), bounds=-1 * (ZINC.values < 300))
    with_limits, without = (
        IndicatorKriging([300, 500], GIVEN).fit(one).predict(PLACES) for one in (limited, ZINC)
    )
    for level in (300, 500):
        assert_allclose(with_limits.exceedance(level), without.exceedance(level), atol=1e-9)


def test_an_upper_limit_lies_above_itself_and_an_open_threshold_is_told():
    limited = replace(
        ZINC,
        values=ZINC.values.clip(300, 900),
        bounds=np.sign(ZINC.values - ZINC.values.clip(300, 900)),
    )
    with_limits, without = (IndicatorKriging([900], GIVEN).fit(one) for one in (limited, ZINC))
    assert_allclose(
        *(one.predict(PLACES).exceedance(900) for one in (with_limits, without)), atol=1e-9
    )
    assert not with_limits.notes
    assert "leave 48%" in IndicatorKriging([200], GIVEN).fit(limited).notes[-1].text


def test_jura_rocks_beat_the_nearest_sample_and_the_shares():
    table = datasets.jura()
    places, known = np.c_[table["Xloc"], table["Yloc"]], np.isfinite(table["Cd"])
    codes = np.unique(table["Rock"], return_inverse=True)[1]
    found = ClassKriging().fit(Samples(places[known], codes[known])).predict(places[~known])
    chances, truth = engine.class_chances(found, 5).T, np.eye(5)[codes]
    nearest = np.linalg.norm(places[~known, None] - places[known], axis=2).argmin(axis=1)
    ours, *others = (
        np.mean(((one - truth[~known]) ** 2).sum(axis=1))
        for one in (chances, truth[known][nearest], truth[known].mean(axis=0))
    )
    assert_allclose(chances.sum(axis=1), 1)
    assert chances.min() >= 0
    assert ours < 0.9 * min(others)


def wind(places):
    return 40 * np.sin(places[:, 0] / 20) + 30 * np.cos(places[:, 1] / 25)


def gap(first, second, period=360):
    return (first - second + period / 2) % period - period / 2


@pytest.mark.parametrize("period", [360, 180])
def test_directions_cross_north_and_turn_with_their_samples(period):
    points, places = datasets.layout("scattered", 120), datasets.grid(12, 5, 95)
    angles = wind(points) + np.random.default_rng(0).normal(0, 4, 120)
    found, turned = (
        DirectionKriging(period == 180).fit(Samples(points, (angles + by) % period)).predict(places)
        for by in (0, 77)
    )
    error = rms(gap(found.mean, wind(places), period))
    assert error < 3.5
    assert rms(found.sd) == pytest.approx(np.hypot(error, 4), rel=0.35)
    assert_allclose(gap(turned.mean, found.mean, period), 77, atol=1e-3)
    assert_allclose(turned.sd, found.sd, atol=1e-3)


def test_a_fast_sample_counts_for_more():
    samples = Samples([[0, 0], [2, 0], [0, 2], [2, 2]], [0, 90, 90, 0], weights=[1, 3, 3, 1])
    found = DirectionKriging(kriging=OrdinaryKriging("1 exponential(1)")).fit(samples)
    assert found.predict([[1, 1]]).mean == pytest.approx(np.degrees(np.arctan(3)))


@pytest.mark.parametrize(
    "method", [ClassKriging(GIVEN), DirectionKriging(False, GIVEN), IndicatorKriging([0, 1], GIVEN)]
)
def test_leave_one_out_is_a_fit_without_the_sample_and_fits_pickle(method):
    samples = ZINC.with_values(np.digitize(ZINC.values, [250, 600]))
    fitted = pickle.loads(pickle.dumps(method.fit(samples)))
    held = fitted.leave_out(np.array([40]))
    direct = method.fit(samples.take(np.arange(155) != 40)).predict(samples.coordinates[[40]])
    assert held.exceedance(1.0) == pytest.approx(direct.exceedance(1.0), abs=1e-3)
