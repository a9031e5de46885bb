"""Filling in a template: by likelihood, or by least squares on the experimental variogram."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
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
from .likelihood import Likelihood
from .search import climb
from .template import Template, fitting_covariance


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
        covariance = fitting_covariance(variogram, self.likelihood.points)
        try:
            return self.likelihood.evaluate(covariance, profile and self.likelihood.profiles).value
        except np.linalg.LinAlgError:
            return -math.inf

    def score_of_noise(self) -> float:
        """The log likelihood of values without any spatial structure."""
        if self.likelihood.profiles:
            return self.score(Variogram(1.0), profile=True)
        return climb(self.likelihood, Template(None, [], False), np.zeros(1), 0.01).score


class MaximumLikelihood(Criterion):
    """Quasi-Newton search with analytic gradients, to within `tolerance` in log likelihood."""

    def __init__(self, likelihood: Likelihood, tolerance: float) -> None:
        super().__init__(likelihood)
        self.tolerance, self.profiles = tolerance, likelihood.profiles

    def fit(
        self, template: Template, starts: Sequence[Variogram], bar: float = -math.inf
    ) -> Candidate:
        vectors = [template.encode(start) for start in starts]
        vector = vectors[0]
        if len(vectors) > 1:
            vector = max(vectors, key=lambda v: self.score(template.decode(v), template.profile))
        peak = climb(self.likelihood, template, vector, self.tolerance, bar)
        return Candidate(template.decode(peak.vector).rescaled(1.0, peak.variance), peak.score)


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
            bounds = np.transpose(template.bounds)
            vector = optimize.least_squares(misfit, vector, bounds=bounds, max_nfev=200).x
        variogram = template.decode(vector)
        return Candidate(variogram, self.score(variogram, profile=True))
