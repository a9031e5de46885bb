"""Kriging from the samples of the nearest neurons of a self-organizing map."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..core import sizes
from ..core.distributions import Prediction
from ..core.drift import Drift
from ..core.folds import inner_splits
from ..core.method import Fitted, Method, Note
from ..core.samples import Locations, Samples
from ..covariance import Variogram
from ..fitting import VariogramFit
from ..kriging import FittedKriging
from ..kriging.fitted import Nugget
from ..kriging.methods import resolve_model
from ..kriging.patches import Patches
from ..kriging.problem import Neighbourhood, Problem, Targets
from ..kriging.regional import Regional
from ..learning.calibration import Calibration
from ..learning.som import FittedMap, SelfOrganizingMap
from ..support.arrays import Array, groups, nearest, search_tree, slices
from ..support.errors import require_positive
from ..support.language import tr
from ..support.parallel import quiet_map
from ..support.progress import checkpoint

_FALLBACK_NEURONS = 5
_MOST_KEPT = 64


@dataclass(frozen=True)
class SomKriging(Method):
    """The map is trained on the coordinates and the value. Pools grow to `pool` samples."""

    som: SelfOrganizingMap = field(default_factory=SelfOrganizingMap)
    pool: int = 30
    variogram: Variogram | VariogramFit | str = field(default_factory=VariogramFit)
    measurement_error: bool = False

    def __post_init__(self) -> None:
        require_positive(tr("pool size"), self.pool)

    def _krige(self, samples: Samples) -> tuple[FittedMap, FittedKriging]:
        trained = self.som.fit(
            np.column_stack([samples.coordinates, samples.values]), samples.coordinates
        )
        variogram, notes = resolve_model(self.variogram, samples)
        search = partial(_pooled, trained=trained, size=self.pool)
        reading = Nugget.of(self.measurement_error)
        return trained, FittedKriging(samples, variogram, Drift(samples), search, reading, notes)

    def _fit(self, samples: Samples) -> FittedSomKriging:
        samples = samples.without_covariates()
        trained, kriging = self._krige(samples)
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


def _pooled(
    problem: Problem, trained: FittedMap, size: int
) -> tuple[Neighbourhood, tuple[Note, ...]]:
    return Pools(problem, trained, size), ()


class Pools(Neighbourhood):
    """A location has no value, so its neurons are chosen by their coordinates alone.

    A pool's own mean is biased, since its samples were grouped by value. So pools krige around
    the mean of the whole region.
    """

    def __init__(self, problem: Problem, trained: FittedMap, size: int) -> None:
        self._problem, self._neurons, self._hits = problem, trained.neurons, trained.hits
        self._size = min(size, len(problem.values))
        self._tree = search_tree(trained.prototypes[:, :-1])
        self._regional = Regional(problem)
        self._large: dict[bytes, Neighbourhood] = {}

    def describe(self) -> str:
        return tr("the samples of the nearest neurons, until there are {count}", count=self._size)

    def chosen(self, points: Array) -> Array:
        """Which neurons each point pools, as a row of flags."""
        order = nearest(self._tree, points, self._tree.n)[1]
        hits = self._hits[order]
        needed = np.cumsum(hits, axis=1) - hits < self._size
        needed[hits[:, 0] == 0, :_FALLBACK_NEURONS] = True
        flags = np.zeros(order.shape, dtype=bool)
        np.put_along_axis(flags, order, needed & (hits > 0), axis=1)
        return flags

    def _from_pool(self, flags: Array, targets: Targets) -> tuple[Array, Array]:
        members, key = np.flatnonzero(flags[self._neurons]), flags.tobytes()
        if len(members) <= sizes.ALL_SAMPLES:
            rows = np.arange(len(targets))
            mean, variance = self._regional.estimate(members[None], targets, rows[None])
            return mean[0], variance[0]
        patches = self._large.get(key) or Patches(self._problem.take(members))
        if len(self._large) < _MOST_KEPT:
            self._large[key] = patches
        return patches.estimate(targets)

    def estimate(self, targets: Targets) -> tuple[Array, Array]:
        packed = []
        for part in slices(len(targets), 500_000 // self._tree.n):
            checkpoint()
            packed.append(np.packbits(self.chosen(targets.coordinates[part]), axis=1))
        keys = np.vstack(packed)
        mean, variance = np.empty((2, len(targets)))
        pools = np.unique(keys.view(f"V{keys.shape[1]}").ravel(), return_inverse=True)[1]
        for rows in groups(pools):
            flags = np.unpackbits(keys[rows[0]], count=self._tree.n).astype(bool)
            mean[rows], variance[rows] = self._from_pool(flags, targets.take(rows))
        return mean, variance
