"""What the workbench shows and fits, against the algorithms' own engine calls and known truths."""

import datasets
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

from krigbox import engine
from krigbox.engine import KrigboxError, Lags, parse_variogram
from krigbox.engine.covariance.experimental import variogram_cloud
from krigbox.engine.exploration.study import Study
from krigbox.engine.fitting.refit import NUGGET, value_of, with_another_structure, with_value

TRUTH = "0.2 nugget + 1 spherical(25)"
FIELD = datasets.field(TRUTH, 250)
STUDY = Study(FIELD, "none", FIELD.coordinates)


def test_the_cloud_has_every_near_pair_or_the_oddest_among_many():
    cloud, apart = variogram_cloud(FIELD, 12.0), pdist(FIELD.coordinates)
    halves = pdist(FIELD.values[:, None], "sqeuclidean") / 2
    assert_allclose(np.sort(cloud.distance), np.sort(apart[apart <= 12]))
    assert_allclose(np.sort(cloud.semivariance), np.sort(halves[apart <= 12]))
    many = datasets.waves(datasets.layout("scattered", 3000))
    cloud = variogram_cloud(many.with_values(many.values + 30 * (np.arange(3000) == 7)), 40.0, 500)
    assert len(cloud.pairs) == 500
    assert cloud.distance.min() > 0
    assert 7 in cloud.pairs[cloud.semivariance.argmax()]


def test_a_change_of_family_or_shape_keeps_the_practical_range():
    model = with_value(parse_variogram(TRUTH), (0, "family"), "exponential")
    assert model.structures[0].scale == pytest.approx(25 / 3, rel=0.002)
    model = with_value(with_value(model, (0, "family"), "matern"), (0, "shape"), 2.0)
    model = with_value(with_value(model, (0, "range"), 40), NUGGET, 0.5)
    slots = [NUGGET, (0, "sill"), (0, "range"), (0, "shape")]
    assert [value_of(model, slot) for slot in slots] == pytest.approx([0.5, 1, 40, 2])


def test_an_added_structure_is_shorter_and_slighter():
    assert with_another_structure(parse_variogram("0.5 nugget + 2 spherical(40)"), 9, 30) == (
        parse_variogram("0.5 nugget + 2 spherical(40) + 0.5 spherical(10)")
    )
    assert with_another_structure(engine.Variogram(), 9, 30) == parse_variogram("9 spherical(30)")


@pytest.mark.parametrize(
    ("held", "fixed"),
    [
        ((), {}),
        ([NUGGET], {"nugget": 0.4}),
        ([(0, "range")], {"practical_range": 18.0}),
        ([(0, "sill"), NUGGET], {"partial_sill": 2.0, "nugget": 0.4}),
    ],
)
def test_held_values_stay_and_the_rest_is_the_algorithms_fit(held, fixed):
    start = parse_variogram("0.4 nugget + 2 exponential(6)")
    start = with_value(start, (0, "range"), 18.0)
    found = STUDY.refit(start, held)
    expected = engine.VariogramFit("exponential", anisotropy=False, **fixed).fit(FIELD)[0]
    assert [value_of(found, slot) for slot in held] == pytest.approx(
        [value_of(start, slot) for slot in held], rel=1e-14
    )
    lags = np.array([1e-6, 3, 10, 30])
    assert_allclose(found.along(0, lags), expected.along(0, lags), rtol=0.05, atol=0.01)


def test_a_turned_model_finds_the_true_direction_unless_that_is_held():
    samples = datasets.field("0.02 nugget + 1 exponential(20, azimuth=60, ratio=0.25)", 250)
    study = Study(samples, "none", samples.coordinates)
    start = parse_variogram("0.1 nugget + 1 exponential(15, azimuth=40, ratio=0.7)")
    free, held = (study.refit(start, slots).structures[0] for slots in ((), [(0, "azimuth")]))
    assert (free.azimuth, free.ratio) == pytest.approx((60, 0.25), rel=0.25)
    assert held.azimuth == 40
    assert free.ratio < held.ratio < 0.7


def test_a_model_with_nothing_free_or_only_a_nugget_or_a_zonal_part():
    start = parse_variogram(TRUTH)
    assert STUDY.refit(start, [NUGGET, (0, "sill"), (0, "range")]).along(0, [5]) == pytest.approx(
        start.along(0, [5])
    )
    assert STUDY.refit(engine.Variogram(3.0), ()).nugget == pytest.approx(
        FIELD.values.var(ddof=1), rel=0.02
    )
    with pytest.raises(KrigboxError, match="zonal"):
        STUDY.refit(parse_variogram("1 spherical(9, azimuth=0, zonal=true)"), ())


def test_the_scores_and_the_preview_are_those_of_ordinary_kriging():
    samples = FIELD.with_values(np.exp(FIELD.values))
    study = Study(samples, "log", samples.coordinates)
    method = engine.Transformed(engine.OrdinaryKriging(TRUTH), "log")
    found = study.judge(parse_variogram(TRUTH))
    assert found.near.metrics == engine.cross_validate(method, samples).metrics
    (left, bottom), (right, top) = study.box
    rows, columns = found.cells.shape
    place = left + 20.5 * (right - left) / columns, top - 10.5 * (top - bottom) / rows
    assert found.cells[10, 20] == pytest.approx(method.fit(samples).predict([place]).mean[0])
    assert 0.9 < np.isfinite(found.cells).mean() < 1
    assert study.variance == pytest.approx(FIELD.values.var())


def test_cross_variograms_use_the_shared_places_under_the_transform():
    zinc, lead = (datasets.meuse(log=False, metal=name) for name in ("zinc", "lead"))
    study = Study(zinc, "log", zinc.coordinates)
    (curve,), covariance = study.cross(lead.take(slice(None, None, -1)), Lags(), [None])
    assert curve.semivariance == pytest.approx(datasets.gstat("cross-variogram")["semivariance"])
    assert covariance == pytest.approx(np.cov(np.log([zinc.values, lead.values]))[0, 1])
    (own,) = study.measure(Lags(), [None]).curves
    assert own.semivariance == pytest.approx(datasets.gstat("variogram")["semivariance"])
