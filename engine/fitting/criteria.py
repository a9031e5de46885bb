"""Filling in a template: by likelihood, or by least squares on the experimental variogram."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..core.samples import Samples
from ..covariance.experimental import Experimental, Lags, experimental_variogram
from ..covariance.model import Variogram
from ..support.arrays import Array
from ..support.errors import KrigboxError
from ..support.language import tr
from ..support.packages import optimize
from ..support.progress import checkpoint
from .likelihood import Likelihood, natural_parameters
from .template import Template

_STEP = 1e-6
# A search gives up when its bar is over `_HOPE` times its last `_PATIENCE` steps' gain away.
_PATIENCE, _HOPE = 4, 10.0


@dataclass(frozen=True)
class Candidate:
    """A fitted variogram, and the penalized log likelihood by which candidates are compared."""

    variogram: Variogram
    score: float


class Criterion(ABC):
    """Fits templates to one data set."""

    #: Whether the overall variance has a closed form, and so need not be searched.
    profiles: bool

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood = likelihood

    @abstractmethod
    def fit(
        self, template: Template, starts: Sequence[Variogram], bar: float = -math.inf
    ) -> Candidate:
        """The best variogram of the template, searching from the most promising start.

        The search may give up once it plainly will not reach a score of `bar`.
        """

    def score(self, variogram: Variogram, profile: bool) -> float:
        """The log likelihood; minus infinity for a singular model."""
        try:
            return self.likelihood.evaluate(variogram, profile).value
        except np.linalg.LinAlgError:
            return -math.inf


class MaximumLikelihood(Criterion):
    """Quasi-Newton search with analytic gradients, to within `tolerance` in log likelihood."""

    profiles = True

    def __init__(self, likelihood: Likelihood, tolerance: float) -> None:
        super().__init__(likelihood)
        self.tolerance = tolerance

    def fit(
        self, template: Template, starts: Sequence[Variogram], bar: float = -math.inf
    ) -> Candidate:
        vectors = [template.encode(start) for start in starts]
        vector = vectors[0]
        if len(vectors) > 1:
            vector = max(vectors, key=lambda v: self.score(template.decode(v), template.profile))
        search = _Search(self.likelihood, template, vector, bar)
        if not len(vector):
            search.loss(vector)
            return search.best
        with suppress(_HopelessError):
            optimize.minimize(
                search.loss,
                vector,
                jac=True,
                method="L-BFGS-B",
                bounds=list(template.slots.values()),
                options={"ftol": self.tolerance / _Search.LEVEL, "gtol": 1e-7, "maxfun": 120},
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
        self, likelihood: Likelihood, template: Template, start: Array, bar: float = -math.inf
    ) -> None:
        self.likelihood, self.template = likelihood, template
        self.best = Candidate(template.decode(start), -math.inf)
        self._bar, self._scores = bar, [-math.inf] * _PATIENCE
        self._first: tuple[float, float] | None = None

    def loss(self, vector: Array) -> tuple[float, Array]:
        template = self.template
        variogram = template.decode(vector)
        shapes = any(term.free_shape for term in template.terms)
        try:
            found = self.likelihood.evaluate(variogram, template.profile, True, shapes)
        except np.linalg.LinAlgError:
            return 2 * self.LEVEL, np.zeros_like(vector)
        penalty, penalty_slope = template.penalty(vector)
        score = found.value - penalty
        if score > self.best.score:
            self.best = Candidate(variogram.rescaled(1.0, found.variance), score)
        self._scores.append(self.best.score)
        if self._bar - self.best.score > _HOPE * (self.best.score - self._scores[-1 - _PATIENCE]):
            raise _HopelessError
        slope: Array = self._jacobian(vector) @ found.gradient - penalty_slope
        self._first = self._first or (score, max(float(np.linalg.norm(slope)), 1.0))
        level, scale = self._first
        return (self.LEVEL + level - score) / scale, -slope / scale

    def _jacobian(self, vector: Array) -> Array:
        """How the natural parameters follow the free ones. This needs no data, so is cheap."""

        def natural(at: Array) -> Array:
            return natural_parameters(self.template.decode(at), self.likelihood.dimensions)

        here = natural(vector)
        rows = [natural(vector + step) - here for step in _STEP * np.eye(len(vector))]
        return np.reshape(rows, (len(vector), len(here))) / _STEP


class LeastSquares(Criterion):
    """Weighted least squares, with gstat's weights: pairs over squared distance."""

    profiles = False

    def __init__(self, likelihood: Likelihood, residuals: Samples, lags: Lags) -> None:
        super().__init__(likelihood)
        self._residuals, self._lags = residuals, lags
        self._measured: dict[float | None, Experimental] = {}

    def _measure(self, azimuth: float | None) -> Experimental:
        if azimuth not in self._measured:
            found = experimental_variogram(self._residuals, self._lags, azimuth, tolerance=15.0)
            self._measured[azimuth] = found
        return self._measured[azimuth]

    def fit(
        self, template: Template, starts: Sequence[Variogram], bar: float = -math.inf
    ) -> Candidate:
        isotropic = all(term.ratio == 1 for term in template.terms)
        azimuths = [None] if isotropic else np.arange(0.0, 180.0, 30.0).tolist()
        measured = [self._measure(azimuth) for azimuth in azimuths]
        if sum(len(one.distance) for one in measured) < 2:
            raise KrigboxError(
                tr(
                    "Too few pairs of samples lie within the cutoff for a least-squares fit. Fit "
                    "by likelihood, or raise the cutoff."
                )
            )

        def misfit(vector: Array) -> Array:
            checkpoint()
            model = template.decode(vector)
            # Directional lags have few pairs, so extreme anisotropy must earn its place.
            caution = 1.0 if isotropic else math.sqrt(1 + 0.25 * template.penalty(vector)[0])
            return caution * np.concatenate(
                [
                    (model.along(one.azimuth or 0.0, one.distance) - one.semivariance)
                    * (np.sqrt(one.pairs) / np.maximum(one.distance, 1e-9))
                    for one in measured
                ]
            )

        vector = min((template.encode(s) for s in starts), key=lambda v: np.sum(misfit(v) ** 2))
        if len(vector):
            bounds = np.transpose(list(template.slots.values()))
            vector = optimize.least_squares(misfit, vector, bounds=bounds, max_nfev=200).x
        variogram = template.decode(vector)
        return Candidate(variogram, self.score(variogram, profile=True))
