"""The lesser formulas, each against a value that is worked out another way."""

from dataclasses import replace

import datasets
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.spatial import KDTree
from shapely.geometry import LineString, Point, Polygon

from krigbox import engine
from krigbox.engine import Locations, OrdinaryKriging, Samples
from krigbox.engine.core import declustering
from krigbox.engine.core.columns import Columns
from krigbox.engine.core.distributions import Gaussian
from krigbox.engine.core.distributions.tabulated import Categorical
from krigbox.engine.core.piles import RootAbove
from krigbox.engine.covariance import Stationary
from krigbox.engine.exploration import polygonal, stationarity
from krigbox.engine.fitting.changing import Bumps
from krigbox.engine.kriging import FittedKriging
from krigbox.engine.kriging.sites import Sites
from krigbox.engine.learning.som import SelfOrganizingMap
from krigbox.engine.methods.around import across_barriers
from krigbox.engine.methods.cautious import SampledRanges
from krigbox.engine.methods.settled import settled
from krigbox.engine.methods.space_time import station_levels
from krigbox.engine.support.arrays import by_place, clumps, nearest
from krigbox.engine.support.projection import unwrapped
from krigbox.engine.support.remembered import remembered
from krigbox.engine.support.walls import Walls, enclosed_nodes, segments_of
from krigbox.engine.validation.cross_validation import Trial
from krigbox.engine.validation.other_scores import as_angles, score_classes

GIVEN = OrdinaryKriging("0.1 nugget + 1 exponential(15)")


def test_angles_are_scored_the_short_way_round():
    found = engine.score_prediction(Gaussian(np.array([350.0, 5, 30]), np.ones(3)), [10, 345, 20])
    metrics = as_angles(found, 360, 90).metrics
    assert (metrics.me, metrics.rmse) == pytest.approx((10 / 3, 300**0.5))
    spread = np.array([10, -15, 20]) - stats.circmean([10, -15, 20], 180, -180)
    assert metrics.r2 == pytest.approx(1 - 900 / np.sum(spread**2))


def test_class_scores():
    chances = Categorical(np.array([[0.8, 0.3, 0.6, 0.9], [0.2, 0.7, 0.4, 0.1]]))
    found = score_classes(engine.score_prediction(chances, [0, 1, 1, 2]), np.array([0.25, 0.75]))
    assert found.confusion.tolist() == [[1, 0], [1, 1], [1, 0]]
    assert (found.n, found.accuracy) == (4, 0.5)
    assert found.brier == pytest.approx((0.08 + 0.18 + 0.72 + 1.82) / 4)
    assert found.baseline == pytest.approx((1.125 + 0.125 + 0.125 + 1.625) / 4)
    assert chances.quantile(0.7).tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize("centre", [(9.3, 7.1), (1.3, 2.1), (18.3, 13.1)])
def test_walls_agree_with_shapely(centre):
    rng = np.random.default_rng(0)
    turns = np.sort(rng.uniform(0, 2 * np.pi, 40))
    ring = np.c_[np.cos(turns), np.sin(turns)] * rng.uniform(3, 16, (40, 1)) + centre
    ring = np.r_[ring, ring[:1]]
    inside = [[Polygon(ring).contains(Point(x, y)) for y in range(15)] for x in range(20)]
    assert enclosed_nodes(segments_of([ring]), (20, 15)).tolist() == inside
    corners = rng.integers(0, [18, 13], (600, 2))
    starts, ends = corners + rng.random((2, 600, 2))
    found = Walls(segments_of([ring]), (20, 15)).crossings(corners @ [15, 1], starts, ends)
    walls = list(map(LineString, segments_of([ring])))
    assert found.tolist() == [
        sum(map(LineString(one).intersects, walls)) for one in zip(starts, ends)
    ]


def test_only_a_sample_with_the_other_sides_value_is_astray():
    points = np.r_[datasets.layout("scattered", 150), [[50.01, 30], [49.99, 60], [80, 50]]]
    values = np.r_[10.0 * (points[:150, 0] > 50), 0, 0, 0] + datasets.waves(points).values / 9
    barriers = engine.Barriers(points, [np.array([[50, -900], [50, 900]])])
    assert np.flatnonzero(across_barriers(Samples(points, values), barriers)).tolist() == [150]
    assert len(set(barriers.parts(points))) == 2


