"""Averages over polygons, and zones."""

import datasets
import numpy as np
import pytest
from datasets import SPHERICAL, gstat
from numpy.testing import assert_allclose
from sklearn.metrics import silhouette_score

from krigbox.engine import OrdinaryKriging, Samples, Transformed, Zoning, area_averages
from krigbox.engine.learning.patches import patches_of, without_small_patches
from krigbox.engine.learning.zoning import memberships, silhouette
from krigbox.engine.support.polygons import area_of, fill


def ring(xs, ys, origin=(0, 0)):
    return np.c_[[*xs, xs[0]], [*ys, ys[0]]] + np.array(origin, dtype=float)


def square(x, y, side, origin=(0, 0)):
    return ring([x, x, x + side, x + side], [y, y + side, y + side, y], origin)


def test_polygons_are_gstats(meuse):
    """Both stand for a polygon by points, which limits the agreement."""
    at = (179_000, 330_000)
    polygons = [
        [[ring([200, 200, 700], [300, 900, 400], at)]],
        [[square(600, 900, 600, at), ring([700, 1000, 1000, 700], [1000, 1000, 1400, 1400], at)]],
        [[square(0, 0, 100, at)], [square(1500, 2400, 200, at)]],
    ]
    found = area_averages(OrdinaryKriging(SPHERICAL).fit(meuse), polygons)
    assert_allclose(found.mean, gstat("polygons")["mean"], atol=0.003)
    assert_allclose(found.sd**2, gstat("polygons")["variance"], rtol=0.02)


@pytest.mark.parametrize(
    ("rings", "area", "centre"),
    [
        ([ring([0, 9, 0], [0, 0, 6])], 27, (3, 2)),
        ([square(0, 0, 4), square(0.5, 0.5, 2)], 12, (13 / 6, 13 / 6)),
        ([ring([0, 1000, 1000, 0], [0, 1000, 1000.001, 0.001])], 1, (500, 500)),
    ],
)
def test_the_points_of_a_polygon_have_its_centroid(rings, area, centre):
    points, shares = fill(rings, 300)
    assert area_of(rings) == pytest.approx(area)
    assert_allclose(shares @ points, centre, rtol=0.02)
    assert 200 < len(points) < 400


@pytest.mark.parametrize("count", [120, 1200])
def test_intervals_under_a_logarithm_hold_the_true_means(count):
    cells, held = datasets.grid(100, 0.5, 99.5), []
    parcels = [[[square(x, y, 10)]] for y in range(0, 100, 10) for x in range(0, 100, 10)]
    for seed in range(6 if count < 1000 else 1):
        points = np.random.default_rng(seed).uniform(0, 100, (count, 2))
        values = np.exp(datasets.waves(np.r_[points, cells], seed, noise=0.2).values)
        truth = values[count:].reshape(10, 10, 10, 10).mean(axis=(1, 3)).ravel()
        fitted = Transformed(OrdinaryKriging(), "log").fit(Samples(points, values[:count]))
        lower, upper = area_averages(fitted, parcels).interval(90)
        held.append((lower < truth) & (truth < upper))
    assert 0.83 <= np.mean(held) <= 0.96


def test_a_logarithm_of_values_near_one_changes_nothing(meuse):
    samples, kriging = (
        meuse.with_values(1 + meuse.values / 1e3),
        OrdinaryKriging("6e-7 spherical(900)"),
    )
    parcels = [[[square(179_500, 330_500, side)]] for side in (50, 200, 500)]
    plain, logged = (
        area_averages(Transformed(kriging, kind).fit(samples), parcels) for kind in ("none", "log")
    )
    assert_allclose(logged.sd, plain.sd, rtol=0.015)


def test_a_speck_under_a_logarithm_is_a_point(meuse):
    fitted = Transformed(OrdinaryKriging("0.6 spherical(900)"), "log").fit(
        datasets.meuse(log=False)
    )
    found = area_averages(fitted, [[[square(179_500, 330_500, 0.001)]], []])
    point = fitted.predict([[179_500, 330_500]])
    assert_allclose([one[:1] for one in found.interval(90)], point.interval(90), rtol=0.01)
    assert np.isnan(found.mean[1])


def test_zones_find_known_groups_whatever_the_units():
    rng, truth = np.random.default_rng(0), np.arange(900) % 3
    table = np.array([[0, 0], [5, 9], [10, 1]])[truth] + rng.normal(0, 0.8, (900, 2))
    table *= [1e-3, 1e4]
    zoning = Zoning(table)
    assert np.mean(Zoning(np.r_[table, [[1, 0]]], 3).labels(table) == truth) > 0.99  # one spike
    assert np.mean(zoning.labels(table) == truth) > 0.99
    within = np.mean([table[truth == one].var(axis=0) for one in range(3)], axis=0)
    assert zoning.chosen.explained == pytest.approx(1 - np.mean(within / table.var(0)), abs=0.002)
    assert zoning.chosen.fuzziness < 0.01
    assert silhouette(table, truth) == pytest.approx(silhouette_score(table, truth))
    # At twice the distance, a membership is 2^(2 / (m - 1)) times less.
    near, far = memberships(np.zeros((1, 1)), np.array([[1.0], [-2.0]]))[0]
    assert (near / far, near + far) == pytest.approx((2 ** (2 / 0.3), 1))


@pytest.mark.parametrize("seed", range(5))
def test_no_small_patch_is_left_and_large_ones_stay(seed):
    zones = np.random.default_rng(seed).integers(0, 4, (30, 40))
    zones[:8, :8], zones[20:, 30:] = 2, -1
    found = without_small_patches(zones, np.full(zones.shape, 2.0), 30)
    assert np.bincount(patches_of(found).ravel())[1:].min() >= 15
    assert (found[:8, :8] == 2).all()
    assert np.array_equal(found < 0, zones < 0)


@pytest.mark.parametrize("transform", ["none", "log"])
def test_a_polygon_without_parts_has_no_probability(transform):
    samples = Samples([[0, 0], [9, 1], [2, 7], [8, 8]], [1.0, 2.0, 3.0, 5.0])
    fitted = Transformed(OrdinaryKriging("0.1 spherical(10)"), transform).fit(samples)
    assert_allclose(area_averages(fitted, [[[square(2, 2, 4)]], []]).exceedance(0.01), [1, np.nan])
