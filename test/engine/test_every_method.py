"""What must hold for every method in the engine."""

import pickle

import datasets
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from krigbox import engine
from krigbox.engine import Covariate, KrigboxError, Locations, Samples, cross_validate

REGRESSORS = ("linear", "tree", "forest", "svm")
METHODS = {
    "ordinary": engine.OrdinaryKriging(),
    "simple": engine.SimpleKriging(),
    "universal": engine.UniversalKriging(),
    "nearest": engine.UniversalKriging(neighbours=8, trend="quadratic"),
    "least squares": engine.OrdinaryKriging(engine.VariogramFit(criterion="leastsquares")),
    "process": engine.GaussianProcess(),
    "automatic": engine.Automatic(),
    "idw": engine.InverseDistance(),
    "grnn": engine.Grnn(),
    "cluster-weighted": engine.ClusterWeighted(),
    "som": engine.SomKriging(),
    "som as in the thesis": engine.SomKriging(pooling="thesis"),
    "svr": engine.SvrKriging(),
    "stratified": engine.Stratified(fewest=20),
    "stratified regression": engine.Stratified(engine.RegressionKriging(None), fewest=20),
    "tuned features": engine.FeatureFreeKriging(neighbours=None, quantile_step=None),
    "simulation": engine.GaussianSimulation(),
    "simulation with trend": engine.GaussianSimulation(trend="svr"),
    "censored": engine.Censored(engine.SimpleKriging()),
    "confined": engine.Confined(engine.OrdinaryKriging()),
    "cautious": engine.Cautious(engine.UniversalKriging()),
    "local": engine.LocalKriging(),
    "cokriging": engine.Cokriging(),
    "bounded": engine.Bounded(engine.OrdinaryKriging(), 0.0),
    **{f"regression {r}": engine.RegressionKriging(regressor=r) for r in REGRESSORS},
    **{f"feature-free {r}": engine.FeatureFreeKriging(regressor=r) for r in REGRESSORS},
    **{
        kind: engine.Transformed(engine.OrdinaryKriging(), kind)
        for kind in ("boxcox", "normalscore", "auto")
    },
}
every_method = pytest.mark.parametrize("name", METHODS)


def test_no_method_is_left_out():
    exported = [getattr(engine, name) for name in engine.__all__]
    kinds = {one for one in exported if isinstance(one, type) and issubclass(one, engine.Method)}
    # These do not predict an unbounded quantity. See test_coded_values.py.
    coded = {engine.ClassKriging, engine.DirectionKriging, engine.IndicatorKriging}
    # These need coordinates of their own. See test_barriers.py and test_columns.py.
    placed = {engine.Around, engine.Kriging3D, engine.SpaceTimeKriging}
    assert {type(one) for one in METHODS.values()} == kinds - coded - placed - {engine.Method}


@every_method
def test_a_value_has_no_part_in_its_own_prediction(name):
    samples = datasets.meuse("dist", log=False).take(slice(None, None, 2))
    changed = samples.with_values(np.where(np.arange(len(samples)) == 17, 4000, samples.values))
    before, after = (cross_validate(METHODS[name], s, "kfold", 2) for s in (samples, changed))
    assert np.array_equal(before.folds, after.folds)
    assert before.predicted[17] == after.predicted[17]
    assert before.prediction.sd[17] == after.prediction.sd[17] > 0
    assert not np.allclose(before.predicted, after.predicted)


@every_method
def test_the_order_of_the_rows_does_not_matter(name):
    """On a grid, where neighbours tie."""
    points, places = datasets.grid(9), datasets.grid(5, 6.25, 81.25)
    values = np.exp(datasets.waves(points, scale=40).values).round(1) + 1
    samples = Samples(points, values, covariates=np.sin(points[:, 0] / 20))
    first, second = (
        METHODS[name].fit(one).predict(Locations(places, np.sin(places[:, 0] / 20))).moments()
        for one in (samples, samples.take(np.random.default_rng(0).permutation(81)))
    )
    assert_allclose(first, second, atol=0.01 if "sv" in name or "trend" in name else 1e-5)  # libsvm


GIVEN = "0.1 nugget + 1 exponential(15)"
CLOSED_FORMS = {
    "ordinary": engine.OrdinaryKriging(GIVEN),
    "simple": engine.SimpleKriging(GIVEN, mean=0.0),
    "universal": engine.UniversalKriging(GIVEN),
    "power": engine.UniversalKriging("0.1 nugget + 0.1 power(1)"),
    "nearest": engine.UniversalKriging(GIVEN, 6),
    "radius": engine.UniversalKriging(GIVEN, radius=9),
    "sectors": engine.UniversalKriging(GIVEN, 8, sectors=4),
    "process": engine.GaussianProcess("exponential", 1.0, 0.1, 15.0, 15.0, "quadratic"),
    "simulation": engine.GaussianSimulation(GIVEN, "none", mean=0.0),
}


