"""The formulas that gstat cannot check, each against a direct calculation."""

from types import SimpleNamespace

import datasets
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.spatial.distance import cdist
from sklearn import metrics
from sklearn.mixture import GaussianMixture

from krigbox import engine
from krigbox.engine import Locations, OrdinaryKriging, Samples
from krigbox.engine.core import sizes
from krigbox.engine.core.distributions import Gaussian
from krigbox.engine.core.folds import inner_splits
from krigbox.engine.learning.calibration import Calibration, quick_kriging
from krigbox.engine.methods.candidates import Option
from krigbox.engine.methods.cluster_weighted import _best_inflation
from krigbox.engine.methods.ensemble import Candidate, weighted
from krigbox.engine.methods.local_variance import LocalVariance
from krigbox.engine.validation.comparison import standings

MODEL = "0.05 nugget + 1 exponential(12)"
FIELD, PLACES = datasets.field(MODEL, 200), datasets.grid(6, 3, 97)


def test_every_score_equals_scikit_learns_or_its_definition():
    rng = np.random.default_rng(0)
    truth, sd = 3 + 2 * rng.standard_normal(400), rng.uniform(0.5, 1.5, 400)
    mean = 0.8 * truth + 1 + rng.standard_normal(400)
    found = engine.score_prediction(Gaussian(mean, sd), truth, "mean", 80).metrics
    low, high = stats.norm(mean, sd).interval(0.8)
    levels = (np.arange(2000) + 0.5) / 2000
    losses = [
        metrics.mean_pinball_loss(truth, stats.norm.ppf(p, mean, sd), alpha=p)
        for p in levels[5::10]
    ]
    ends = [metrics.mean_pinball_loss(truth, q, alpha=p) for q, p in ((low, 0.1), (high, 0.9))]
    expected = {
        "n": 400,
        "me": mean.mean() - truth.mean(),
        "mae": metrics.mean_absolute_error(truth, mean),
        "rmse": metrics.mean_squared_error(truth, mean) ** 0.5,
        "r": stats.pearsonr(truth, mean)[0],
        "r2": metrics.r2_score(truth, mean),
        "e20": 100 * np.mean(np.abs(mean / truth - 1) <= 0.2),
        "e80": 100 * np.mean(np.abs(mean / truth - 1) <= 0.8),
        "coverage": 100 * np.mean((low < truth) & (truth < high)),
        "iscore": 10 * sum(ends),
        "msse": np.mean(((mean - truth) / sd) ** 2),
    }
    assert {name: getattr(found, name) for name in expected} == pytest.approx(expected)
    assert found.crps == pytest.approx(2 * np.mean(losses), rel=3e-3)


def contest(scheme):
    methods = (
        engine.InverseDistance(power=1),
        OrdinaryKriging(MODEL),
        engine.InverseDistance(power=3),
    )
    return [engine.cross_validate(method, FIELD, scheme, 5) for method in methods]


@pytest.mark.parametrize("score", ["mae", "crps"])
def test_a_standing_is_a_paired_t_test(score):
    tried = contest("kfold")
    losses = [
        one.crps if score == "crps" else np.abs(one.predicted - one.observed) for one in tried
    ]
    best = min(losses, key=np.mean)
    found = standings(tried, score)
    assert [one.rank for one in found] == list(stats.rankdata(np.mean(losses, axis=1)))
    for standing, own in zip(found, losses):
        assert (standing.difference, standing.error) == pytest.approx(
            (np.mean(own - best), stats.sem(own - best))
        )
        assert standing.tied == (own is best or stats.ttest_rel(own, best).pvalue > 0.05)


def test_the_error_of_a_difference_in_rmse_is_that_of_a_bootstrap():
    tried = contest("kfold")[:2]
    squares = np.array([(one.predicted - one.observed) ** 2 for one in tried])
    rows = np.random.default_rng(0).integers(0, 200, (4000, 200))
    gaps = np.subtract(*np.sqrt(squares[:, rows].mean(axis=2)))
    found = standings(tried)[0]
    assert found.difference == pytest.approx(tried[0].metrics.rmse - tried[1].metrics.rmse)
    assert found.error == pytest.approx(gaps.std(), rel=0.15)


def test_spatial_folds_are_the_units_of_a_standing():
    tried = contest("spatial")[:2]
    gaps = np.subtract(*[np.abs(one.predicted - one.observed) for one in tried])
    totals = [np.sum(gaps[tried[0].folds == fold] - gaps.mean()) for fold in range(5)]
    assert max(one.error for one in standings(tried, "mae")) == pytest.approx(
        stats.sem(totals) * 5 / 200
    )


