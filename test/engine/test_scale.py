"""The automatic neighbourhood, and what must hold however the work is divided."""

import datasets
import numpy as np
import pytest
from numpy.testing import assert_allclose

from krigbox.engine import (
    CancelledError,
    GaussianProcess,
    KrigboxError,
    OrdinaryKriging,
    SimpleKriging,
    UniversalKriging,
    cross_validate,
    monitored,
    use_threads,
)

MODEL = "0.01 nugget + 1 exponential(15)"


def layout(name, count=2000):
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 100, (count, 2))
    if name == "clusters":
        points[200:] = points[rng.integers(0, 8, count - 200)] + rng.normal(0, 2, (count - 200, 2))
    if name == "transects":
        points[:, 1] = rng.integers(0, 6, count) * 20
    if name == "gap":
        points = points[np.linalg.norm(points - 50, axis=1) > 28]
    return datasets.waves(points)


def rms(values):
    return np.sqrt(np.mean(values**2))


@pytest.mark.parametrize(
    ("name", "model"),
    [
        *((name, MODEL) for name in ("uniform", "clusters", "transects", "gap")),
        ("uniform", "0.01 nugget + 1 exponential(60, azimuth=37, ratio=0.1)"),
        ("uniform", "0.01 nugget + 0.1 power(1)"),
    ],
)
def test_patches_are_closer_to_all_samples_than_the_nearest_32(name, model):
    samples, places = layout(name), datasets.grid(50)
    patches, whole, near = (
        OrdinaryKriging(model, n).fit(samples).predict(places) for n in (None, 0, 32)
    )
    assert 0 < rms(patches.mean - whole.mean) < rms(near.mean - whole.mean)
    assert rms(patches.sd / whole.sd - 1) < 0.02


@pytest.mark.parametrize("name", ["uniform", "clusters", "transects", "gap"])
def test_patches_leave_no_seams(name):
    samples = layout(name)
    line = np.linspace([-10, 31.3], [110, 67.1], 12_000)
    patches, whole = (OrdinaryKriging(MODEL, n).fit(samples).predict(line) for n in (None, 0))
    for ours, truth in zip(patches.moments(), whole.moments()):
        # A step or a kink shows in second differences, as it would in a hillshade.
        assert np.abs(np.diff(ours - truth, 2)).max() < 0.03 * rms(np.diff(whole.mean))


@pytest.mark.parametrize(
    "method",
    [SimpleKriging(), UniversalKriging(), GaussianProcess(), OrdinaryKriging(neighbours=16)],
)
def test_results_depend_on_neither_threads_nor_tiles(method):
    samples, places = layout("clusters", 1500), datasets.grid(40)
    with use_threads(1):
        serial = method.fit(samples).predict(places)
    with use_threads(3):
        fitted = method.fit(samples)
        assert np.array_equal(fitted.predict(places).moments(), serial.moments())
        assert_allclose(fitted.predict(places[7::13]).mean, serial.mean[7::13], atol=1e-9)


def test_leave_one_out_on_patches_is_that_of_all_samples():
    samples = layout("uniform")
    patches, whole = (cross_validate(OrdinaryKriging(MODEL, n), samples) for n in (None, 0))
    assert rms(patches.predicted - whole.predicted) < 0.05 * whole.metrics.rmse


def test_many_samples_are_fitted_and_a_subset_is_scored():
    samples = layout("uniform", 30_000)
    metrics = cross_validate(OrdinaryKriging(), samples).metrics
    assert 1000 < metrics.n < len(samples)
    assert metrics.msse == pytest.approx(1, abs=0.1)
    with pytest.raises(KrigboxError, match=r"7\.2 GB.*Leave NEIGHBOURS blank"):
        OrdinaryKriging(neighbours=0).fit(samples)


def test_prediction_runs_on_a_dask_cluster(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    (tmp_path / "krigbox").symlink_to(datasets.ROOT)
    monkeypatch.syspath_prepend(tmp_path)
    fitted, places = OrdinaryKriging(MODEL).fit(layout("uniform")), datasets.grid(300)
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with distributed.Client(n_workers=2, threads_per_worker=1, **local) as client:
        remote = fitted.predict(places, client.get_executor())
    assert_allclose(remote.moments(), fitted.predict(places).moments(), atol=1e-9)


class Monitor:
    def __init__(self, patience):
        self.patience, self.fractions = patience, []

    def report(self, fraction):
        self.fractions.append(fraction)

    def cancelled(self):
        self.patience -= 1
        return self.patience < 0


def test_fitting_and_prediction_report_progress_and_stop():
    samples, places = layout("uniform"), datasets.grid(300)
    fitted = OrdinaryKriging(MODEL).fit(samples)
    for work in (lambda: OrdinaryKriging().fit(samples), lambda: fitted.predict(places)):
        with monitored(patient := Monitor(np.inf)):
            work()
        assert 0 < max(patient.fractions) <= 1
        with pytest.raises(CancelledError), monitored(Monitor(20)):
            work()
