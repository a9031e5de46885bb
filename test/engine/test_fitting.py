"""The automatic fit finds known truths, in any units, and says when it cannot."""

import datasets
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from krigbox.engine import OrdinaryKriging, Samples, VariogramFit, parse_variogram
from krigbox.engine.covariance import Stationary
from krigbox.engine.fitting import CRITERIA, MODELS, Likelihood
from krigbox.engine.fitting.search import _Search
from krigbox.engine.fitting.template import Template, Term


def main_structure(samples, **settings):
    return max(VariogramFit(**settings).fit(samples)[0].structures, key=lambda one: one.sill)


@pytest.mark.parametrize(("count", "summary"), [(250, np.median), (900, np.max)])
def test_azimuth_is_recovered(count, summary):
    """From few samples a single field can mislead, so there the typical error counts."""
    errors = []
    for azimuth in (20, 67, 115, 163):
        truth = f"0.05 nugget + 1 exponential(25, azimuth={azimuth}, ratio=0.3)"
        found = main_structure(datasets.field(truth, count, seed=azimuth))
        errors.append(abs((found.azimuth - azimuth + 90) % 180 - 90))
        assert 0.15 < found.ratio < 0.5
    assert summary(errors) < 10


def test_a_simple_field_usually_gets_a_simple_model():
    fields = [datasets.field("0.1 nugget + 1 exponential(12)", 200, seed) for seed in range(20)]
    fits = [VariogramFit().fit(samples)[0] for samples in fields]
    assert sum(fit.isotropic for fit in fits) >= 15
    assert sum(len(fit.structures) == 1 for fit in fits) >= 18
    assert np.median([fit.structures[0].practical_range for fit in fits]) == pytest.approx(36, 0.3)


def test_smoothness_and_nesting_are_found_where_they_exist():
    assert main_structure(datasets.field("0.01 nugget + 1 gaussian(15)")).family == "gaussian"
    nested = datasets.field("0.01 nugget + 0.5 gaussian(2) + 1 exponential(40)", 2000)
    ranges = sorted(s.practical_range for s in VariogramFit().fit(nested)[0].structures)
    assert ranges[0] < 8 < 25 < ranges[1]


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize(("unit", "size"), [(1 / 0.3048, 1e12), (1e-3, 1e-12)])
def test_the_map_is_the_same_in_any_units(meuse, criterion, unit, size):
    method, places = OrdinaryKriging(VariogramFit(criterion=criterion)), meuse.coordinates + 31
    plain = method.fit(meuse).predict(places)
    scaled = method.fit(Samples(meuse.coordinates * unit + 5e5, meuse.values * size))
    found = scaled.predict(places * unit + 5e5)
    assert_allclose([found.mean / size, found.sd / size], [plain.mean, plain.sd], rtol=1e-5)


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize(
    "fixed",
    [
        {"nugget": 0.07},
        {"nugget": 0.0},
        {"partial_sill": 0.5},
        {"practical_range": 1000.0},
        {"azimuth": 33.0},
        {"ratio": 0.6},
        {"nugget": 0.1, "partial_sill": 0.5, "practical_range": 800, "azimuth": 9, "ratio": 0.5},
    ],
)
def test_given_parameters_are_held(meuse, criterion, fixed):
    model = VariogramFit("exponential", criterion=criterion, **fixed).fit(meuse)[0]
    (one,) = model.structures
    found = vars(one) | {"nugget": model.nugget, "partial_sill": one.sill}
    found["practical_range"] = one.practical_range
    assert {name: found[name] for name in fixed} == pytest.approx(fixed)


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("model", MODELS)
def test_every_model_predicts_meuse(meuse, model, criterion):
    fitted = OrdinaryKriging(VariogramFit(model, criterion=criterion)).fit(meuse)
    errors = fitted.leave_one_out(np.arange(len(meuse))).mean - meuse.values
    assert model in ("auto", fitted.variogram.structures[0].family)
    assert errors.std() < 0.44  # gstat's textbook model gives 0.39, and the mean alone 0.72


def test_likelihood_is_exact_for_few_samples_and_close_for_many():
    text = "0.1 nugget + 1 exponential(15)"
    samples = datasets.field(text, 1200)
    points, values = samples.coordinates, samples.values
    truth = stats.multivariate_normal(cov=datasets.covariance_matrix(text, points, points))
    for exact_up_to, tolerance in ((2000, 1e-6), (0, 0.02 * 1200)):
        likelihood = Likelihood(samples, np.empty((1200, 0)), False, exact_up_to, None)
        found = likelihood.evaluate(Stationary(parse_variogram(text), points)).value
        assert found == pytest.approx(truth.logpdf(values), abs=tolerance)


@pytest.mark.parametrize("family", MODELS[1:])
@pytest.mark.parametrize("count", [80, 400])
def test_gradients_match_differences(family, count):
    samples = datasets.field("0.1 nugget + 1 exponential(15)", count)
    points = samples.coordinates / 140
    likelihood = Likelihood(Samples(points, samples.values), np.c_[np.ones(count), points])
    template = Template(None, [Term(family, azimuth=None, ratio=None), Term("exponential")], True)
    start = 0.05 + template.encode(
        parse_variogram(f"0.2 nugget + 1 {family}(0.2, azimuth=30, ratio=0.6) + 1 exponential(0.1)")
    )
    search = _Search(likelihood, template, start)
    slope = search.loss(start)[1]
    steps = 1e-4 * np.eye(len(start))
    differences = [(search.loss(start + s)[0] - search.loss(start - s)[0]) / 2e-4 for s in steps]
    assert_allclose(slope, differences, atol=1e-3)


def warnings_for(samples):
    return " ".join(note.text for note in VariogramFit().fit(samples)[1])


def test_warnings():
    sound = datasets.field("0.05 nugget + 1 exponential(6)", 200)
    noise = np.random.default_rng(1).standard_normal(200)
    sloping = warnings_for(sound.with_values(sound.coordinates[:, 0] + noise))
    assert warnings_for(sound) == ""
    assert "no spatial structure" in warnings_for(sound.with_values(noise))
    assert "strong trend" in sloping
    assert "beyond the extent" in sloping
    assert "skewed" in warnings_for(sound.with_values(np.exp(1.5 * sound.values)))
    assert "too few" in warnings_for(sound.take(slice(12)))
