"""Feature-free regression kriging; with covariates, generalized regression kriging."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from ..core import sizes
from ..core.method import Note
from ..core.samples import Samples
from ..learning.regression import Regression, held_out_errors
from ..learning.sample_features import SampleFeatures
from ..learning.tuning import try_values
from ..support.arrays import Array
from ..support.errors import require_positive
from ..support.language import tr
from .residual_kriging import Plan, ResidualKriging

NEIGHBOURS, QUANTILE_STEP = 15, 5.0


@dataclass(frozen=True)
class FeatureFreeKriging(ResidualKriging):
    """`neighbours` and `quantile_step`, in percent, are tuned when None."""

    regressor: str = "linear"
    neighbours: int | None = NEIGHBOURS
    quantile_step: float | None = QUANTILE_STEP

    def __post_init__(self) -> None:
        require_positive(tr("number of neighbours"), self.neighbours)
        require_positive(tr("quantile step"), self.quantile_step)

    def _regression(self, neighbours: float, step: float) -> Regression:
        features = partial(SampleFeatures, neighbours=int(neighbours), step=max(step, 0.5))
        return Regression(self.regressor, features, self.seed)

    def plan(self, samples: Samples) -> Plan:
        def errors(neighbours: float, step: float) -> Array:
            regression = self._regression(neighbours, step)
            return held_out_errors(regression.folds(samples), regression.defaults)

        count: float = self.neighbours or NEIGHBOURS
        step, curves = self.quantile_step or QUANTILE_STEP, []
        if self.neighbours is None:
            curves.append(
                try_values(tr("Neighbours"), (5, 10, 15, 20, 30, 50), partial(errors, step=step))
            )
            count = curves[-1].best
        if self.quantile_step is None:
            curves.append(
                try_values(tr("Quantile step (%)"), (50, 25, 20, 10, 5), partial(errors, count))
            )
            step = curves[-1].best
        texts = [
            tr(
                "Features come from {count} neighbours, with quantiles every {step:g}%.",
                count=count,
                step=step,
            )
        ]
        if len(samples) > sizes.MOST_FOR_SIMILARITY:
            texts.append(
                tr(
                    "Similarity is measured to a random {count:,} of the samples.",
                    count=sizes.MOST_FOR_SIMILARITY,
                )
            )
        return Plan(
            samples, self._regression(count, step), True, tuple(curves), tuple(map(Note, texts))
        )
