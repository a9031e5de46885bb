"""Neighbours that are shared among sectors, against a search of every sample."""

import datasets
import numpy as np
import pytest
from numpy.testing import assert_allclose

from krigbox.engine import InverseDistance, KrigboxError, OrdinaryKriging, Samples
from krigbox.engine.support.neighbours import Neighbours

MODEL = "0.1 nugget + 1 exponential(15)"


def by_definition(points, place, count, sectors, radius=None, own=-1):
    east, north = (points - place).T
    distances, bearings = np.hypot(east, north), np.degrees(np.arctan2(east, north)).round(9) % 360
    order = [
        i
        for i in np.argsort(distances, kind="stable")
        if distances[i] <= (radius or np.inf) and i != own
    ]
    chosen = [
        i
        for sector in range(sectors)
        for i in [i for i in order if bearings[i] // (360 / sectors) == sector][: count // sectors]
    ]
    return np.array([*chosen, *(i for i in order if i not in chosen)][:count], dtype=int)


@pytest.mark.parametrize("name", ["scattered", "clusters", "lines", "grid"])
@pytest.mark.parametrize(("count", "sectors", "radius"), [(8, 4, None), (19, 8, None), (12, 4, 14)])
def test_the_search(name, count, sectors, radius):
    points = datasets.grid(21) if name == "grid" else datasets.layout(name, 1500)
    search, own = Neighbours(points, count, radius, sectors), np.arange(0, 400, 13)
    for places, left_out in ((datasets.grid(7, -10, 110), None), (points[own], own)):
        for row, distances in enumerate(search.around(places, left_out)[0]):
            mine = -1 if left_out is None else own[row]
            expected = by_definition(points, places[row], count, sectors, radius, mine)
            lengths = np.linalg.norm(points[expected] - places[row], axis=1)
            assert_allclose(distances[np.isfinite(distances)], np.sort(lengths))


@pytest.mark.parametrize("method", [OrdinaryKriging, InverseDistance])
def test_a_prediction_is_that_of_the_chosen_samples(method):
    setting = {"variogram": MODEL} if method is OrdinaryKriging else {"power": 2.0}
    samples, places = datasets.waves(datasets.layout("lines", 800)), datasets.grid(3, 4, 93)
    found = method(neighbours=16, sectors=8, **setting).fit(samples).predict(places).mean
    for place, mean in zip(places, found):
        chosen = samples.take(by_definition(samples.coordinates, place, 16, 8))
        assert mean == pytest.approx(method(**setting).fit(chosen).predict([place]).mean[0])


def test_between_lines_they_come_closer_to_all_samples():
    samples, places = datasets.waves(datasets.layout("lines", 1500)), datasets.grid(20, 1, 99)
    whole, plain, shared = (
        OrdinaryKriging(MODEL, n, sectors=s).fit(samples).predict(places).mean
        for n, s in ((0, 1), (16, 1), (16, 4))
    )
    assert datasets.rms(shared - whole) < 0.7 * datasets.rms(plain - whole)


def test_sectors_that_cannot_work_are_refused():
    for settings in ({}, {"neighbours": 0}, {"neighbours": 3}):
        with pytest.raises(KrigboxError, match="Give NEIGHBOURS"):
            OrdinaryKriging(sectors=4, **settings)
    with pytest.raises(KrigboxError, match="1, 4 or 8"):
        OrdinaryKriging(neighbours=9, sectors=3)
    solid = Samples(np.random.default_rng(0).random((30, 3)), np.arange(30))
    with pytest.raises(KrigboxError, match="on a plane"):
        OrdinaryKriging(MODEL, 8, sectors=4).fit(solid)
