"""Samples that crowd along lines: the fit, the folds, and the error that is reported."""

from dataclasses import replace

import datasets
import numpy as np
import pytest
import surveys
from datasets import rms
from numpy.testing import assert_allclose
from scipy import spatial
from surveys import CELLS

from krigbox import engine
from krigbox.engine import OrdinaryKriging, UniversalKriging, cross_validate
from krigbox.engine.core.matching import match_distances
from krigbox.engine.core.samples import Locations
from krigbox.engine.support import ground, thinning
from krigbox.engine.support.arrays import shuffled

MODEL = "0.05 nugget + 1 exponential(200)"


def coverage(prediction, truth):
    lower, upper = prediction.interval(90)
    return 100 * np.mean((lower <= truth) & (truth <= upper))


@pytest.mark.parametrize(
    ("method", "case"),
    [
        (OrdinaryKriging(), ("lines", "detailed", 2)),
        (OrdinaryKriging(), ("lines", "rolling", 0)),
        (engine.GaussianProcess("matern32"), ("lines", "detailed", 2)),
        (engine.Automatic("none"), ("lines", "layered", 3)),
        (engine.InverseDistance(), ("lines", "layered", 3)),
    ],
)
def test_intervals_hold_between_the_lines(method, case):
    made = surveys.survey(*case)
    assert 75 <= coverage(method.fit(made.samples).predict(CELLS), made.truth) <= 98.5


def test_intervals_hold_between_contours_if_a_little_widely():
    made = [surveys.survey("contours", "smooth", seed) for seed in (3, 4, 5)]
    held = [coverage(OrdinaryKriging().fit(one.samples).predict(CELLS), one.truth) for one in made]
    assert min(held) >= 75
    assert np.median(held) <= 98.5


def test_lines_do_not_invent_an_anisotropy_and_the_map_still_follows_them():
    samples = surveys.survey("lines", "detailed", 2).samples
    fitted = OrdinaryKriging().fit(samples)
    assert fitted.variogram.isotropic
    assert rms(fitted.predict(samples.coordinates + 0.5).mean - samples.values) < 0.1


def test_scattered_samples_keep_their_fit_and_their_folds():
    samples = surveys.survey("scattered", "smooth", 0).samples
    assert OrdinaryKriging().fit(samples).errs_alike_in_gaps()
    at_map, plain = (cross_validate(OrdinaryKriging(MODEL), samples, s) for s in ("map", "kfold"))
    assert at_map.metrics == plain.metrics


@pytest.mark.parametrize("layout", ["lines", "contours", "clusters"])
def test_folds_lie_as_far_apart_as_the_cells_from_the_samples(layout):
    points = surveys.survey(layout, "smooth", 4).samples.coordinates
    folds = match_distances(points, CELLS, 10).folds
    apart = spatial.distance.cdist(points, points)
    apart[folds[:, None] == folds] = np.inf
    gap = spatial.distance.cdist(CELLS, points).min(axis=1).mean()
    assert 1.0 < apart.min(axis=1).mean() / gap < 1.6
    assert np.array_equal(
        match_distances(points[::-1] * 4 + 8, CELLS * 4 + 8, 10).folds[::-1], folds
    )


@pytest.mark.parametrize("layout", ["lines", "clusters"])
def test_the_map_scheme_gives_the_true_error_where_leave_one_out_flatters(layout):
    made, method = surveys.survey(layout, "layered", 3), OrdinaryKriging(MODEL)
    true = rms(method.fit(made.samples).predict(CELLS).mean - made.truth)
    assert cross_validate(method, made.samples).metrics.rmse < 0.4 * true
    assert 0.7 < cross_validate(method, made.samples, "map", places=CELLS).metrics.rmse / true < 1.5


@pytest.mark.parametrize(
    "method",
    [
        OrdinaryKriging(MODEL),
        OrdinaryKriging(MODEL, 12, sectors=4),
        UniversalKriging(MODEL),
        engine.SimpleKriging(MODEL, mean=0.3),
        engine.Bounded(engine.Transformed(OrdinaryKriging(MODEL), "none"), -1, 1),
    ],
)
def test_leaving_folds_out_equals_fitting_without_them(method):
    samples = surveys.survey("clusters").samples
    samples = replace(samples, errors=np.linspace(0, 0.3, len(samples)))
    folds, rows = np.arange(len(samples)) // 8 % 3, np.arange(0, len(samples), 5)
    found = method.fit(samples).leave_out(rows, folds)
    for fold in range(3):
        own = folds[rows] == fold
        expected = method.fit(samples.take(folds != fold)).predict(samples.coordinates[rows[own]])
        assert_allclose((found.mean[own], found.sd[own]), expected.moments(), atol=1e-8)


def test_a_fitted_class_from_outside_needs_only_leave_one_out():
    class Mine(engine.Method):
        has_leave_one_out = True

        def _fit(self, samples):
            return MyFit(samples)

    class MyFit(engine.Fitted):
        def __init__(self, samples):
            self.samples, self._own = samples, OrdinaryKriging(MODEL).fit(samples)

        def _predict(self, locations):
            return self._own.predict(Locations(locations.coordinates))

        def leave_one_out(self, indices):
            return self._own.leave_one_out(indices)

    samples = surveys.survey("scattered").samples
    ours, theirs = (engine.Bounded(one, -1) for one in (OrdinaryKriging(MODEL), Mine()))
    assert cross_validate(theirs, samples).metrics == cross_validate(ours, samples).metrics


def test_spaced_points_keep_their_distance_and_cover_the_rest():
    points = datasets.layout("clusters")
    kept = points[thinning.spaced(points, 5.0, shuffled(points, 0))]
    assert spatial.distance.pdist(kept).min() > 5
    assert spatial.distance.cdist(points, kept).min(axis=1).max() < 8


def test_places_fill_the_hull_evenly():
    corners = np.array([[0.0, 0], [4, 0], [4, 1], [0, 3], [1, 1]])
    places = ground.within_hulls([corners], 4000)
    assert ground.hull_area(corners) == pytest.approx(8)
    assert not ground.outside_hulls([corners], places).any()
    assert np.mean(places[:, 0] < 2) == pytest.approx(5 / 8, abs=0.02)
    assert list(ground.outside_hulls([corners], np.array([[3, 1.4], [3, 1.6]]))) == [False, True]


@pytest.mark.parametrize(("name", "count"), [("two fields", 2), ("lines", 1), ("clusters", 1)])
def test_only_distant_parts_are_separate_fields(name, count):
    assert len(ground.separate_fields(datasets.layout(name))) == count