@pytest.mark.parametrize(
    ("errors", "sds"),
    [([3, -1, np.nan], [5, 8]), ([1, -1, np.nan], [1, 2.5]), ([0, 0, 0], [0.1, 0.25])],
    ids=["larger errors add", "smaller ones scale", "but only so far"],
)
def test_calibration_matches_the_mean_variance_to_the_mean_squared_error(errors, sds):
    held = [
        (np.array(errors[:1], float), np.array([1.0])),
        (np.array(errors[1:], float), np.array([3.0, 2])),
    ]
    found = Calibration.of(held, quick_kriging(FIELD))
    shown = found.apply(np.array([7.0, 8, 9]), Gaussian(np.zeros(3), np.sqrt([2, 5, 0])))
    assert_allclose([shown.mean, shown.sd**2], [[7, 8, 9], [*sds, 0]])


def test_calibration_scales_the_noise_of_a_measurement_too():
    shown = Calibration(0.5, 0.0).apply(np.zeros(1), Gaussian(np.zeros(1), np.array([2.0]), 6.0))
    assert shown.with_noise().sd[0] ** 2 == pytest.approx(5)


def test_idws_variance_is_krigings_plus_its_own_excess_error():
    fitted = engine.InverseDistance(power=1).fit(FIELD)
    weights = 1 / (cdist(FIELD.coordinates, FIELD.coordinates) + np.diag([np.inf] * 200))
    errors = weights @ FIELD.values / weights.sum(axis=1) - FIELD.values
    kriging = OrdinaryKriging(engine.VariogramFit("exponential", anisotropy=False)).fit(FIELD)
    excess = np.mean(errors**2) - np.mean(kriging.leave_one_out(np.arange(200)).sd ** 2)
    assert excess > 0.1
    assert_allclose(
        fitted.predict(PLACES).sd ** 2, kriging.predict(PLACES).sd ** 2 + excess, rtol=1e-6
    )


def test_regression_kriging_is_its_parts_and_is_calibrated_by_its_folds():
    cover = np.sin(FIELD.coordinates[:, 0] / 7)
    samples = Samples(FIELD.coordinates, FIELD.values + 2 * cover, covariates=cover)
    kriging = OrdinaryKriging("0.01 nugget + 0.2 exponential(12)")

    def by_hand(kept, at):
        line = np.polyfit(kept.covariates[:, 0], kept.values, 1)
        rest = kept.values - np.polyval(line, kept.covariates[:, 0])
        kriged = kriging.fit(Samples(kept.coordinates, rest)).predict(at.coordinates)
        return np.polyval(line, at.covariates[:, 0]) + kriged.mean, kriged.sd**2

    gaps = []
    for kept, held in inner_splits(samples.coordinates, 0, 4):
        mean, variance = by_hand(samples.take(kept), samples.take(held))
        gaps.extend((mean - samples.values[held]) ** 2 - variance)
    at = Locations(PLACES, np.sin(PLACES[:, 0] / 7))
    mean, variance = by_hand(samples, at)
    found = engine.RegressionKriging(kriging).fit(samples).predict(at)
    assert_allclose([found.mean, found.sd**2], [mean, variance + np.mean(gaps)], rtol=1e-6)


def test_the_local_variance_is_a_shrunken_mean_of_nearby_squared_scores():
    rough = FIELD.with_values(FIELD.values * np.where(FIELD.coordinates[:, 0] > 50, 2, 0.5))
    plain = OrdinaryKriging(MODEL).fit(rough)
    held = plain.leave_one_out(np.arange(200))
    squares = ((held.mean - rough.values) / held.sd) ** 2

    def factors(places, prior, kept=1.0):
        distances = cdist(places, rough.coordinates)
        reach = np.sort(distances, axis=1)[:, [30]]
        weights = np.maximum(1 - (distances / reach) ** 2, 0) ** 2 * kept
        return (prior + weights @ squares) / (prior + weights.sum(axis=1))

    def own(prior):
        return factors(rough.coordinates, prior, 1 - np.eye(200))

    prior = max(
        (2, 4, 8, 16, 32), key=lambda p: stats.norm.logpdf(squares**0.5, 0, own(p) ** 0.5).sum()
    )
    fitted = LocalVariance(OrdinaryKriging(MODEL)).fit(rough)
    assert_allclose(
        (fitted.predict(PLACES).sd / plain.predict(PLACES).sd) ** 2, factors(PLACES, prior)
    )
    assert_allclose((fitted.leave_one_out(np.arange(200)).sd / held.sd) ** 2, own(prior))


