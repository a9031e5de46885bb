"""Fitting a covariance of any kind, from a function that builds it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..core.drift import design_for_fit, least_squares_residuals
from ..core.method import Note
from ..core.samples import Samples
from ..covariance.base import Covariance, Slopes
from ..support.arrays import Array
from ..support.errors import KrigboxError
from ..support.language import tr
from ..support.linear import inner
from .likelihood import Likelihood
from .search import Form, climb

_STEP, _TOLERANCE = 1e-5, 1e-4


@dataclass(frozen=True)
class CovarianceFit:
    """Restricted maximum likelihood for the arguments of `build`, which must all be positive.

    Each is searched within a factor of `reach` of its value in `start`.
    """

    build: Callable[..., Covariance]
    start: Sequence[float]
    reach: float = 1000.0

    def __post_init__(self) -> None:
        if not all(0 < value < math.inf for value in self.start) or not self.reach > 1:
            raise KrigboxError(tr("Give starting values above zero, and a reach above 1."))

    def fit(
        self, samples: Samples, design: Array | None = None
    ) -> tuple[Covariance, tuple[Note, ...]]:
        """The covariance of the residuals from the drift terms in `design`, and no warnings."""
        samples.require_enough()
        design = design_for_fit(samples, design)
        residuals = samples.with_values(least_squares_residuals(design, samples.values))
        start = np.log(self.start)
        form = _Logarithmic(self.build, start, math.log(self.reach))
        peak = climb(Likelihood(residuals, design), form, start, _TOLERANCE)
        if peak.score == -math.inf:
            raise KrigboxError(
                tr("The covariance is not positive definite at its start. Give it a nugget.")
            )
        return self.build(*np.exp(peak.vector).tolist()), ()


class _Logarithmic(Form):
    def __init__(self, build: Callable[..., Covariance], start: Array, reach: float) -> None:
        self._build, self.bounds = build, [(one - reach, one + reach) for one in start]

    def covariance(self, vector: Array, points: Array) -> Covariance:
        return _Differenced(lambda logs: self._build(*np.exp(logs).tolist()), vector)


class _Differenced(Covariance):
    """Takes its slopes by central differences."""

    def __init__(self, build: Callable[[Array], Covariance], vector: Array) -> None:
        self._here, steps = build(vector), _STEP * np.eye(len(vector))
        self._sides = [(build(vector + step), build(vector - step)) for step in steps]

    def between(self, points: Array, others: Array) -> Array:
        return self._here.between(points, others)

    def among(self, points: Array) -> Array:
        return self._here.among(points)

    def differentiated(self, points: Array) -> tuple[Array, Slopes]:
        def slopes(pull: Array) -> Array:
            rises = [inner(pull, up.among(points) - down.among(points)) for up, down in self._sides]
            return np.array(rises) / (2 * _STEP)

        return self.among(points), slopes
