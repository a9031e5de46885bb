"""Any method, on samples of which some are only known to lie beyond a limit."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..core.distributions import Prediction
from ..core.method import Fitted, Wrapper
from ..core.samples import Locations, Samples
from ..core.transforms import fit_transform
from ..covariance import Variogram
from ..kriging.censoring import pseudo_measurements
from ..support.arrays import Array
from ..support.errors import require_choice
from ..support.progress import stage
from .transformed import TRANSFORM_CHOICES, admissible_transforms


@dataclass(frozen=True)
class Censored(Wrapper):
    """Gives the method an estimate and its error in place of each limit.

    `transform` is the scale on which the values are about Gaussian, and so the method's own.
    `variogram` holds on that scale, and is fitted when None.
    """

    transform: str = "none"
    variogram: Variogram | None = None

    def __post_init__(self) -> None:
        require_choice("transform", self.transform, TRANSFORM_CHOICES)

    def _fit(self, samples: Samples) -> Fitted:
        if not samples.censored:
            return self.method.fit(samples)
        with stage(0.0, 0.5):
            estimates = estimated(samples, self.transform, self.variogram)
        if not self.method.has_leave_one_out:  # only kriging weighs a sample by its error
            estimates = replace(estimates, errors=samples.errors)
        with stage(0.5, 1.0):
            return FittedCensored(samples, self.method.fit(estimates))


def estimated(samples: Samples, transform: str, variogram: Variogram | None = None) -> Samples:
    """The samples with an estimate and its error in place of each limit."""
    if not samples.censored:
        return samples
    if transform not in ("none", "log", "sqrt"):  # these are fitted to values, which limits are not
        transform, variogram = admissible_transforms(samples.values)[-1], None
    scale = fit_transform(transform, samples)
    return scale.restored(pseudo_measurements(scale.of_samples(samples), variogram))


class FittedCensored(Fitted):
    """The limits, and the method that was fitted to their estimates."""

    inner: Fitted

    def __init__(self, samples: Samples, inner: Fitted) -> None:
        self._wrap(samples, inner)

    def _predict(self, locations: Locations) -> Prediction:
        return self.inner.predict(locations)

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        return self.inner.leave_out(indices, folds)
