"""Kriging from the samples of the nearest neurons of a self-organizing map."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Callable

import numpy as np

from ..core.distributions import Prediction
from ..core.drift import Drift
from ..core.folds import inner_splits
from ..core.method import Fitted, Method, Note
from ..core.samples import Locations, Samples
from ..covariance import Variogram
from ..fitting import VariogramFit
from ..kriging import FittedKriging
from ..kriging.fitted import Nugget
from ..kriging.methods import resolve_model, taken_over
from ..kriging.problem import Neighbourhood, Problem
from ..learning.calibration import Calibration
from ..learning.som import FittedMap, SelfOrganizingMap
from ..support.arrays import Array
from ..support.errors import require_choice, require_positive
from ..support.language import tr
from ..support.parallel import quiet_map
from .pools import GroundPools, Pools, ValuePools

POOLINGS: dict[str, Callable[[Problem, FittedMap, int], Pools]] = {
    "ground": GroundPools,
    "thesis": ValuePools,
}


@dataclass(frozen=True)
class SomKriging(Method):
    """The map is trained on the coordinates and the value. Pools hold at least `pool` samples.

    `pooling` is `ground`, for all samples around the nearest neuron, or `thesis`, for those that
    belong to the nearest neurons by place and value.
    """

    som: SelfOrganizingMap = field(default_factory=SelfOrganizingMap)
    pool: int = 30
    variogram: Variogram | VariogramFit | str = field(default_factory=VariogramFit)
    measurement_error: bool = False
    pooling: str = "ground"

    def __post_init__(self) -> None:
        require_choice("pooling", self.pooling, POOLINGS)
        require_positive(tr("pool size"), self.pool)

    def _krige(self, samples: Samples) -> tuple[FittedMap, FittedKriging]:
        trained = self.som.fit(
            np.column_stack([samples.coordinates, samples.values]), samples.coordinates
        )
        variogram, notes = resolve_model(self.variogram, samples)

        def search(problem: Problem) -> tuple[Neighbourhood, tuple[Note, ...]]:
            return POOLINGS[self.pooling](problem, trained, self.pool), ()

        reading = Nugget.of(self.measurement_error)
        return trained, FittedKriging(samples, variogram, Drift(samples), search, reading, notes)

    def fit_after(self, samples: Samples, pilot: Fitted) -> Fitted:
        return replace(self, variogram=taken_over(self.variogram, pilot)).fit(samples)

    def _fit(self, samples: Samples) -> FittedSomKriging:
        samples = samples.without_covariates()
        trained, kriging = self._krige(samples)
        if self.pooling == "ground":
            return FittedSomKriging(trained, kriging, Calibration())
        frozen = replace(self, variogram=kriging.variogram)

        # Pools hold samples of like value, so the kriging variance alone is too hopeful.
        def held_out(split: tuple[Array, Array]) -> tuple[Array, Array]:
            kept, held = map(samples.take, split)
            prediction = frozen._krige(kept)[1].predict(held.locations).measured(held.errors)
            return prediction.mean - held.values, prediction.sd**2

        splits = inner_splits(samples.coordinates, self.som.seed, 4)
        return FittedSomKriging(
            trained, kriging, Calibration.of(quiet_map(held_out, splits), kriging)
        )


class FittedSomKriging(Fitted):
    """The map, and the kriging on its pools."""

    inner: Fitted

    def __init__(
        self, trained: FittedMap, kriging: FittedKriging, calibration: Calibration
    ) -> None:
        self.samples, self.map, self.inner = kriging.samples, trained, kriging
        self._calibration = calibration

    def _predict(self, locations: Locations) -> Prediction:
        prediction = self.inner.predict(locations)
        return self._calibration.apply(prediction.mean, prediction)