def test_station_levels_allow_for_the_dates_that_each_missed():
    rng, places = np.random.default_rng(0), datasets.grid(4)
    levels, weather = rng.normal(0, 1, 16), np.linspace(0, 6, 60)
    station, day = np.nonzero((np.arange(60) + 3 * np.arange(16)[:, None]) % 60 < 40)
    samples = Samples(np.c_[places[station], day], levels[station] + weather[day])
    columns = Columns(samples, 2)
    found = station_levels(samples, columns)
    assert_allclose(found.coordinates, places)
    assert np.std(found.values - levels) < 0.1
    assert columns.steps() == pytest.approx((100 / 3, 1))
    assert columns.stretch() == pytest.approx(100 / 3)


@pytest.mark.parametrize("trend", ["linear", "quadratic"])
def test_a_polynomial_in_three_dimensions_is_met_exactly(trend):
    def surface(points):
        x, y, z = points[:, :3].T
        return 1 + x / 50 - y / 80 + 2 * z + (trend == "quadratic") * (z * z + x * z / 90)

    points = np.random.default_rng(0).uniform(0, 1, (60, 3)) * [100, 100, 2]
    fitted = engine.Kriging3D("1 exponential(9, vertical=0.1)", trend).fit(
        Samples(points[:50], surface(points[:50]))
    )
    assert_allclose(fitted.predict(points[50:]).mean, surface(points[50:]))


def test_layers_with_a_direction_are_found():
    points = np.c_[np.repeat(datasets.layout("scattered", 90), 3, axis=0), np.tile([0, 1, 2], 90)]
    field = datasets.field(
        "0.02 nugget + 1 exponential(50, azimuth=60, ratio=0.2, vertical=0.06)", points=points
    )
    found = engine.Kriging3D(model="exponential").fit(field).variogram.structures[0]
    assert found.azimuth == pytest.approx(60, abs=12)
    assert (found.ratio, found.scale, found.scale * found.vertical) == pytest.approx(
        (0.2, 50, 3), rel=0.6
    )


@pytest.mark.parametrize("form", ["separable", "metric"])
def test_the_form_in_space_and_time_is_found(form):
    points = np.c_[np.repeat(datasets.layout("scattered", 36), 8, axis=0), np.tile(range(8), 36)]
    apart, lag = (
        np.linalg.norm(v[:, None] - v, axis=2) for v in (points[:, :2] / 40, points[:, 2:] / 3)
    )
    matrix = 5 * np.exp(-apart - lag if form == "separable" else -np.hypot(apart, lag))
    samples = Samples(
        points, np.linalg.cholesky(matrix) @ np.random.default_rng(0).standard_normal(288)
    )
    model = engine.SpaceTimeKriging(station_levels=False, date_means=False).fit(samples).model
    assert model.form == form
    if form == "metric":
        assert model.factor == pytest.approx(40 / 3, rel=0.3)
    else:
        found = model.factor, model.space.structures[0].scale, model.time.structures[0].scale
        assert found == pytest.approx((5, 40, 3), rel=0.5)


def test_declustering_by_domain_and_down_holes():
    shared = declustering.within_domains(
        np.array([1.0, 3, 2]), [np.array([0, 1]), np.array([2])], [np.array([1.5, 0.5]), np.ones(1)]
    )
    assert shared.tolist() == [3, 1, 2]
    plan, heights = np.repeat(datasets.grid(4), 6, axis=0), np.tile([0, 1, 2, 3, 13, 23.0], 16)
    assert declustering.stacked(plan, heights)
    assert not declustering.stacked(datasets.grid(9), np.arange(81.0))
    assert declustering.layout_ratio(plan, heights) * declustering.layout_size(
        plan
    ) == pytest.approx(10)


def test_the_usual_boundary_is_the_hull_and_half_a_spacing():
    boundary = polygonal.boundary_of(datasets.grid(5))
    assert boundary.bounds == pytest.approx((-10, -10, 110, 110))
    assert [np.ptp(rings[0], axis=0).tolist() for rings in polygonal.rings_of(boundary)] == [
        [120, 120]
    ]


