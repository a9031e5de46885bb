"""Nothing jumps with the number of samples: the same samples, on each side of each switch."""

from dataclasses import replace

import datasets
import numpy as np
import pytest
from datasets import rms

from krigbox import engine
from krigbox.engine import OrdinaryKriging, VariogramFit, cross_validate
from krigbox.engine.core import sizes

MODEL = "0.1 nugget + 1 exponential(15)"
PLACES = engine.Locations(datasets.grid(15, 2, 98), np.sin(datasets.grid(15, 2, 98)[:, 0] / 9))
FAULT = engine.Barriers(datasets.grid(2), [np.array([[50, 40], [50, 55]])])
ONE_FAMILY = OrdinaryKriging(VariogramFit("exponential"), 16)
#: For each switch, a method that it changes; how far the map may move, in standard deviations;
#: and how far those may move, as a share.
MAPS = {
    "ALL_SAMPLES": (OrdinaryKriging(MODEL), 0.005, 0.005),
    "QUICK_ALL_SAMPLES": (engine.Around(engine.Automatic("none"), FAULT), 0.1, 0.02),
    "EXACT_FIT": (OrdinaryKriging(), 0.05, 0.03),
    "THOROUGH_FIT": (ONE_FAMILY, 0.05, 0.03),
    "THRIFTY_FIT": (ONE_FAMILY, 0.05, 0.05),
    "PROCESS_EVERY_START": (engine.GaussianProcess(), 0.005, 0.005),
    "PROCESS_EXACT_FIT": (engine.GaussianProcess(), 0.03, 0.02),
    "TOO_FEW_FOR_TREND": (engine.Automatic("none"), 0.2, 0.1),
    "TOO_FEW_FOR_NESTING": (engine.Automatic("none"), 0.2, 0.1),
    "TOO_FEW_FOR_FOREST": (engine.Automatic("none"), 0.2, 0.1),
    "TOO_FEW_FOR_CHANGE": (engine.Automatic("none"), 0.2, 0.1),
    "TWO_SCALES": (engine.Automatic(), 0.1, 0.05),
    "FULL_SEARCH": (engine.Automatic("none"), 0.1, 0.05),
    "SMOOTH_ALL_SAMPLES": (engine.InverseDistance(power=2.0), 0.01, 0.005),
    "INNER_FOLDS": (engine.RegressionKriging(OrdinaryKriging(MODEL)), 0.05, 0.05),
    "ALL_PAIRS": (
        OrdinaryKriging(
            VariogramFit("exponential", anisotropy=False, criterion="leastsquares"), 16
        ),
        0.05,
        0.05,
    ),
}
OTHERS = {
    "PROCESS_EXACT_LIKELIHOOD",
    "OWN_SETTINGS",
    "SCORE_ALL",
    "PARALLEL_FOLDS",
    "ALL_FOR_COKRIGING",
    "ALL_IN_COLUMNS",
    "PLAIN_ALL_SAMPLES",
}


def both_sides(name, work, monkeypatch, count=None):
    count = count or getattr(sizes, name)
    samples = datasets.waves(datasets.layout("scattered", count), noise=0.3)
    if "FOREST" in name:
        samples = replace(samples, covariates=np.sin(samples.coordinates[:, 0] / 9))
    for switch in (count, count - 1):
        monkeypatch.setattr(sizes, name, switch)
        yield work(samples)


def test_every_switch_is_tested():
    switches = {name for name in vars(sizes) if name.isupper() and not name.startswith("MOST_")}
    assert switches == {*MAPS, *OTHERS}


@pytest.mark.parametrize("name", MAPS)
def test_the_map_and_its_uncertainty_agree(name, monkeypatch):
    method, shift, share = MAPS[name]
    below, above = both_sides(name, lambda s: method.fit(s).predict(PLACES), monkeypatch)
    assert rms((above.mean - below.mean) / below.sd) < shift
    assert rms(above.sd / below.sd - 1) < share


def test_the_reported_likelihood_agrees(monkeypatch):
    method = engine.GaussianProcess("exponential", 1.0, 0.1, 15.0, 15.0)
    name = "PROCESS_EXACT_LIKELIHOOD"
    below, above = both_sides(name, lambda s: method.fit(s).log_likelihood(), monkeypatch, 2000)
    assert above != below
    assert abs(above - below) < 0.015 * 2000


