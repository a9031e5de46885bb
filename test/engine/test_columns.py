"""Kriging in depth and in time."""

from dataclasses import replace

import datasets
import numpy as np
import pytest
from datasets import gstat, rms
from numpy.testing import assert_allclose

from krigbox import engine
from krigbox.engine import KrigboxError, Kriging3D, Samples, SpaceTimeKriging, parse_space_time
from krigbox.engine.core import sizes
from krigbox.engine.core.columns import Columns
from krigbox.engine.exploration.column_variograms import column_variograms
from krigbox.engine.kriging.by_column import ColumnSearch
from krigbox.engine.validation.by_column import ColumnTrial

TILTED = (
    "0.05 nugget + 0.4 exponential(300, azimuth=30, dip=10, rake=70, ratio=0.5, vertical=0.1)"
    " + 0.3 spherical(700, azimuth=310, dip=340, rake=25, ratio=0.6, vertical=0.2)"
)
LAYERED = "0.05 nugget + 1 exponential(30, vertical=0.001)"
OVER_TIME = {
    "separable": "separable: 0.6; space: 0.1 nugget + 0.9 exponential(500); "
    "time: 0.2 nugget + 0.8 spherical(5)",
    "productsum": "productsum: 1.5; space: 0.05 nugget + 0.3 exponential(500); "
    "time: 0.04 nugget + 0.2 spherical(5)",
    "metric": "metric: 200.0; joint: 0.1 nugget + 0.5 exponential(600)",
}
PLAN = np.c_[gstat("targets")["x"], gstat("targets")["y"]]


def columns_of(count, levels):
    places = datasets.layout("scattered", count)
    return np.c_[np.repeat(places, len(levels), axis=0), np.tile(levels, count)]


def assert_gstats(found, case):
    assert_allclose([found.mean, found.sd**2], list(gstat(case).values()), rtol=0, atol=1e-6)


@pytest.mark.parametrize(("case", "neighbours"), [("solid", None), ("solid nearest", 16)])
def test_three_angles_are_gstats(meuse, case, neighbours):
    samples = Samples(np.c_[meuse.coordinates, np.arange(1, 156) * 37 % 101], meuse.values)
    fitted = Kriging3D(TILTED, neighbours=neighbours).fit(samples)
    assert_gstats(fitted.predict(np.c_[PLAN, np.arange(1, 41) * 13 % 97]), case)
    assert engine.format_variogram(fitted.variogram) == TILTED


@pytest.mark.parametrize("form", OVER_TIME)
def test_space_time_models_are_gstats(meuse, form):
    stations, kept = meuse.coordinates[::13], np.setdiff1d(range(72), range(4, 72, 7))
    points = np.c_[np.tile(stations, (6, 1)), np.repeat([0, 1, 2, 4, 7, 8], 12)]
    asked = np.c_[np.tile(np.r_[stations[[4, 11]], PLAN[:8]], (2, 1)), np.repeat([0, 3], 10)]
    fitted = SpaceTimeKriging(OVER_TIME[form]).fit(Samples(points[kept], meuse.values[kept]))
    assert_gstats(fitted.predict(asked), form)
    assert engine.format_space_time(fitted.model) == OVER_TIME[form]


@pytest.mark.parametrize(
    "text",
    [
        "1 spherical(9)",
        "metric: 2; space: 1 nugget",
        "metric: fast; joint: 1 nugget",
        "metric: -1; joint: 1 nugget",
        "metric: 1; joint: 1 power(1)",
        "separable: 1; space: 1 nugget; time: 1 spherical(2, ratio=0.5)",
    ],
)
def test_a_faulty_space_time_text_is_refused(text):
    with pytest.raises(KrigboxError, match=r"has a mistake.*An example"):
        parse_space_time(text)


def test_an_interval_is_the_mean_of_its_points():
    points = columns_of(12, [0.01, 0.04, 0.08])
    samples = Samples(
        np.c_[points, np.tile([0.02, 0.04, 0.04], 12)],
        datasets.field(LAYERED, points=points).values,
    )
    fitted = Kriging3D("1 exponential(30, vertical=0.002)", "depth").fit(samples)
    for middle in ([*points[1], 0.04], [40, 40, 0.05, 0.06]):
        inside = np.tile([*middle[:3], 0.0], (200, 1))
        inside[:, 2] += np.linspace(-0.4975, 0.4975, 200) * middle[3]
        whole, each = fitted.predict([middle]), fitted.predict(inside)
        assert whole.mean == pytest.approx(each.mean.mean(), abs=0.03)
        assert whole.sd < each.sd.min()
    # Far from all, it has the variance of a mean of an exponential process (Vanmarcke, 1983).
    far = fitted.predict([[9e3, 0, 0.06, 0.0], [9e3, 0, 0.06, 0.06]]).sd ** 2
    assert far[0] - far[1] == pytest.approx(1 - 2 / np.e, abs=0.01)