@pytest.mark.parametrize("count", [200, 1500])
@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_nor_has_it_in_closed_form_leave_one_out(name, count):
    """Not even where a covariate gives the sample much of the say in the drift."""
    points, own = datasets.layout("scattered", count), np.arange(count) == 17
    covariate = np.where(own, 40, np.sin(points[:, 0] / 9))
    samples = Samples(points, datasets.waves(points).values, covariates=covariate)
    before, after = (
        cross_validate(CLOSED_FORMS[name], samples.with_values(samples.values + rise * own))
        for rise in (0, 100)
    )
    assert before.refit
    assert after.predicted[17] == pytest.approx(before.predicted[17], abs=1e-7)
    assert after.prediction.sd[17] == pytest.approx(before.prediction.sd[17])
    assert np.nanmax(np.abs(after.predicted - before.predicted)) > 0.01


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("cluster")
    (folder / "krigbox").symlink_to(datasets.ROOT)
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(folder)}
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        with distributed.Client(
            n_workers=2, threads_per_worker=1, processes=True, **local
        ) as client:
            yield client.get_executor()


@every_method
def test_it_pickles_and_predicts_on_worker_processes(name, cluster):
    samples = datasets.meuse("dist", log=False).take(slice(None, None, 2))
    places = Locations(samples.coordinates + 25, samples.covariates)
    fitted = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(METHODS[name])).fit(samples)))
    local, remote = (
        fitted.predict(places),
        pickle.loads(pickle.dumps(fitted.predict(places, cluster))),
    )
    assert_allclose([*remote.moments(), remote.median], [*local.moments(), local.median])


@pytest.mark.parametrize(
    "method", [engine.OrdinaryKriging(GIVEN), engine.SomKriging(variogram=GIVEN)]
)
def test_so_does_a_large_survey_in_several_tiles(method, cluster):
    fitted, places = method.fit(datasets.waves(datasets.layout("clusters"))), datasets.grid(270)
    remote = fitted.predict(places, cluster)
    assert_allclose(
        np.array(remote.moments())[:, ::50], fitted.predict(places[::50]).moments(), atol=1e-9
    )


@every_method
def test_it_is_seeded_local_and_less_sure_far_away(name):
    samples = datasets.field("0.05 nugget + 1 exponential(12)", 150)
    samples = samples.with_values(samples.values + 10)
    places = np.vstack([samples.coordinates[:40] + 0.3, [[140, 140], [-40, 50]]])
    with engine.use_threads(1):
        serial = METHODS[name].fit(samples).predict(places)
    fitted = METHODS[name].fit(samples)
    assert_allclose(fitted.predict(places[::-3]).moments(), np.array(serial.moments())[:, ::-3])
    assert serial.sd[-2:].min() > 1.1 * np.median(serial.sd[:40])


@st.composite
def awkward_samples(draw):
    rng, count = np.random.default_rng(draw(st.integers(0, 999))), draw(st.integers(1, 25))
    points = {
        "scattered": rng.random((count, 2)),
        "line": np.outer(rng.random(count), [1, 0.5]),
        "repeated": rng.integers(0, 4, (count, 2)) / 4,
        "twins": rng.random((count, 2)).round(1) + 1e-9 * rng.random((count, 2)),
    }[draw(st.sampled_from(["scattered", "line", "repeated", "twins"]))]
    values = {
        "skewed": rng.lognormal(0, 2, count),
        "signed": rng.standard_normal(count),
        "two": 1.0 + rng.integers(0, 2, count),
        "constant": np.full(count, 0.1),
        "plane": 1 + points.sum(axis=1),
    }[draw(st.sampled_from(["skewed", "signed", "two", "constant", "plane"]))]
    length, size = (10.0 ** draw(st.integers(-6, 6)) for _ in range(2))
    if draw(st.booleans()):
        return Samples(length * points, size * values)
    column = Covariate("class", draw(st.booleans()))
    return Samples(length * points, size * values, None, rng.integers(0, 3, count), None, (column,))


@every_method
@settings(max_examples=12)
@given(samples=awkward_samples())
def test_small_data_give_a_finite_result_or_a_refusal(name, samples):
    middles = (samples.coordinates + samples.coordinates[::-1]) / 2
    try:
        found = METHODS[name].fit(samples).predict(Locations(middles, samples.covariates))
    except KrigboxError:
        return
    assert np.isfinite([*found.moments(), *found.interval(90), found.exceedance(1.0)]).all()
    assert (found.sd >= 0).all()