def test_the_scores_agree(monkeypatch):
    method = OrdinaryKriging(MODEL)
    below, above = both_sides("SCORE_ALL", lambda s: cross_validate(method, s).metrics, monkeypatch)
    assert above.n < below.n
    assert (above.rmse, above.msse) == pytest.approx((below.rmse, below.msse), rel=0.05)


PILOTED = {
    "automatic": engine.Bounded(engine.Automatic(), maximum=50),
    "regression": engine.RegressionKriging(regressor="tree"),
    "features": engine.Transformed(engine.FeatureFreeKriging(), "normalscore"),
    "som": engine.SomKriging(),
    "clusters": engine.ClusterWeighted(),
}


@pytest.mark.parametrize("name", PILOTED)
def test_folds_that_share_a_pilot_score_alike_and_learn_nothing_held_out(name, monkeypatch):
    def validate(samples):
        return cross_validate(PILOTED[name], samples, folds=6)

    below, above = both_sides("OWN_SETTINGS", validate, monkeypatch, 240)
    assert above.metrics.rmse != below.metrics.rmse
    assert above.metrics.rmse == pytest.approx(below.metrics.rmse, rel=0.08)
    assert above.metrics.coverage == pytest.approx(below.metrics.coverage, abs=6)
    samples = datasets.waves(datasets.layout("scattered", 240), noise=0.3)
    own = above.folds == 0
    changed = validate(samples.with_values(samples.values + 3 * own))
    assert changed.prediction.mean[own] == pytest.approx(above.prediction.mean[own])
    assert changed.prediction.sd[own] == pytest.approx(above.prediction.sd[own])


def test_a_pilot_that_chose_a_logarithm_gives_way_to_a_zero():
    waves = datasets.waves(datasets.layout("scattered", 120))
    values = np.exp(2 * waves.values)
    pilot = engine.Automatic().fit(waves.with_values(values).take(np.arange(60)))
    samples = waves.with_values(np.r_[values[:-1], 0])
    after, alone = engine.Automatic().fit_after(samples, pilot), engine.Automatic().fit(samples)
    assert after.predict(PLACES).mean == pytest.approx(alone.predict(PLACES).mean)


def test_folds_give_the_same_one_at_a_time(monkeypatch):
    def validate(samples):
        return cross_validate(OrdinaryKriging(), samples, "kfold", 3).metrics

    below, above = both_sides("PARALLEL_FOLDS", validate, monkeypatch, 100)
    assert above == below


def test_cokriging_agrees(monkeypatch):
    text = f"a: {MODEL}; b: {MODEL}; a * b: 0.8 exponential(15)"
    other = datasets.waves(datasets.layout("scattered", 1600)[800:], noise=0.3)
    samples, found = datasets.waves(datasets.layout("scattered", 1600)[:800], noise=0.3), []
    for switch in (1600, 1599):
        monkeypatch.setattr(sizes, "ALL_FOR_COKRIGING", switch)
        found.append(engine.Cokriging({"b": other}, "a", text).fit(samples).predict(PLACES))
    assert 0 < rms((found[1].mean - found[0].mean) / found[0].sd) < 0.1
    assert rms(found[1].sd / found[0].sd - 1) < 0.01


@pytest.mark.parametrize("layout", ["scattered", "clusters"])
@pytest.mark.parametrize(
    "method",
    [
        OrdinaryKriging("1 exponential(15)"),
        OrdinaryKriging("0.05 nugget + 1 spherical(12)"),
        OrdinaryKriging("0.1 nugget + 0.1 power(1, exponent=1.4)"),
        engine.SimpleKriging("0.001 nugget + 1 gaussian(9)", mean=0.3),
        engine.UniversalKriging(
            "0.01 nugget + 1 matern(20, azimuth=30, ratio=0.3) + 0.2 cauchy(1)"
        ),
    ],
)
def test_condensed_kriging_is_all_sample_kriging(method, layout, monkeypatch):
    samples, places, found = (
        datasets.waves(datasets.layout(layout, 500)),
        datasets.grid(70, 35, 70),
        [],
    )
    for switch in (500, 499):
        monkeypatch.setattr(sizes, "PLAIN_ALL_SAMPLES", switch)
        found.append(np.array(method.fit(samples).predict(places).moments()))
    assert np.abs(found[1] - found[0]).max() < 1e-6
    assert layout == "clusters" or (found[1] != found[0]).mean() > 0.5
