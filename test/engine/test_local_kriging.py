"""Ground that changes."""

import datasets
import numpy as np
import pytest
import surveys
from datasets import rms
from numpy.testing import assert_allclose

from krigbox.engine import (
    Automatic,
    Bounded,
    LocalKriging,
    OrdinaryKriging,
    cross_validate,
    parse_variogram,
)
from krigbox.engine.covariance.changing import Changing, carried
from krigbox.engine.methods.local_kriging import FittedLocalKriging

POINTS = datasets.layout("scattered", 1400)


def test_equal_settings_are_a_variogram():
    """A long axis of 12 at azimuth 30, and a short one of 3."""
    stretch, angle = np.log(4), np.radians(120)
    settings = [np.log(2), np.log(6), stretch * np.cos(angle), stretch * np.sin(angle), np.log(0.1)]
    points = np.c_[POINTS[:40], carried(np.tile(settings, (40, 1)))]
    text, covariance = "0.4 nugget + 4 matern(12, azimuth=30, ratio=0.25)", Changing("matern", 1.5)
    assert_allclose(
        covariance.among(points),
        datasets.covariance_matrix(text, POINTS[:40], POINTS[:40]),
        atol=1e-9,
    )
    assert_allclose(covariance.variances(points), 4)


def test_any_settings_are_valid_and_the_slopes_are_true():
    rng, covariance = np.random.default_rng(0), Changing("exponential", 0.0)
    points = np.c_[POINTS[:60] / 20, carried(rng.normal(0, 1, (60, 5)))][None]
    assert np.linalg.eigvalsh(covariance.between(points, points)).min() > 0
    pull, step = (
        rng.normal(size=(1, 60, 60)),
        np.pad(rng.normal(0, 1e-7, (1, 60, 5)), ((0, 0), (0, 0), (2, 0))),
    )
    pull += pull.swapaxes(1, 2)
    change = np.sum(pull * (covariance.among(points + step) - covariance.among(points - step))) / 2
    assert np.sum(covariance.differentiated(points)[1](pull) * step[..., 2:]) == pytest.approx(
        change, rel=1e-4
    )


def test_the_maps_of_even_ground_are_its_one_variogram():
    whole = parse_variogram("0.4 nugget + 4 spherical(12, azimuth=210, ratio=0.25)")
    fitted = FittedLocalKriging(datasets.waves(POINTS[:80]), whole, None, ())
    assert_allclose(fitted.parameters(POINTS[:2]).T, [[4, 12, 0.25, 30, 0.4]] * 2)


def test_a_turning_axis_is_found_and_pays():
    field = surveys.bending(POINTS, 1, "matern", 0.25)
    known, rest = field.take(slice(700)), field.take(slice(700, None))
    fitted = LocalKriging().fit(known)
    plain, *better = (
        np.array([rms(found.mean - rest.values), found.crps(rest.values).mean()])
        for found in (
            one.predict(rest.coordinates)
            for one in (OrdinaryKriging().fit(known), fitted, Automatic().fit(known))
        )
    )
    assert (better / plain).max() < 0.88
    sill, reach, ratio, azimuth, _ = fitted.parameters(np.array([[25.0, 50], [50, 50], [75, 50]]))
    assert_allclose((azimuth - [45, 0, 135] + 90) % 180, 90, atol=15)
    assert_allclose([sill.mean(), reach.mean() / 47, ratio.mean() / 0.25], 1, atol=0.5)
    assert_allclose(fitted.predict(known.coordinates).mean, known.values)


def test_a_rising_sill_gives_honest_intervals_on_both_sides():
    field = datasets.waves(POINTS)
    field = field.with_values(field.values * np.exp(POINTS[:, 0] / 40))
    found = LocalKriging().fit(field.take(slice(700))).predict(POINTS[700:])
    scores = (found.mean - field.values[700:]) / found.sd
    assert_allclose(
        [rms(scores[side]) for side in (POINTS[700:, 0] < 25, POINTS[700:, 0] > 75)], 1, atol=0.25
    )


@pytest.mark.parametrize("seed", range(4))
def test_even_ground_loses_nothing(seed):
    field = datasets.field("0.1 nugget + 1 exponential(15, azimuth=30, ratio=0.5)", 600, seed)
    local, plain = (
        rms(
            method.fit(field.take(slice(300))).predict(field.coordinates[300:]).mean
            - field.values[300:]
        )
        for method in (LocalKriging(), OrdinaryKriging())
    )
    assert local < 1.02 * plain


@pytest.mark.parametrize("seed", range(2))
def test_hills_beside_a_lake_gain_and_keep_their_intervals(seed):
    field = datasets.field("0.01 nugget + 1 matern(9)", points=POINTS[:1000], seed=seed)
    field = field.with_values(field.values * np.clip((POINTS[:1000, 0] - 40) / 30, 0, 1) ** 2)
    known, rest = field.take(slice(400)), field.take(slice(400, None))
    fitted = LocalKriging().fit(known)
    local, plain = (one.predict(rest.coordinates) for one in (fitted, OrdinaryKriging().fit(known)))
    lower, upper = local.interval(90)
    assert rms(local.mean - rest.values) < 1.1 * rms(plain.mean - rest.values)
    assert local.crps(rest.values).mean() < 0.9 * plain.crps(rest.values).mean()
    assert np.mean((lower <= rest.values) & (rest.values <= upper)) > 0.85
    assert fitted.parameters(POINTS)[1].max() < 300


@pytest.mark.parametrize(
    ("layout", "count", "words"),
    [("scattered", 59, "takes 60"), ("lines", 600, "thin them"), ("scattered", 90, "no change")],
)
def test_it_says_whether_it_looked_for_change(layout, count, words):
    samples = datasets.field("0.001 nugget + 1 matern(4)", points=datasets.layout(layout, count))
    assert words in LocalKriging().fit(samples).notes[-1].text


def test_its_default_validation_fits_the_maps_again():
    method, samples = Bounded(LocalKriging(), maximum=99), datasets.waves(POINTS[:40])
    found = [cross_validate(method, samples, scheme, 2) for scheme in ("auto", "loo")]
    assert [(one.scheme, one.refit) for one in found] == [("kfold", True), ("loo", False)]