def test_a_fold_takes_its_pilots_factors_and_still_leaves_a_samples_own_score_out():
    rough = FIELD.with_values(FIELD.values * np.where(FIELD.coordinates[:, 0] > 50, 5, 0.3))
    method, rows = LocalVariance(OrdinaryKriging(MODEL)), np.arange(70, 200)
    pilot = method.fit(rough.take(rows))
    after = method.fit_after(rough, pilot)

    def factors(fitted, own):
        kriging = OrdinaryKriging(MODEL).fit(fitted.samples)
        left_out = fitted.leave_one_out(own).sd / kriging.leave_one_out(own).sd
        return np.r_[fitted.predict(PLACES).sd / kriging.predict(PLACES).sd, left_out]

    assert np.ptp(factors(after, rows)) > 1
    assert_allclose(factors(after, rows), factors(pilot, rows - 70))


@pytest.mark.parametrize("contrast", [1, 4])
def test_a_glance_at_a_large_survey_finds_the_same_factors(contrast, monkeypatch):
    field = datasets.field(MODEL, 400)
    samples = field.with_values(field.values * np.where(field.coordinates[:, 0] > 50, contrast, 1))
    method = LocalVariance(OrdinaryKriging(MODEL))
    whole = method.fit(samples).predict(PLACES).sd
    monkeypatch.setattr(sizes, "SCORE_ALL", 399)
    assert_allclose(method.fit(samples).predict(PLACES).sd, whole)


def test_even_errors_leave_the_variance_alone():
    method = OrdinaryKriging(MODEL)
    assert_allclose(*(one.fit(FIELD).predict(PLACES).sd for one in (method, LocalVariance(method))))


def test_the_bic_is_that_of_scikit_learns_mixture_over_place_and_value():
    """A linear model in each component makes it a Gaussian over all three."""
    rng = np.random.default_rng(0)
    points = rng.standard_normal((300, 2)) + np.repeat([[0, 0], [9, 3]], 150, axis=0)
    values = np.r_[points[:150, 0], -points[150:, 1]] + rng.standard_normal(300)
    curve = engine.ClusterWeighted(selection="bic").fit(Samples(points, values)).curve
    data = np.c_[points / np.sqrt(points.var(axis=0).mean()), values / values.std()]
    expected = [GaussianMixture(k, random_state=0, reg_covar=0).fit(data).bic(data) for k in (1, 2)]
    assert_allclose(curve.scores[:2], expected, atol=0.05)
    assert curve.best == 2


def test_one_components_variance_is_that_of_a_least_squares_prediction():
    design, new = (np.c_[np.ones(len(xy)), xy] for xy in (FIELD.coordinates, 3 * PLACES))
    noise = np.linalg.lstsq(design, FIELD.values, rcond=None)[1][0] / 200
    leverage = np.einsum("ij,ji->i", new, np.linalg.solve(design.T @ design, new.T))
    fitted = engine.ClusterWeighted(components=1).fit(FIELD)
    assert_allclose(fitted.local_models(3 * PLACES)[2][0], noise * (1 + leverage))
    assert_allclose(fitted.components()[2][0], np.cov(FIELD.coordinates.T, bias=True))


@pytest.mark.parametrize("factor", [0.7, 3.0])
def test_a_mixtures_variances_are_inflated_by_the_true_factor(factor):
    variances = np.random.default_rng(0).uniform(0.2, 3, (1, 5000))
    errors = np.sqrt(factor * variances) * np.random.default_rng(1).standard_normal(5000)
    assert _best_inflation(np.ones((1, 5000)), errors, variances) == pytest.approx(factor, rel=0.1)


@pytest.mark.parametrize(("count", "rate"), [(100, 10), (400, 40), (9000, 50)])
def test_a_members_weight_falls_with_its_crps(count, rate):
    scored = ((2.04, 1.0), (2.0, 0.5), (2.02, 1.0), (2.6, 1e6))
    tried = [Candidate(Option(str(crps), None, None, prior), None, crps) for crps, prior in scored]
    found = weighted(tried, count)
    expected = np.array([0.5, np.exp(-0.01 * rate), np.exp(-0.02 * rate), 0])
    assert [one.name for one in found] == ["2.0", "2.02", "2.04", "2.6"]
    assert_allclose([one.weight for one in found], expected / expected.sum())


def test_the_ensemble_keeps_five_members_and_no_slight_one():
    for priors, kept in (([7, 6, 5, 4, 3, 2, 1], 5), ([60, 36, 2, 0, 0, 0, 0], 2)):
        tried = [Candidate(Option("", None, None, prior), None, 1.0) for prior in priors]
        weights = [one.weight for one in weighted(tried, 50)]
        assert_allclose(weights, np.r_[priors[:kept], [0] * (7 - kept)] / sum(priors[:kept]))