def test_windows_outlier_scores_and_limits():
    points = datasets.grid(12)
    means, sds = stationarity.moving_windows(Samples(points, points[:, 0]))
    assert means.mean() == pytest.approx(50, abs=1)
    assert np.median(sds) == pytest.approx(10, rel=0.15)
    values = np.random.default_rng(0).normal(size=144)
    around = values[[65, 66, 67, 77, 79, 89, 90, 91]]
    scores = stationarity.outlier_scores(Samples(points, np.where(np.arange(144) == 78, 9, values)))
    unit = max(stats.median_abs_deviation(around, scale="normal"), 1.1)
    assert scores[78] == pytest.approx((9 - np.median(around)) / unit, rel=0.15)
    assert stationarity.at_detection_limit(np.r_[[1] * 3, 2:30]).sum() == 3
    assert not stationarity.at_detection_limit(np.repeat([1, 2, 3], 9)).any()


def test_a_covariates_excess_over_its_own_and_its_neighbours_range():
    points = np.c_[np.arange(9.0), np.zeros(9)]
    samples = Samples(points, points[:, 0], covariates=points[:, 0])
    places = Locations(np.zeros((4, 2)), [-5, 3, 7, 13])
    assert SampledRanges(samples).excess(places).ravel().tolist() == [3, 0, 0, 3]
    assert SampledRanges(samples, 3).excess(places).ravel().tolist() == [3, 0, 3, 9]
    fitted = engine.Cautious(GIVEN).fit(samples)
    added = fitted.predict(places).sd ** 2 - GIVEN.fit(samples).predict(np.zeros((4, 2))).sd ** 2
    assert added[3] == pytest.approx(9 * (1 + 1 / 9), rel=0.1)


def test_doubt_about_a_covariate_stops_at_zero_if_the_values_do():
    points, far = np.c_[np.arange(9.0), np.zeros(9)], Locations(np.zeros((1, 2)), [60])
    lowest = [
        engine.Cautious(GIVEN)
        .fit(Samples(points, points[:, 0] + least, covariates=points[:, 0]))
        .predict(far)
        .quantile(0.01)[0]
        for least in (0, -0.5)
    ]
    assert lowest[0] == 0
    assert lowest[1] < -50


def test_a_confined_outlier_pulls_a_realization_only_near_itself():
    samples = datasets.waves(datasets.grid(11), scale=60)
    fitted = engine.Confined(GIVEN).fit(
        samples.with_values(np.where(np.arange(121) == 60, 50, samples.values))
    )
    places = np.array([[50.0, 50], [52, 50], [56, 50]])
    assert_allclose(fitted.pulled(np.full(3, 10.0), places), [50, 10 + 40 * 0.96 * 0.75, 10])
    assert fitted.touched()[[60, 0]].tolist() == [True, False]


def test_the_maps_row_is_leave_one_out_only_among_scattered_samples():
    for layout, alone in (("scattered", True), ("lines", False)):
        samples = datasets.waves(datasets.layout(layout, 300))
        trial, fitted = Trial(GIVEN, samples), GIVEN.fit(samples)
        first, matching = trial.run("loo"), trial.matching(None)
        found = trial.beside(first, matching, fitted)
        assert (found.scheme, matching.folds is None) == ("map", alone)
        assert_allclose(
            found.predicted, (first if alone else trial.at_distances(matching)).predicted
        )


def test_small_things():
    assert unwrapped(np.array([170.0, -175, 178])).tolist() == [170, 185, 178]
    assert unwrapped(np.arange(-170.0, 180, 20)).min() == -170
    assert_allclose(RootAbove(2, 3).forward(np.array([10, -25.0])), [2, -3])
    assert_allclose(RootAbove(2, 3).inverse(np.array([2, -3.0])), [10, -25])
    sites, places = Sites(datasets.grid(3)), np.array([[50.0, 50], [7, 7]])
    assert not len(sites.matches(sites.beside(places))[0])
    assert_allclose(sites.beside(places), places, atol=1e-7)


def test_a_memory_tells_arrays_apart_and_gives_copies():
    calls = []
    double = remembered(lambda values: calls.append(1) or 2 * values)
    double(np.ones(2))[:] = 0
    assert [double(np.ones(2)).tolist(), double(np.full(2, 3.0)).tolist()] == [[2, 2], [6, 6]]
    assert len(calls) == 2


def test_a_simulations_trend_is_the_plane():
    points = datasets.layout("scattered", 80)
    noise = np.random.default_rng(0).normal(0, 0.01, 80)
    samples = replace(datasets.waves(points), values=3 + points @ [0.1, -0.2] + noise)
    fitted = engine.GaussianSimulation(transform="none", trend="linear").fit(samples)
    assert_allclose(fitted.trend(Locations([[0, 0], [50, 10]])), [3, 6], atol=0.02)


