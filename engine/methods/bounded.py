"""Any method, with its predictions held within physical bounds."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..core.distributions import Clipped, Prediction
from ..core.method import Fitted, Note, Wrapper
from ..core.samples import Locations, Samples
from ..support.arrays import Array
from ..support.errors import KrigboxError
from ..support.language import tr


@dataclass(frozen=True)
class Bounded(Wrapper):
    """Clips predictions and quantiles to `minimum` and `maximum`."""

    minimum: float = -math.inf
    maximum: float = math.inf

    def __post_init__(self) -> None:
        if not self.minimum < self.maximum:
            raise KrigboxError(tr("The minimum is not below the maximum. Swap or clear them."))

    def _fit(self, samples: Samples) -> FittedBounded:
        return FittedBounded(self, samples, self.method.fit(samples))


class FittedBounded(Fitted):
    """The bounds and the method inside them."""

    inner: Fitted
    estimated = False

    def __init__(self, bounds: Bounded, samples: Samples, inner: Fitted) -> None:
        self._wrap(samples, inner)
        self._limits = bounds.minimum, bounds.maximum
        outside = int(((samples.values < bounds.minimum) | (samples.values > bounds.maximum)).sum())
        if outside:
            text = tr(
                "{count} sample value(s) lie outside the minimum and maximum. They still inform "
                "the map; check them and the bounds.",
                count=outside,
            )
            self.own_notes = (Note(text, warning=True),)

    def _predict(self, locations: Locations) -> Prediction:
        return Clipped(self.inner.predict(locations), *self._limits)

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        return Clipped(self.inner.leave_out(indices, folds), *self._limits)