def test_the_fit_finds_both_ranges_and_the_trend():
    points = columns_of(100, np.linspace(0, 0.12, 9))
    field = datasets.field(LAYERED, points=points)
    fitted = Kriging3D().fit(field.with_values(field.values + 6 * np.exp(-points[:, 2] / 0.04)))
    (found,) = fitted.variogram.structures
    assert fitted.trend_kind == "depth"
    assert found.practical_range == pytest.approx(90, rel=0.4)
    assert found.practical_range * found.vertical == pytest.approx(0.09, rel=0.4)
    along, across = column_variograms(
        fitted.columns,
        fitted.kriging.samples.coordinates,
        fitted.kriging.residuals,
        fitted.kriging.covariance,
    )
    assert along.distance[0] == pytest.approx(0.015)
    assert along.measured[0] == pytest.approx(1.05 - np.exp(-0.5), rel=0.2)
    assert_allclose(
        [along.modelled[0], across.modelled[3]], [along.measured[0], across.measured[3]], 0.25
    )


@pytest.mark.parametrize("neighbours", [None, 30])
@pytest.mark.parametrize("method", [Kriging3D(LAYERED), SpaceTimeKriging(OVER_TIME["productsum"])])
def test_a_whole_column_is_held_out(method, neighbours):
    method, points = replace(method, neighbours=neighbours), columns_of(25, np.linspace(0, 0.1, 6))
    samples, own = datasets.field(LAYERED, points=points), np.arange(150) // 6 == 7
    direct = method.fit(samples.take(~own)).predict(points[own])
    held = ColumnTrial(method, samples).run("loo").prediction
    assert_allclose(np.array(held.moments())[:, own], direct.moments(), atol=1e-4)
    for scheme in ("kfold", "spatial", "map"):
        folds = ColumnTrial(method, samples, 3).run(scheme).folds.reshape(25, 6)
        assert (folds == folds[:, :1]).all()


def test_one_hole_does_not_fill_the_search():
    points = columns_of(30, np.arange(200.0))
    columns = Columns(Samples(points, points[:, 2]), 2)
    distances, found = ColumnSearch(columns, 40).around(points[[150]] + 0.2)
    assert np.isfinite(distances).sum() == len(set(found[0])) == 40
    assert np.bincount(columns.numbers[found[0]]).max() == 5
    assert set(range(148, 153)) < set(found[0])
    assert np.abs(points[found[0], 2] - 150).max() == 2


def network(stations=30, days=36, seed=0):
    """Levels, a weather that all share, and a field that lasts a few days."""
    rng, points = np.random.default_rng(seed), columns_of(stations, np.arange(days))
    passing = datasets.field(
        "0.02 nugget + 0.5 exponential(40, vertical=0.1)", points=points
    ).values
    levels, weather = np.repeat(rng.normal(0, 1, stations), days), rng.normal(0, 2, days)
    return Samples(points, levels + np.tile(weather, stations) + passing)


def test_a_missing_date_gains_from_the_stations_own_past():
    samples = network()
    hidden = np.random.default_rng(1).random(len(samples)) < 0.5
    found = SpaceTimeKriging().fit(samples.take(~hidden)).predict(samples.coordinates[hidden])
    errors = found.mean - samples.values[hidden]
    assert rms(errors) < 0.5  # a day's own readings cannot tell the levels, whose spread is 1
    assert rms(errors / found.sd) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(
    "method",
    [
        Kriging3D("0.02 nugget + 1 exponential(40, vertical=0.1)", "depth"),
        SpaceTimeKriging(
            "metric: 10; joint: 0.02 nugget + 0.5 exponential(40); "
            "stations: 1 nugget; dates: 4 nugget"
        ),
    ],
)
def test_the_map_at_size_agrees_with_that_from_all_samples(method, monkeypatch):
    samples, found = network(), []
    places = np.r_[
        np.c_[datasets.grid(8, 10, 90), np.arange(64) % 36],
        samples.coordinates[::50] + np.array([0, 0, 0.5]),
    ]
    for switch in (len(samples), len(samples) - 1):
        monkeypatch.setattr(sizes, "ALL_IN_COLUMNS", switch)
        found.append(method.fit(samples).predict(places))
    assert 0 < rms((found[1].mean - found[0].mean) / found[0].sd) < 0.3
    assert rms(found[1].sd / found[0].sd - 1) < 0.05
