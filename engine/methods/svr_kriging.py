"""Support vector regression for the large-scale trend, kriging for the rest."""

from __future__ import annotations

from dataclasses import dataclass

from ..core.samples import Samples
from ..learning.features import CoordinateFeatures
from ..learning.regression import Regression
from ..support.arrays import diameter
from ..support.errors import require_positive
from ..support.language import tr
from .residual_kriging import Plan, ResidualKriging


@dataclass(frozen=True)
class SvrKriging(ResidualKriging):
    """Whatever is None is tuned on held-out samples.

    `cost` (C) and `epsilon` apply to values of unit variance. `bandwidth` is the distance σ of
    the kernel exp(-d² / 2σ²), and is tuned near the size of the region.
    """

    cost: float | None = None
    epsilon: float | None = None
    bandwidth: float | None = None

    def __post_init__(self) -> None:
        require_positive(tr("cost"), self.cost)
        require_positive(tr("epsilon"), self.epsilon or None)
        require_positive(tr("bandwidth"), self.bandwidth)

    def plan(self, samples: Samples) -> Plan:
        size = diameter(samples.coordinates)
        grid = {
            "bandwidth": (0.4, 0.2, 0.8) if self.bandwidth is None else (self.bandwidth / size,),
            "C": (1.0, 0.2, 5.0) if self.cost is None else (self.cost,),
            "epsilon": (0.2, 0.05, 0.5) if self.epsilon is None else (self.epsilon,),
        }
        return Plan(
            samples.without_covariates(), Regression("svm", CoordinateFeatures, self.seed, grid)
        )
