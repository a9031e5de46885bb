"""Kriging of classes, such as rock types: an indicator for each, made into probabilities."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..core.distributions import Prediction
from ..core.distributions.tabulated import Categorical
from ..core.method import Method
from ..core.samples import Samples
from ..kriging import OrdinaryKriging
from ..support.arrays import Array
from ..support.errors import KrigboxError
from ..support.language import tr
from .components import FittedComponents

MOST_CLASSES = 60


@dataclass(frozen=True)
class ClassKriging(Method):
    """The values number the classes from 0. `class_chances` reads the prediction."""

    kriging: OrdinaryKriging = field(default_factory=OrdinaryKriging)

    @property
    def has_leave_one_out(self) -> bool:
        return True

    def _fit(self, samples: Samples) -> FittedClassKriging:
        if not np.isin(samples.values, range(MOST_CLASSES)).all():
            raise KrigboxError(
                tr("Number the classes from 0, and give at most {most}.", most=MOST_CLASSES)
            )
        columns = [1.0 * (samples.values == code) for code in range(int(samples.values.max()) + 1)]
        return FittedClassKriging(samples.without_covariates(), self.kriging, columns)


class FittedClassKriging(FittedComponents):
    """Kriged indicators are cut at zero, and scaled to a sum of 1."""

    def combined(self, means: Array, sds: Array) -> Prediction:
        chances = np.maximum(means, 1e-12)
        return Categorical(chances / chances.sum(axis=0))
