"""Values that are known only to lie beyond a limit, as measurements with errors of their own.

This is expectation propagation (Minka, 2001). The other samples give a censored one a normal
distribution, which its limit cuts. It is replaced by the noisy measurement that would leave that
distribution with the mean and variance of the cut one. The likelihood of such measurements has the
gradient of the censored likelihood, so fitting and replacing in turn settles the variogram too.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.drift import Drift
from ..core.samples import Samples
from ..covariance import Variogram
from ..fitting.criteria import MaximumLikelihood
from ..fitting.likelihood import Likelihood
from ..fitting.selection import FAMILY_GAIN, starting_models
from ..fitting.template import Template, Term
from ..fitting.units import Standardized
from ..support.arrays import Array
from ..support.errors import KrigboxError
from ..support.language import tr
from ..support.packages import special
from ..support.progress import stage, track
from .choice import rough_neighbourhood
from .fitted import FittedKriging

_ROUNDS, _SWEEPS = 5, 2
#: Neighbours are replaced at once and would overshoot, so each moves only this share of the way.
_STEP = 0.7
#: A limit this many standard deviations off tells nothing, and would give an infinite error.
_FAR = 3.5
_FEWEST_MEASURED = 3
_TERMS = (Term("exponential"), Term("matern", shape=1.5))


def pseudo_measurements(
    samples: Samples, variogram: Variogram | None = None, mean: float | None = None
) -> Samples:
    """The samples with no bounds left. The values must be about Gaussian.

    With a `mean` they are normal scores, whose variance of 1 the few measured ones need not tell.
    """
    if samples.bounds is None or not samples.censored:
        return replace(samples, bounds=None)
    if np.count_nonzero(samples.bounds == 0) < _FEWEST_MEASURED or not np.ptp(samples.values):
        raise KrigboxError(
            tr(
                "Nearly all the values lie beyond a limit, so there is nothing to estimate them "
                "from. Read them as half the limit, or as the limit."
            )
        )
    rows, spread = np.flatnonzero(samples.bounds), samples.values.std() if mean is None else 1.0
    errors = np.sqrt(samples.error_variances + (spread * samples.bounds) ** 2 / 2)
    current = replace(
        samples, values=samples.values + spread * samples.bounds, errors=errors, bounds=None
    )
    model, drift = variogram, Drift(samples)
    for turn in track(range(_ROUNDS)):
        with stage(0.0, 0.0):
            model = variogram or _refitted(current, drift, model, turn == 2)
            if mean is not None and not variogram:
                model = model.rescaled(1.0, 1 / model.sill)
            for _ in range(_SWEEPS):
                kriging = FittedKriging(
                    current, model, drift if mean is None else mean, rough_neighbourhood
                )
                current = _updated(current, samples, rows, kriging)
    return current


def _refitted(samples: Samples, drift: Drift, last: Variogram | None, choose: bool) -> Variogram:
    """One isotropic structure, from the last fit. With `choose`, its family may change."""
    design = drift.design(samples.locations)
    units = Standardized(samples, design)
    criterion = MaximumLikelihood(Likelihood(units.samples, design, blocks_per_level=8), 0.1)
    starts, terms = starting_models(_TERMS[0]), [_TERMS[0]]
    if last:
        starts = [last.rescaled(1 / units.length, 1 / units.variance)]
        terms = [t for t in _TERMS if choose or t.family == last.structures[0].family]
    fits = [criterion.fit(Template(None, [term], False), starts) for term in terms]
    best = fits[-1] if fits[-1].score > fits[0].score + FAMILY_GAIN / 2 else fits[0]
    return units.restore(best.variogram)


def _updated(current: Samples, given: Samples, rows: Array, kriging: FittedKriging) -> Samples:
    limits, others = given.take(rows), kriging.leave_out(rows)
    side, sd = np.asarray(limits.bounds), np.sqrt(others.sd**2 + limits.error_variances)
    known = sd > 0  # not so for a sample that alone decides a drift term
    inside = np.minimum(side * (others.mean - limits.values) / np.where(known, sd, np.nan), _FAR)
    # The cut moves the mean by `pull` standard deviations, and takes `pull * rest` of the variance.
    pull = np.exp(-(inside**2) / 2 - special.log_ndtr(inside)) / np.sqrt(2 * np.pi)
    rest = pull + inside
    variance = sd**2 * np.maximum(1 / (pull * rest) - 1, 1e-4) + limits.error_variances
    value = others.mean + side * sd / rest

    values, variances = current.values.copy(), current.error_variances.copy()
    old, new = (1 - _STEP) / variances[rows], _STEP / variance
    values[rows[known]] = ((old * values[rows] + new * value) / (old + new))[known]
    variances[rows[known]] = 1 / (old + new)[known]
    return replace(current, values=values, errors=np.sqrt(variances))
