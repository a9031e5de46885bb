"""Finds an ill-conditioned model and mends it with a small nugget.

A smooth model without a nugget, or two samples almost at one place, can make the system
singular. Well before that it gives wild values, so the test is on predictions too.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.method import Note
from ..core.samples import Samples
from ..covariance.model import Variogram
from ..covariance.stationary import Stationary
from ..support.arrays import Array, nearest, search_tree, unit_box
from ..support.language import tr
from .problem import Problem, Targets
from .solver import Systems

_SAFE_NUGGET_SHARE = 1e-3
_SINGULAR = 1e-9
_CLUSTER = 200


def repair(variogram: Variogram, residuals: Samples) -> tuple[Variogram, tuple[Note, ...]]:
    """The variogram itself if it is sound; else with the likeliest nugget that makes it so."""
    if variogram.nugget >= _SAFE_NUGGET_SHARE * variogram.sill:
        return variogram, ()
    probe = _Probe(residuals)
    if probe.likelihood(variogram) > -np.inf:
        return variogram, ()
    nuggets = variogram.nugget + variogram.sill * np.logspace(-8, 0, 17)
    ladder = [replace(variogram, nugget=float(f"{nugget:.3g}")) for nugget in nuggets]
    mended = max(reversed(ladder), key=probe.likelihood)
    text = tr(
        "The kriging system was ill-conditioned, as happens with a smooth model without a nugget "
        "or with samples almost at one place. It was repaired by raising the nugget from "
        "{before:.3g} to {after:.3g}.",
        before=variogram.nugget,
        after=mended.nugget,
    )
    return mended, (Note(text, warning=True),)


class _Probe:
    """A few clusters of samples, the tightest among them, with places to predict at."""

    def __init__(self, samples: Samples) -> None:
        coordinates, values = samples.coordinates, samples.values
        self._coordinates, self._values = coordinates, values - values.mean()
        self._noise = samples.error_variances
        self._clusters = [np.arange(len(values))]
        if len(values) > 3 * _CLUSTER:
            order = np.lexsort(unit_box(coordinates).T)
            steps = np.linalg.norm(np.diff(coordinates[order], axis=0), axis=1)
            centres = order[np.r_[np.argsort(steps)[:2], len(order) // 3, 2 * len(order) // 3]]
            self._clusters = [
                np.argpartition(((coordinates - centre) ** 2).sum(axis=1), _CLUSTER)[:_CLUSTER]
                for centre in coordinates[centres]
            ]
        self._places = [self._around(coordinates[cluster]) for cluster in self._clusters]

    @staticmethod
    def _around(points: Array) -> Array:
        """Halfway to a neighbour, and as far the other way."""
        others = points[nearest(search_tree(points), points, 6)[1][:, -1]]
        return np.vstack([(points + others) / 2, 2 * points - others])

    def likelihood(self, variogram: Variogram) -> float:
        """The clusters' log likelihood; minus infinity if any is singular or predicts wildly."""
        covariance, ones = Stationary(variogram, self._coordinates), np.ones((len(self._values), 1))
        problem = Problem(covariance, self._coordinates, self._values, ones, self._noise)
        low, high = self._values.min(), self._values.max()
        total = 0.0
        for cluster, places in zip(self._clusters, self._places):
            system = Systems(problem, cluster[None], 1)
            mean = system.krige(Targets(places[None], np.ones((1, len(places), 1)))).mean
            wild = high > low and np.abs(mean - (low + high) / 2).max() > 1.25 * (high - low)
            # A sample that those before it all but decide marks a system near to singular.
            decided = system.whitener.diagonal().max() ** -2 < _SINGULAR * variogram.sill
            if wild or decided or system.jittered:
                return -np.inf
            total += system.log_likelihoods()[0]
        return total
