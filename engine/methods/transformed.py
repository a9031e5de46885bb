"""Any method on transformed values, with its predictions in the data's units."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core import sizes
from ..core.distributions import Prediction, back_transformed
from ..core.method import Fitted, Note, Wrapper
from ..core.samples import Locations, Samples
from ..core.transforms import TRANSFORMS, Identity, Transform, fit_transform, inadmissible
from ..fitting.settings import QUICK_FIT
from ..kriging import OrdinaryKriging
from ..support.arrays import Array
from ..support.errors import KrigboxError, require_choice
from ..support.language import tr
from ..support.progress import stage, track

TRANSFORM_CHOICES = (*TRANSFORMS, "auto")
# A transform must lower the CRPS by this share to be worth its complications.
_LEAST_GAIN = 0.01


@dataclass(frozen=True)
class Transformed(Wrapper):
    """`transform="auto"` takes whichever of none, sqrt and log lets kriging predict best."""

    transform: str = "log"

    def __post_init__(self) -> None:
        require_choice("transform", self.transform, TRANSFORM_CHOICES)

    @property
    def follows(self) -> bool:
        """Not where the pilot may have chosen another scale."""
        return self.method.follows and self.transform not in ("auto", "boxcox")

    def _fit(self, samples: Samples) -> FittedTransformed:
        automatic = self.transform == "auto"
        with stage(0.0, 0.3 * automatic):
            kind = choose_transform(samples) if automatic else self.transform
        transform = fit_transform(kind, samples)
        with stage(0.3 * automatic, 1.0):
            inner = self.method.fit(transform.of_samples(samples))
        fitted = FittedTransformed(samples, transform, inner)
        fitted.estimated = self.transform not in ("none", "log", "sqrt")
        if self.transform in ("auto", "boxcox"):
            fitted.own_notes = (Note(tr("Transform chosen: {name}.", name=transform.describe())),)
        return fitted


class FittedTransformed(Fitted):
    """A transform and the method fitted under it."""

    inner: Fitted

    def __init__(self, samples: Samples, transform: Transform, inner: Fitted) -> None:
        self._wrap(samples, inner)
        self.transform = transform

    def modelled(self) -> Fitted | None:
        return None if isinstance(self.transform, Identity) else self.inner

    def _predict(self, locations: Locations) -> Prediction:
        if locations.cells is not None and not isinstance(self.transform, Identity):
            raise KrigboxError(block_refusal())
        return back_transformed(self.inner.predict(locations), self.transform)

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        return back_transformed(self.inner.leave_out(indices, folds), self.transform)

    def trend(self, locations: Locations) -> Array:
        return self.transform.inverse(self.inner.trend(locations))


def transform_of(fitted: Fitted) -> Transform:
    """The outermost transform in a fit; the identity if it has none."""
    outer = fitted.find(FittedTransformed)
    return outer.transform if outer else Identity()


def block_refusal() -> str:
    """Why cell averages and a transform do not go together."""
    return tr(
        "Cell averages cannot be combined with a transform: the average of transformed values "
        "does not transform back into the average. Turn one of them off."
    )


def admissible_transforms(values: Array) -> list[str]:
    """Those of none, sqrt and log that the values allow."""
    return [kind for kind in ("none", "sqrt", "log") if not inadmissible(kind, values).any()]


def choose_transform(samples: Samples) -> str:
    """The transform with the best leave-one-out CRPS, in the data's units, under kriging."""
    kinds = admissible_transforms(samples.values)
    samples = samples.at_most(sizes.MOST_FOR_TRANSFORM_CHOICE)
    if len(kinds) == 1 or not np.ptp(samples.values):
        return "none"
    if samples.censored:  # the limits hide the shape, and laboratory values are nearly all skewed
        return kinds[-1]
    kriging = OrdinaryKriging(QUICK_FIT)
    scores = {}
    for kind in track(kinds):
        held_out = Transformed(kriging, kind).fit(samples).held_out(np.arange(len(samples)))
        scores[kind] = held_out.crps(samples.values).mean() * (1 - _LEAST_GAIN * (kind == "none"))
    return min(kinds, key=scores.__getitem__)