@pytest.mark.parametrize(
    ("shift", "kind", "weights"),
    [(0.035, "ordinary", [1, 0]), (0.045, "ordinary", [0.75, 0.25]), (0, "trend", [0.75, 0.25])],
)
def test_a_member_that_would_move_the_map_under_a_hundredth_is_folded(shift, kind, weights):
    scale, ends = SimpleNamespace(kind="none"), np.array([[-1.0, 4], [1, 6]])
    tried = [
        Candidate(Option("", None, scale, 3, kind="ordinary"), None, 1.0, held=ends),
        Candidate(Option("", None, scale, 1, kind=kind), None, 1.0, held=ends + shift),
    ]
    assert_allclose([one.weight for one in weighted(tried, 50)], weights)


def test_the_automatic_map_is_the_weighted_mean_of_its_members_quantiles():
    fitted = engine.Automatic().fit(FIELD.with_values(np.exp(0.3 * FIELD.values)).take(slice(80)))
    places = fitted.samples.coordinates + 0.5
    assert len(fitted.members) > 1
    parts = [
        one.weight * np.array(one.fitted.predict(places).interval(80)) for one in fitted.members
    ]
    assert_allclose(fitted.predict(places).interval(80), sum(parts))
    best = fitted.candidates[0]
    assert best.crps == pytest.approx(
        best.fitted.held_out(np.arange(80)).crps(fitted.samples.values).mean()
    )


@pytest.mark.parametrize("transform", ["none", "log"])
def test_the_gain_at_a_threshold_is_the_expected_fall_in_the_brier_score(transform):
    """By kriging again for each value that the new sample might have."""
    samples, region = FIELD.take(slice(25)), datasets.grid(7, 2, 98)
    method = OrdinaryKriging(MODEL)

    def brier(points=(), values=()):
        more = Samples(np.vstack([samples.coordinates, *points]), np.r_[samples.values, values])
        chance = method.fit(more).predict(region).exceedance(0.4)
        return np.mean(chance * (1 - chance))

    def expected(points, values, remaining):
        if not remaining:
            return brier(points, values)
        more = Samples(np.vstack([samples.coordinates, *points]), np.r_[samples.values, values])
        new = method.fit(more).predict([remaining[0]])
        scores, weights = np.polynomial.hermite_e.hermegauss(12)
        found = [
            expected([*points, remaining[0]], [*values, new.at_score(score)[0]], remaining[1:])
            for score in scores
        ]
        return np.average(found, weights=weights)

    shown, level = samples, 0.4
    if transform == "log":
        shown, level = samples.with_values(np.exp(samples.values)), np.exp(0.4)
    fitted, candidates = engine.Transformed(method, transform).fit(shown), datasets.grid(3, 25, 77)
    proposal = engine.propose_samples(fitted, candidates, region, 2, level)
    chosen = list(candidates[proposal.indices])
    levels = [expected([], [], chosen[:count]) for count in range(3)]
    assert_allclose([proposal.start, *proposal.gains], [levels[0], *-np.diff(levels)], rtol=0.01)


@pytest.mark.parametrize("transform", ["none", "sqrt", "log"])
def test_far_from_the_samples_the_automatic_map_has_their_mean_and_at_least_their_spread(transform):
    field = datasets.field("0.01 nugget + 0.3 exponential(7)", 120, seed=2)
    plane = np.c_[np.ones(120), field.coordinates]  # which would lead the map
    samples = field.with_values(np.exp(field.values - plane @ np.linalg.pinv(plane) @ field.values))
    fitted = engine.Automatic(transform).fit(samples)
    far = fitted.predict([[900, 900], [-700, 50]])
    assert_allclose(far.mean, samples.values.mean(), rtol=0.02)
    assert far.sd.min() > 0.9 * samples.values.std()
    assert_allclose(fitted.predict(samples.coordinates).mean, samples.values)


def test_on_a_slope_no_member_falls_back_on_one_level():
    samples = FIELD.with_values(FIELD.values + FIELD.coordinates[:, 0] / 20)
    fitted, far = engine.Automatic("none").fit(samples), np.array([[130.0, 50], [-30, 50]])
    assert {"trend" in one.name for one in fitted.members} == {True, False}
    expected = sum(one.weight * one.fitted.predict(far).mean for one in fitted.members)
    assert_allclose(fitted.predict(far).mean, expected, atol=1e-5)
