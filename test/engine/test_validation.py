"""Folds, scores and rankings."""

import datasets
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import spatial, stats
from sklearn import metrics

from krigbox.engine import OrdinaryKriging, Transformed, cross_validate, score_prediction
from krigbox.engine.core.distributions import Gaussian
from krigbox.engine.validation import random_folds, spatial_folds
from krigbox.engine.validation.comparison import standings


def scored(errors):
    return score_prediction(Gaussian(errors, np.ones(len(errors))), np.zeros(len(errors)))


def test_scores_follow_their_definitions():
    observed, predicted = np.array([10.0, 20, 30, 40]), np.array([11.0, 15, 31, 80])
    found = score_prediction(Gaussian(predicted, np.full(4, 2.0)), observed).metrics
    half = 2 * stats.norm.ppf(0.95)
    levels = np.linspace(-20, 120, 140_001)[:, None]
    gaps = stats.norm.cdf(levels, predicted, 2) - (levels >= observed)
    assert vars(found) == pytest.approx(
        {
            "n": 4,
            "me": 37 / 4,
            "mae": metrics.mean_absolute_error(observed, predicted),
            "rmse": metrics.mean_squared_error(observed, predicted) ** 0.5,
            "r": stats.pearsonr(observed, predicted)[0],
            "r2": metrics.r2_score(observed, predicted),
            "e20": 50,
            "e80": 75,
            "crps": (gaps**2).sum(axis=0).mean() * 1e-3,
            "coverage": 50,
            "iscore": 2 * half + 20 * (45 - 2 * half) / 4,
            "msse": (1 + 25 + 1 + 1600) / 16,
        },
        rel=1e-4,
    )


@pytest.mark.parametrize("divide", [random_folds, spatial_folds])
def test_folds_follow_locations_and_seed_alone(meuse, divide):
    folds = divide(meuse.coordinates, 10, 3)
    assert np.ptp(np.bincount(folds)) <= 3
    assert np.array_equal(divide(meuse.coordinates[::-1] * 3.28 + 9, 10, 3)[::-1], folds)
    assert not np.array_equal(divide(meuse.coordinates, 10, 4), folds)


def test_spatial_folds_keep_neighbours_together(meuse):
    neighbour = spatial.KDTree(meuse.coordinates).query(meuse.coordinates, 2)[1][:, 1]
    folds = spatial_folds(meuse.coordinates, 5)
    assert (folds == folds[neighbour]).mean() > 0.7


def test_closed_form_equals_refitting_without_each_sample():
    samples = datasets.meuse(log=False).take(slice(60))
    method = Transformed(OrdinaryKriging(datasets.SPHERICAL))
    closed, refitted = cross_validate(method, samples), cross_validate(method, samples, "kfold", 60)
    assert_allclose(closed.prediction.moments(), refitted.prediction.moments())


def test_refit_says_whether_the_scored_values_shaped_the_fit(meuse):
    given = OrdinaryKriging(datasets.SPHERICAL)
    assert cross_validate(given, meuse).refit
    assert cross_validate(OrdinaryKriging(), meuse, "spatial", 3).refit
    assert not cross_validate(OrdinaryKriging(), meuse).refit
    assert not cross_validate(Transformed(given, "normalscore"), meuse).refit


def test_a_tie_reads_as_a_tie():
    rng = np.random.default_rng(0)
    shared = rng.standard_normal(300)
    errors = [shared + spread * rng.standard_normal(300) for spread in (1.0, 0.2, 0.2)]
    found = standings([scored(one) for one in errors], "mae")
    assert [one.tied for one in found] == [False, True, True]
    assert found[0].rank == 3
    best = errors[[one.rank for one in found].index(1)]
    assert found[0].error == pytest.approx(stats.sem(np.abs(errors[0]) - np.abs(best)))
