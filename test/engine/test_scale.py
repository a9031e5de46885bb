"""What must hold however the work is divided."""

import datasets
import numpy as np
import pytest
from datasets import rms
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
    return datasets.waves(datasets.layout(name, count))


@pytest.mark.parametrize("name", ["uniform", "clusters", "lines", "gap"])
def test_the_map_and_its_uncertainty_have_no_seams(name):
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
