"""Statistics, declustering and debiasing, against published examples and a known truth."""

import datasets
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from krigbox.engine import Samples, cell_weights, debias, scan_cells
from krigbox.engine.exploration import polygonal
from krigbox.engine.exploration.findings import explore
from krigbox.engine.exploration.stationarity import linear_trend, profile
from krigbox.engine.exploration.statistics import summarize

WALKER = datasets.walker_samples()


def ring(left, bottom, right, top):
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]])


def area_weights(points, polygons=None):
    cells = polygonal.voronoi_cells(points, polygonal.boundary_of(points, polygons))
    return polygonal.area_weights(points, np.array([cell.area for cell in cells]))


def test_statistics_equal_scipy_and_weights_act_as_counts():
    values, counts = WALKER.values, np.arange(len(WALKER)) % 3 + 1
    found, repeated = summarize(values, counts), np.repeat(values, counts)
    assert_allclose(
        [found.mean, found.variance, found.skewness, found.kurtosis - 3],
        [repeated.mean(), repeated.var(), stats.skew(repeated), stats.kurtosis(repeated)],
    )
    assert summarize(values).median == np.median(values)


def test_the_eight_sample_example():
    points = np.array(
        [[0, 0], [5, 15], [15, 15], [11, 1], [13, 3], [15, 5], [17, 7], [19, 2]], dtype=float
    )
    values = np.array([1.0] * 3 + [10.0] * 5)
    found = summarize(values, cell_weights(points, 10.0, origins=1))
    assert (found.mean, found.variance) == pytest.approx((3.25, 15.1875))


def test_cells_may_be_oblong_and_three_dimensional():
    points = np.array([[0, 0, 0], [0, 0, 0.5], [0, 0, 1.5], [7, 0, 0]])
    assert_allclose(cell_weights(points, np.array([10, 10, 1]), 1), [2 / 3, 2 / 3, 2, 2 / 3])


def test_walker_lake_mean():
    scan = scan_cells(WALKER)
    by_cells = cell_weights(WALKER.coordinates, scan.best)
    by_area = area_weights(WALKER.coordinates, [[ring(0.5, 0.5, 260.5, 300.5)]])
    assert np.average(WALKER.values, weights=by_cells) == pytest.approx(278, rel=0.07)
    assert np.average(WALKER.values, weights=by_area) == pytest.approx(278, rel=0.02)
    assert scan_cells(WALKER.with_values(-WALKER.values)).best == scan.best
    for weights in (by_cells, by_area):
        found = debias(WALKER.values, datasets.walker()["U"], weights)
        assert found.shares @ found.values == pytest.approx(266, rel=0.2)
        assert found.shares.sum() == pytest.approx(1)


def test_polygons_respect_parts_and_holes_in_two_and_three_dimensions():
    points = np.array([[1.0, 1], [3, 1], [11, 1]])
    polygons = [[ring(0, 0, 4, 2), ring(2.5, 0.25, 3.5, 0.75)], [ring(10, 0, 11, 2)]]
    areas = np.array([4, 3.5, 2])
    assert_allclose(area_weights(points, polygons), areas / areas.mean())
    layered = np.vstack([np.c_[points, [depth] * 3] for depth in (0, 1, 5)])
    volumes = np.outer([1.75, 2.5, 3.25], areas).ravel()
    found = polygonal.volume_weights(layered, polygonal.boundary_of(points, polygons))
    assert_allclose(found, volumes / volumes.mean(), rtol=0.07)


def test_debias_extrapolates_a_known_relation_and_says_how_far():
    rng = np.random.default_rng(0)
    primary = rng.uniform(0, 100, 3000)
    secondary = np.where(primary > 60, 2 * primary + rng.standard_normal(3000), np.nan)
    found = debias(primary, secondary, np.ones(3000))
    assert found.shares @ found.values == pytest.approx(100, rel=0.03)
    assert (found.extrapolated_range, found.extrapolated_share) == pytest.approx((0.6, 0.6), 0.05)


@pytest.mark.parametrize(
    ("lowest", "beyond", "expected"),
    [(10, 60, 70), (10, 5, 15), (-30, 60, 30), (-30, 5, -25)],
    ids=["up", "down", "up from below zero", "down below zero"],
)
def test_debias_moves_the_end_class_along_the_line(lowest, beyond, expected):
    """Two classes of eight, on a line of slope 1. A positive variable shrinks instead of moving."""
    primary = np.r_[np.arange(20.0, 36), beyond]
    secondary = np.r_[primary[:-1] + lowest, np.nan]
    found = debias(primary, secondary, np.ones(17))
    end = secondary[8:16] if beyond > 36 else secondary[:8]
    shrinks = lowest > 0 and beyond < 20
    moved = end * expected / end.mean() if shrinks else end + expected - end.mean()
    assert_allclose(found.values, np.r_[secondary[:-1], moved])
    assert_allclose(found.shares, np.r_[np.full(16, 1 / 17), np.full(8, 1 / 136)])


def test_the_default_boundary_lies_half_a_spacing_outside_the_samples():
    points = datasets.grid(10, 0, 2.5)
    margin = 2.5 / 10 / 2
    assert_allclose(polygonal.boundary_of(points).bounds, [-margin] * 2 + [2.5 + margin] * 2)


def test_trend_profile_and_findings():
    points = datasets.grid(20)
    values = 5 + points @ [0.2, -0.1] + np.random.default_rng(0).normal(0, 0.3, 400)
    assert_allclose(linear_trend(Samples(points, values)), [5, 0.2, -0.1], rtol=0.02)
    along, parts = profile(Samples(points, values), 90)
    assert_allclose([part.mean for part in parts], 0.2 * along, atol=0.2)
    values = np.maximum(values, 0.5)
    values[215] += 12
    found = explore(Samples(points, values))
    assert np.flatnonzero(found.outliers).tolist() == [215]
    assert np.array_equal(found.at_limit, values == 0.5)
    assert "try universal kriging" in found.advice[1]
    assert "logarithm" in explore(datasets.meuse(log=False)).advice[0]
    assert "Decluster before" in explore(WALKER).advice[2]
