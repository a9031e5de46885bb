"""Gaussian process regression: kriging in machine learning's terms, with a noisy nugget."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..core import sizes
from ..core.drift import TRENDS, Drift, design_for_fit
from ..core.method import Method, Note
from ..core.samples import Samples
from ..covariance.families import practical_range_factor
from ..covariance.model import Variogram
from ..fitting.advice import fit_advice
from ..fitting.criteria import MaximumLikelihood
from ..fitting.gaps import Gaps, gap_note
from ..fitting.likelihood import Likelihood
from ..fitting.selection import starting_models, unless_by_chance
from ..fitting.template import Template, Term
from ..fitting.units import Standardized
from ..support.arrays import Array
from ..support.errors import require_choice, require_positive
from ..support.ground import on_lines
from ..support.language import tr
from ..support.neighbours import check_sectors
from .choice import check_search, choose_neighbourhood
from .everything import AllSamples
from .fitted import FittedKriging, Nugget

#: Each kernel's family, its shape, and the family's scale per unit of length scale. Length
#: scales are scikit-learn's; the Cauchy kernel is its rational quadratic with alpha 1.
KERNELS = {
    "exponential": ("exponential", None, 1.0),
    "matern32": ("matern", 1.5, 1 / math.sqrt(3)),
    "matern52": ("matern", 2.5, 1 / math.sqrt(5)),
    "gaussian": ("gaussian", None, math.sqrt(2)),
    "cauchy": ("cauchy", None, math.sqrt(2)),
}


@dataclass(frozen=True)
class GaussianProcess(Method):
    """One length scale per axis. Whatever is None is fitted by maximum likelihood."""

    kernel: str = "exponential"
    signal_variance: float | None = None
    noise_variance: float | None = None
    scale_x: float | None = None
    scale_y: float | None = None
    trend: str = "none"
    neighbours: int | None = None
    measurement_error: bool = False
    sectors: int = 1

    def __post_init__(self) -> None:
        check_sectors(self.sectors, self.neighbours)
        require_choice("kernel", self.kernel, KERNELS)
        require_choice("trend", self.trend, TRENDS)
        require_positive(tr("signal variance"), self.signal_variance)
        require_positive(tr("noise variance"), self.noise_variance or None)
        for scale in (self.scale_x, self.scale_y):
            require_positive(tr("length scale"), scale)

    @property
    def has_leave_one_out(self) -> bool:
        return True

    def _fit(self, samples: Samples) -> FittedGaussianProcess:
        check_search(len(samples), self.neighbours, None)
        samples = samples.without_covariates()
        drift = Drift(samples, self.trend)
        estimated = None in (self.signal_variance, self.noise_variance, self.scale_x, self.scale_y)
        variogram, notes = self._estimate(samples, drift.design(samples.locations), estimated)
        search = partial(
            choose_neighbourhood, neighbours=self.neighbours, radius=None, sectors=self.sectors
        )
        reading = Nugget.FILTERED if self.measurement_error else Nugget.NOISE
        fitted = FittedGaussianProcess(samples, variogram, drift, search, reading, notes, estimated)
        fitted.kernel = self.kernel
        return fitted

    def _term(self, units: Standardized) -> Term:
        family, shape, factor = KERNELS[self.kernel]
        along, across, azimuth = self.scale_x, self.scale_y, 90.0
        if along is None and across is not None:
            along, across, azimuth = across, None, 0.0
        reach = along and along * factor * practical_range_factor(family, shape or 0.0)
        ratio = across / along if along and across else None
        if not units.planar:
            ratio = ratio or 1.0
        sill = units.sill(self.signal_variance)
        return Term(family, sill, units.distance(reach), azimuth, ratio, shape, per_axis=True)

    def _estimate(
        self, samples: Samples, design: Array, estimated: bool
    ) -> tuple[Variogram, tuple[Note, ...]]:
        design = design_for_fit(samples, design)
        units = Standardized(samples, design)
        if units.constant:
            return Variogram(), ()
        term = self._term(units)
        nugget, profiled = units.sill(self.noise_variance), not samples.error_variances.any()
        template = Template(nugget, [term], profiled)
        if not estimated:
            return units.restore(template.decode(np.empty(0))), ()
        likelihood = partial(Likelihood, units.samples, design, restricted=False)
        criterion = MaximumLikelihood(likelihood(), tolerance=1e-4)
        starts = starting_models(term)
        # The likelihood of few samples may have several peaks, and searching each is cheap.
        groups = (
            [[start] for start in starts] if len(samples) <= sizes.PROCESS_EVERY_START else [starts]
        )
        best = max((criterion.fit(template, group) for group in groups), key=lambda c: c.score)
        if self.scale_x is None and self.scale_y is None and on_lines(samples.coordinates):
            isotropic = Template(nugget, [replace(term, ratio=1.0)], profiled)
            plain = criterion.fit(isotropic, starts)
            if unless_by_chance(best, plain) is plain:
                best, template = plain, isotropic
        gain = best.score - criterion.score_of_noise()
        if len(samples) <= sizes.PROCESS_EXACT_FIT:
            exact = MaximumLikelihood(
                likelihood(exact_up_to=sizes.PROCESS_EXACT_FIT), tolerance=1e-7
            )
            best = exact.fit(template, [best.variogram])
        gaps = Gaps.of(units, design)
        wide = gaps.rival(best.variogram, lambda on: on.fit(template, starts)) if gaps else None
        variogram = units.restore(wide or best.variogram)
        if self.noise_variance is not None:
            variogram = replace(variogram, nugget=self.noise_variance)
        residuals = samples.bare(units.samples.values)
        notes = fit_advice(variogram, residuals, gain, self.trend != "none")
        return variogram, notes + (gap_note(),) * bool(wide)


class FittedGaussianProcess(FittedKriging):
    """Kriging, with its variogram also given as hyperparameters."""

    kernel: str

    def hyperparameters(self) -> dict[str, float]:
        """The values that, given to `GaussianProcess`, repeat this fit."""
        found = {"noise_variance": self.variogram.nugget}
        for structure in self.variogram.structures:
            scales = 1 / np.linalg.norm(structure.metric(2), axis=1) / KERNELS[self.kernel][2]
            found.update(signal_variance=structure.sill, scale_x=scales[0], scale_y=scales[1])
        return found

    def log_likelihood(self) -> float:
        """The Gaussian log density of the values; Vecchia's approximation above 5,000 samples."""
        if not self.variogram.sill:
            return math.inf
        residuals, exact = self.samples.with_values(self.residuals), sizes.PROCESS_EXACT_LIKELIHOOD
        if isinstance(self.neighbourhood, AllSamples):
            return float(self.neighbourhood.system.log_likelihoods()[0])
        likelihood = Likelihood(residuals, self.problem.design, False, exact, None)
        return likelihood.evaluate(self.covariance).value