@pytest.mark.parametrize("axes", [2, 3])
def test_places_are_ordered_by_their_last_axis_first(axes):
    points = np.random.default_rng(0).integers(-9, 9, (500, axes)) * 1e3
    assert_allclose(by_place(points), np.lexsort(points.T))


def test_clumps_are_few_and_as_dense_as_the_survey():
    points = datasets.layout("scattered", 20_000)
    rows = clumps(points, 2000, 0)
    spacings = [np.median(KDTree(p).query(p, 2)[0][:, 1]) for p in (points, points[rows])]
    assert 1600 < len(rows) <= 2000
    assert spacings[1] == pytest.approx(spacings[0], rel=0.15)
    assert (np.ptp(points[rows], axis=0) > 70).all()


@pytest.mark.parametrize(
    ("text", "rounded"),
    [
        ("0.006 nugget + 1 exponential(15)", True),
        ("0.1 nugget + 1 matern(5) + 1 exponential(30)", True),
        ("0.004 nugget + 1 exponential(15)", False),
        ("0.1 nugget + 1 gaussian(15) + 1 exponential(30)", False),
    ],
)
def test_only_a_rough_and_damped_model_is_rounded(text, rounded):
    points = datasets.layout("scattered", 50)
    exact = Stationary(engine.parse_variogram(text), points)
    gap = np.abs(exact.coarse().among(points) - exact.among(points)).max()
    assert (0 < gap < 1e-6) if rounded else gap == 0


def test_a_search_in_parts_is_the_whole_search():
    points, tree = datasets.layout("scattered", 40_000), KDTree(datasets.grid(9))
    assert_allclose(nearest(tree, points, 3, 14.0), tree.query(points, 3, distance_upper_bound=14))


def test_the_variance_alone_is_that_of_the_prediction():
    places = Locations(datasets.grid(5, 1, 99))
    for count in (100, 1100):
        fitted = GIVEN.fit(datasets.waves(datasets.layout("scattered", count)))
        assert_allclose(fitted.variances(places), fitted.predict(places).sd ** 2)


def test_a_map_of_neurons_starts_one_deviation_to_each_side_of_the_main_axes():
    data = np.array([[3.0, 0], [-3, 0], [0, 1], [0, -1]])
    start = SelfOrganizingMap(2, 3).start(data).get_weights()
    expected = [[(x, y) for x in (-1, 0, 1)] for y in (-1, 1)] * data.std(axis=0, ddof=1)
    assert_allclose(start, expected, atol=1e-12)


def test_bumps_lie_evenly_about_the_middle_of_the_ground():
    points = datasets.grid(7) * [1, 0.6]
    found = Bumps(points, 5).at(points)[:, 1:]
    assert_allclose(found, found[::-1, ::-1], atol=1e-12)


@pytest.mark.parametrize("transform", ["none", "log", "sqrt"])
def test_far_from_the_samples_a_settled_map_has_their_declustered_mean(transform):
    samples = datasets.field("0.05 nugget + 1 exponential(15)", 150)
    samples = samples.with_values(np.exp(samples.values))
    spread = engine.Transformed(GIVEN, transform).fit(samples).part(FittedKriging).samples.values
    model = OrdinaryKriging(f"{1.5 * spread.var()} exponential(15)")
    plain = engine.Transformed(model, transform).fit(samples)
    places = np.r_[[[900.0, 900.0]], samples.coordinates[:5] + 0.1]
    found = settled(plain).predict(places).mean
    # The level is interpolated between spreads, which costs about 1% under a logarithm.
    assert found[0] == pytest.approx(declustering.declustered_mean(samples), rel=0.02)
    assert_allclose(found[1:], plain.predict(places).mean[1:])


def test_a_settled_logarithm_stays_finite_over_many_orders_of_magnitude():
    samples = datasets.field("0.05 nugget + 1 exponential(15)", 150)
    method = engine.Transformed(OrdinaryKriging("12 exponential(15)"), "log")
    fitted = settled(method.fit(samples.with_values(np.exp(3 * samples.values))))
    assert np.isfinite(fitted.predict(datasets.grid(5, -100, 200)).mean).all()
