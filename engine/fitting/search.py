"""The search for the likeliest parameters of any form of covariance."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..covariance import Covariance
from ..support.arrays import Array
from ..support.packages import optimize
from .likelihood import Likelihood

# A search gives up when its bar is over `_HOPE` times its last `_PATIENCE` steps' gain away.
_PATIENCE, _HOPE = 4, 10.0


class Form(ABC):
    """A covariance for each vector of free parameters."""

    #: The limits of each parameter.
    bounds: list[tuple[float, float]]
    #: Whether the overall variance is left to its closed form.
    profile: bool = False

    @abstractmethod
    def covariance(self, vector: Array, points: Array) -> Covariance:
        """The covariance at those parameters, for the region of the points."""

    def jacobian(self, vector: Array, points: Array) -> Array:
        """How the parameters of `Covariance.differentiated` follow the free ones."""
        return np.eye(len(vector))

    def penalty(self, vector: Array) -> tuple[float, Array]:
        """Any prior as a loss, and its gradient."""
        return 0.0, np.zeros_like(vector)


class Anchored(Form):
    """Parameters on a scale like the logarithm's, which a weak prior holds near their start."""

    def __init__(self, start: Array) -> None:
        self.start, self.bounds = start, [(one - 7.0, one + 7.0) for one in start.tolist()]

    def penalty(self, vector: Array) -> tuple[float, Array]:
        offset = (vector - self.start) / 2.5
        return float(offset @ offset) / 2, offset / 2.5


class Peak(NamedTuple):
    """Parameters, the factor on their covariance, and its penalized log likelihood."""

    vector: Array
    variance: float
    score: float


def climb(
    likelihood: Likelihood, form: Form, start: Array, tolerance: float, bar: float = -math.inf
) -> Peak:
    """A quasi-Newton search, to within `tolerance` in log likelihood.

    It may give up once it plainly will not reach a score of `bar`.
    """
    search = _Search(likelihood, form, start, bar)
    if not len(start):
        search.loss(start)
        return search.best
    options = {"ftol": tolerance / _Search.LEVEL, "gtol": 1e-7, "maxfun": 120}
    with suppress(_HopelessError):
        optimize.minimize(
            search.loss, start, jac=True, method="L-BFGS-B", bounds=form.bounds, options=options
        )
    return search.best


class _HopelessError(Exception):
    """Ends a search that has stalled far below its bar."""


class _Search:
    """The loss of one search, which remembers its best point.

    L-BFGS-B takes the raw gradient as its first step and stops on relative change. So the loss
    is scaled to a first step of about 1, and lifted to a level where a fixed change in log
    likelihood is a fixed relative change.
    """

    LEVEL = 1e4

    def __init__(
        self, likelihood: Likelihood, form: Form, start: Array, bar: float = -math.inf
    ) -> None:
        self._likelihood, self._form = likelihood, form
        self.best = Peak(start, 1.0, -math.inf)
        self._bar, self._scores = bar, [-math.inf] * _PATIENCE
        self._first: tuple[float, float] | None = None

    def loss(self, vector: Array) -> tuple[float, Array]:
        form, points = self._form, self._likelihood.points
        try:
            found = self._likelihood.evaluate(form.covariance(vector, points), form.profile, True)
        except np.linalg.LinAlgError:
            return 2 * self.LEVEL, np.zeros_like(vector)
        penalty, penalty_slope = form.penalty(vector)
        score = found.value - penalty
        if score > self.best.score:
            self.best = Peak(vector.copy(), found.variance, score)
        self._scores.append(self.best.score)
        if self._bar - self.best.score > _HOPE * (self.best.score - self._scores[-1 - _PATIENCE]):
            raise _HopelessError
        slope: Array = form.jacobian(vector, points) @ found.gradient - penalty_slope
        self._first = self._first or (score, max(float(np.linalg.norm(slope)), 1.0))
        level, scale = self._first
        return (self.LEVEL + level - score) / scale, -slope / scale
