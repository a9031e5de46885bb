"""Influence goes around barriers."""

import datasets
import numpy as np
import pytest
import surveys
from datasets import rms
from numpy.testing import assert_allclose

from krigbox import engine
from krigbox.engine import Around, Barriers, OrdinaryKriging, Samples

POINTS = datasets.layout("scattered", 200)
GIVEN = "0.01 nugget + 1 exponential(20)"
WALL = np.array([[50.0, -500.0], [50.0, 500.0]])
FAULT = np.array([[50.0, -500.0], [50.0, 70.0]])
BESIDE = np.array([[x, y] for x in (49.999, 50.001) for y in range(5, 40, 5)])


def ring(left, bottom, right, top):
    return np.array(
        [[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]], float
    )


def step(points):
    """The fault's throw dies out towards its tip."""
    return np.sign(points[:, 0] - 50) * np.clip(70 - points[:, 1], 0, None) / 10


def test_ground_that_no_barrier_shades_has_the_plain_map():
    samples, places = datasets.waves(POINTS), datasets.grid(8, 0, 40)
    plain = OrdinaryKriging(GIVEN).fit(samples).predict(places)
    for line, tolerance in (([[150, 0], [160, 90]], 1e-9), ([[80, 70], [85, 95]], 0.01)):
        around = Around(OrdinaryKriging(GIVEN), Barriers(POINTS, [np.array(line)]))
        assert_allclose(
            around.fit(samples).predict(places).moments(), plain.moments(), atol=tolerance
        )


def test_a_wall_leaves_each_side_to_its_own_samples():
    samples, west = datasets.waves(POINTS), POINTS[:, 0] < 50
    method = engine.SimpleKriging(GIVEN, mean=0.0)
    found = Around(method, Barriers(POINTS, [WALL])).fit(samples).predict(BESIDE[:7])
    assert_allclose(
        found.moments(), method.fit(samples.take(west)).predict(BESIDE[:7]).moments(), atol=1e-5
    )


@pytest.mark.parametrize(
    "method",
    [
        OrdinaryKriging(),
        OrdinaryKriging(neighbours=12),
        engine.UniversalKriging(),
        engine.Automatic(),
        engine.InverseDistance(),
        engine.GaussianSimulation(transform="none"),
    ],
)
def test_a_thin_fault_keeps_its_throw(method):
    samples = Samples(POINTS, step(POINTS) + np.random.default_rng(0).normal(0, 0.1, 200))
    around, plain = (
        rms(one.fit(samples).predict(BESIDE).mean - step(BESIDE))
        for one in (Around(method, Barriers(POINTS, [FAULT])), method)
    )
    assert around < 0.6 < 3 < plain


def test_distances_are_about_those_of_the_way_round_many_small_walls():
    walls = [
        np.array([[x, y - 6], [x, y + 6]]) for x in range(10, 100, 20) for y in range(10, 100, 20)
    ]
    barriers, middles = Barriers(POINTS, walls), np.mean(walls, axis=1)
    left, right = (barriers.lifted(middles + np.array([side, 0])) for side in (-0.01, 0.01))
    shares = np.linalg.norm(left - right, axis=1) / 12
    assert 0.55 < shares.min() < 0.7 < shares.mean() < shares.max() < 1.2
    near = np.linalg.norm(barriers.lifted(middles + np.array([3, 0])) - right, axis=1)
    assert near.max() < 1.5 * 3


def test_an_island_is_shut_and_a_pond_gets_the_mean():
    barriers = Barriers(
        POINTS, land=[ring(40, 40, 60, 60)], outline=[ring(0, 0, 100, 100), ring(103, 0, 120, 20)]
    )
    places = np.array([[50, 50], [39.999, 50], [40.001, 50], [101, 9], [104, 9]])
    assert barriers.ground.holds(places).tolist() == [False, True, False, False, True]
    found = Around(engine.SimpleKriging(GIVEN, mean=3.0), barriers).fit(datasets.waves(POINTS))
    assert_allclose(found.predict(places[-1:]).moments(), [[3], [1.01**0.5]])


def test_the_horseshoe_against_the_soap_film():
    """mgcv's errors are on the same samples."""
    ours, places = [], surveys.horseshoe_cells()
    for seed in range(3):
        case = datasets.gstat(f"horseshoe {seed}")
        samples = Samples(np.c_[case["x"], case["y"]], case["z"])
        barriers = Barriers(samples.coordinates, outline=[surveys.horseshoe_outline()])
        found = Around(OrdinaryKriging(), barriers).fit(samples).predict(places)
        ours.append(rms(found.mean - surveys.horseshoe(places)) / case["rmse"][0])
    assert np.mean(ours) < 1.1
