"""Finds an ill-conditioned model and mends it with a small nugget.

A smooth model without a nugget, or two samples almost at one place, can make the system
singular. Well before that it gives wild values, so the test is on predictions too.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.method import Note
from ..covariance.covariance import Covariance
from ..covariance.model import Variogram
from ..support.arrays import Array, nearest, search_tree, unit_box
from ..support.language import tr
from ..support.linear import cholesky
from .problem import Problem, Targets
from .system import System

_SAFE_NUGGET_SHARE = 1e-3
_SINGULAR = 1e-9
_CLUSTER = 200


def repair(
    variogram: Variogram, coordinates: Array, values: Array
) -> tuple[Variogram, tuple[Note, ...]]:
    """The variogram itself if it is sound; else with the likeliest nugget that makes it so."""
    if variogram.nugget >= _SAFE_NUGGET_SHARE * variogram.sill:
        return variogram, ()
    probe = _Probe(coordinates, values)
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

    def __init__(self, coordinates: Array, values: Array) -> None:
        self._coordinates, self._values = coordinates, values - values.mean()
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
        covariance = Covariance(variogram, self._coordinates)
        low, high = self._values.min(), self._values.max()
        total = 0.0
        for cluster, places in zip(self._clusters, self._places):
            ones = np.ones((len(cluster), 1))
            problem = Problem(covariance, self._coordinates[cluster], self._values[cluster], ones)
            try:
                cholesky(covariance.among(problem.coordinates))
            except np.linalg.LinAlgError:
                return -np.inf
            system = System(problem)
            mean = system.estimate(Targets(places, np.ones((len(places), 1))))[0]
            wild = high > low and np.abs(mean - (low + high) / 2).max() > 1.25 * (high - low)
            if wild or system.least_variance() < _SINGULAR * variogram.sill:
                return -np.inf
            total += system.log_likelihood()
        return total
