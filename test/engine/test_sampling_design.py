"""Proposed samples give the gain that they promise, and beat random ones."""

import datasets
import numpy as np
import pytest
from numpy.testing import assert_allclose

from krigbox.engine import OrdinaryKriging, Samples, propose_samples


def extended(samples, points, values):
    return Samples(np.vstack([samples.coordinates, points]), np.r_[samples.values, values])


def test_each_choice_is_the_best_given_the_earlier_ones():
    method = OrdinaryKriging("0.1 nugget + 1 exponential(20)")
    samples, region = datasets.field("1 exponential(20)", 30), datasets.grid(12)
    candidates = datasets.grid(5, 7, 91)
    proposal = propose_samples(method.fit(samples), candidates, region, 3)

    def variance(rows):
        more = extended(samples, candidates[rows], np.zeros(len(rows)))
        return np.mean(method.fit(more).predict(region).sd ** 2)

    chosen = proposal.indices.tolist()
    levels = [variance(chosen[:count]) for count in range(4)]
    assert_allclose([proposal.start, *proposal.gains], [levels[0], *-np.diff(levels)], rtol=1e-6)
    others = [row for row in range(25) if row not in chosen]
    assert levels[3] < min(variance([*chosen[:2], row]) for row in others)


@pytest.mark.parametrize("threshold", [None, 500.0])
def test_proposals_beat_random_points_on_walker_lake(threshold):
    samples, truth = datasets.walker_samples(), datasets.walker_truth()
    fitted = OrdinaryKriging().fit(samples)
    region, scored = truth.at_most(2000, seed=1), truth.at_most(8000, seed=2)

    def error(rows):
        more = extended(samples, region.coordinates[rows], region.values[rows])
        found = OrdinaryKriging(fitted.variogram).fit(more).predict(scored.coordinates)
        if threshold is None:
            return np.mean((found.mean - scored.values) ** 2)
        return np.mean((found.exceedance(threshold) - (scored.values > threshold)) ** 2)

    proposal = propose_samples(fitted, region.coordinates, region.coordinates, 60, threshold)
    rng = np.random.default_rng(0)
    chance = np.mean([error(rng.permutation(2000)[:60]) for _ in range(15)])
    assert error(proposal.indices) < chance < error([])
