"""The Gaussian model behind a simulation: its trend, transform and variogram."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..core.declustering import declustered
from ..core.distributions import Prediction, Shifted, back_transformed
from ..core.drift import TRENDS
from ..core.method import Fitted, Method, Note
from ..core.samples import Locations, Samples
from ..core.transforms import Identity, NormalScore, Transform, fit_transform
from ..covariance import parse_variogram
from ..fitting import VariogramFit
from ..kriging import FittedKriging, Kriging, OrdinaryKriging, SimpleKriging
from ..kriging.methods import Model, require_sill
from ..learning.features import PolynomialFeatures
from ..learning.regression import Regression, Training, Trend
from ..methods.svr_kriging import SvrKriging
from ..methods.transformed import TRANSFORM_CHOICES, choose_transform
from ..support.arrays import Array, slices
from ..support.errors import KrigboxError, require_choice
from ..support.language import tr
from ..support.parallel import parallel_stream
from ..support.progress import stage
from .path import Path

SIMULATION_TRENDS = (*TRENDS, "svr")
MOST_NEIGHBOURS = 256
_VALUES_PER_BATCH = 8_000_000
_WIDEST_SILL = 1.2


@dataclass(frozen=True)
class GaussianSimulation(Method):
    """Samples without weights are declustered by cells first.

    Normal scores are taken of the residuals from a trend; any other transform comes before the
    trend. `minimum` and `maximum` end the tails of the normal scores, when there is no trend.
    """

    variogram: Model = field(default_factory=VariogramFit)
    transform: str = "normalscore"
    trend: str = "none"
    mean: float | None = None
    local_mean: bool = False
    neighbours: int = 32
    minimum: float | None = None
    maximum: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        require_choice("transform", self.transform, TRANSFORM_CHOICES)
        require_choice("trend", self.trend, SIMULATION_TRENDS)
        require_sill(
            parse_variogram(self.variogram) if isinstance(self.variogram, str) else self.variogram
        )
        if not 1 <= self.neighbours <= MOST_NEIGHBOURS:
            raise KrigboxError(
                tr(
                    "Simulation takes 1 to {most} neighbours. The usual number is 32.",
                    most=MOST_NEIGHBOURS,
                )
            )
        if self.mean is not None and (self.trend != "none" or self.local_mean):
            raise KrigboxError(
                tr("A given mean cannot go with a trend or a local mean. Leave one of them out.")
            )

    @property
    def has_leave_one_out(self) -> bool:
        return self.trend != "svr"

    def _fit(self, samples: Samples) -> FittedSimulation:
        with stage(0.0, 0.2):
            samples = declustered(samples.without_covariates())
            kind = choose_transform(samples) if self.transform == "auto" else self.transform
        before = Identity() if kind == "normalscore" else fit_transform(kind, samples)
        working = before.of_samples(samples)
        trend = self._trend(working)
        working = trend.residuals() if trend else working
        after: Transform = Identity()
        if kind == "normalscore":
            tails = (None, None) if trend else (self.minimum, self.maximum)
            after = NormalScore.of(working, *tails)
        scores = after.of_samples(working)
        with stage(0.2, 1.0):
            kriging = self._krige(scores, self.variogram)
            if kind == "normalscore" and (held := self._unit_sill(kriging)):
                kriging = self._krige(scores, held)
        return FittedSimulation(self, samples, before, trend, after, kriging)

    def _krige(self, scores: Samples, variogram: Model) -> FittedKriging:
        kriging: Kriging = SimpleKriging(variogram, mean=self.mean)
        if self.local_mean:
            kriging = OrdinaryKriging(variogram, self.neighbours)
        return kriging.fit(scores).part(FittedKriging)

    def _unit_sill(self, kriging: FittedKriging) -> VariogramFit | None:
        """A fit with its sill held at 1, if the free one would widen the histogram of scores."""
        fit = self.variogram
        if not isinstance(fit, VariogramFit) or fit.partial_sill is not None:
            return None
        fitted = kriging.variogram
        if fitted.sill <= _WIDEST_SILL or fitted.nugget >= 1:
            return None
        return replace(fit, nugget=fitted.nugget, partial_sill=1 - fitted.nugget)

    def _trend(self, samples: Samples) -> Trend | None:
        if self.trend == "none":
            return None
        if self.trend == "svr":
            return SvrKriging(seed=self.seed).plan(samples).regression.fit(samples).trend
        regression = Regression("linear", partial(PolynomialFeatures, trend=self.trend))
        return Training(regression, samples, trial=False).trend({})


class FittedSimulation(Fitted):
    """`predict` gives the conditional distributions from which `realizations` draws."""

    def __init__(
        self,
        settings: GaussianSimulation,
        samples: Samples,
        before: Transform,
        trend: Trend | None,
        after: Transform,
        kriging: FittedKriging,
    ) -> None:
        self.samples, self._settings, self._trend = samples, settings, trend
        self._before, self._after = before, after
        self.inner = self.kriging = kriging
        self.estimated = trend is not None or settings.transform not in ("none", "log", "sqrt")
        used = after if isinstance(before, Identity) else before
        self.own_notes = (Note(tr("Transform: {name}.", name=used.describe())),)

    def modelled(self) -> Fitted:
        return self.kriging

    def _offset(self, locations: Locations) -> Array:
        return self._trend.at(locations) if self._trend else np.zeros(len(locations))

    def _restored(self, scores: Prediction, locations: Locations) -> Prediction:
        prediction = back_transformed(scores, self._after)
        if self._trend:
            prediction = Shifted(prediction, self._offset(locations))
        return back_transformed(prediction, self._before)

    def _predict(self, locations: Locations) -> Prediction:
        return self._restored(self.kriging.predict(locations), locations)

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        return self._restored(
            self.kriging.leave_out(indices, folds), self.samples.locations.take(indices)
        )

    def trend(self, locations: Locations) -> Array:
        if self._trend:
            return self._before.inverse(self._offset(locations))
        return self._before.inverse(
            self._after.inverse(np.full(len(locations), self.kriging.level))
        )

    def scores(self, values: Array, locations: Locations) -> Array:
        """Values in the units in which the variogram holds."""
        return self._after.forward(self._before.forward(values) - self._offset(locations))

    def realizations(self, locations: Locations | ArrayLike, count: int) -> Iterator[Array]:
        """Each realization's values at distinct locations, nugget included.

        A realization depends on the seed and its own number, not on `count` or on threads.
        """
        locations, settings, kriging = Locations.of(locations), self._settings, self.kriging
        rows, sites = kriging.exact_at(locations.coordinates)
        free = np.setdiff1d(np.arange(len(locations)), rows)
        offset, centred = self._offset(locations), kriging.samples.values - kriging.level
        path = None
        if len(free) and kriging.varies:
            with stage(0.0, 0.5):
                cells = locations.coordinates[free]
                path = Path(
                    kriging.problem, cells, settings.neighbours, settings.local_mean, settings.seed
                )

        def draw(batch: slice) -> Array:
            streams = [
                np.random.default_rng([settings.seed, 1 + n])
                for n in range(batch.start, batch.stop)
            ]
            values = np.zeros((len(streams), len(locations)))
            if path:
                values[:, free] = path.draw(centred, streams)
            for one in values:
                one[:] = self._before.inverse(self._after.inverse(one + kriging.level) + offset)
            values[:, rows] = self.samples.values[sites]
            return values

        batches = slices(count, min(_VALUES_PER_BATCH // (len(locations) + len(self.samples)), 16))
        for values in parallel_stream(draw, batches, len(batches), (0.5, 1.0)):
            yield from values
