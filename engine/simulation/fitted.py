"""A simulation's conditional distributions, and the realizations that are drawn from them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Callable

import numpy as np
from numpy.typing import ArrayLike

from ..core.distributions import Gaussian, Prediction
from ..core.method import Fitted, Note
from ..core.samples import Locations, Samples
from ..kriging import FittedKriging
from ..support.arrays import Array, slices
from ..support.errors import KrigboxError
from ..support.language import tr
from ..support.parallel import parallel_stream
from ..support.progress import stage
from .path import Path
from .scale import Scale

if TYPE_CHECKING:
    from .model import GaussianSimulation

_VALUES_PER_BATCH = 8_000_000
#: A cell is the mean of this many points each way, and of more the wider it is beside the range,
#: up to a limit for each cell and one for the map.
FEWEST_IN_CELL, _MORE_PER_RANGE, _MOST_IN_CELL, _MOST_POINTS = 2, 12, 16, 400_000


class FittedSimulation(Fitted):
    """`predict` gives the conditional distributions from which `realizations` draws."""

    def __init__(
        self, settings: GaussianSimulation, samples: Samples, scale: Scale, kriging: FittedKriging
    ) -> None:
        self.samples, self.settings, self._scale = samples, settings, scale
        self.inner = self.kriging = kriging
        #: The values and weights of the distribution that the realizations should have.
        self.target = settings.distribution or (samples.values, samples.shares)
        self.estimated = bool(scale.trend) or settings.transform not in ("none", "log", "sqrt")
        self.own_notes = (Note(tr("Transform: {name}.", name=scale.before.describe())),)

    def modelled(self) -> Fitted:
        return self.kriging

    def _exact_at(self, points: Array) -> tuple[Array, Array]:
        """The rows that lie on a sample without an error, and those samples."""
        rows, sites = self.kriging.sites.matches(points)
        exact = self.samples.error_variances[sites] == 0
        return rows[exact], sites[exact]

    def _predict(self, locations: Locations) -> Prediction:
        if locations.cells is not None:
            raise KrigboxError(tr("Simulated cell averages have no formula. Draw realizations."))
        mean, sd = (one.copy() for one in self.kriging.predict(locations).moments())
        rows, sites = self._exact_at(locations.coordinates)
        tied = self.kriging.problem.noise[sites] > 0  # its score is in doubt, but not its value
        rows, sites = rows[tied], sites[tied]
        if len(rows):
            mean[rows], sd[rows] = self.scores(self.samples.values[sites], locations.take(rows)), 0
        return self._scale.restored(Gaussian(mean, sd), locations)

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        scores = self.kriging.leave_out(indices, folds)
        return self._scale.restored(scores, self.samples.locations.take(indices))

    def trend(self, locations: Locations) -> Array:
        if self._scale.trend:
            return self._scale.before.inverse(self._scale.offset(locations))
        level = np.full(len(locations), self.kriging.level)
        return self._scale.inverse(level, np.zeros(len(locations)))

    def scores(self, values: Array, locations: Locations) -> Array:
        """Values in the units in which the variogram holds."""
        return self._scale.forward(values, locations)

    def realizations(self, locations: Locations | ArrayLike, count: int) -> Iterator[Array]:
        """Each realization's values at distinct locations, nugget included; or over their cells.

        A realization depends on the seed and its own number, not on `count` or on threads.
        """
        locations = Locations.of(locations)
        if locations.cells is None:
            return self._at_points(locations.coordinates, count)
        return self._over_cells(locations.coordinates, locations.cells, count)

    def _at_points(self, points: Array, count: int) -> Iterator[Array]:
        rows, sites = self._exact_at(points)
        free = np.setdiff1d(np.arange(len(points)), rows)
        offset = self._scale.offset(Locations(points))[free]

        def finish(scores: Array) -> Array:
            values = np.empty(len(points))
            values[free] = self._scale.inverse(scores, offset)
            values[rows] = self.samples.values[sites]
            return values

        yield from self._drawn(points[free], count, finish, smooth=False)

    def _over_cells(self, centres: Array, cells: Array, count: int) -> Iterator[Array]:
        """Points are averaged in the data's units. The nugget leaves only its mean effect."""
        side = self._points_per_side(cells)
        steps = (np.arange(side) + 0.5) / side - 0.5
        nodes = np.array([(a, b) for a in steps for b in steps])
        points = (centres[:, None] + nodes @ cells).reshape(-1, centres.shape[1])
        offset = self._scale.offset(Locations(points))
        blur = np.sqrt(self.kriging.covariance.nuggets(points) * self.kriging.varies)

        def finish(scores: Array) -> Array:
            return self._scale.inverse(scores, offset, blur).reshape(len(centres), -1).mean(axis=1)

        yield from self._drawn(points, count, finish, smooth=True)

    def _points_per_side(self, cells: Array) -> int:
        edge = np.linalg.norm(cells, axis=2).max()
        ranges = [one.practical_range * one.ratio for one in self.kriging.variogram.structures]
        wanted = math.ceil(FEWEST_IN_CELL + _MORE_PER_RANGE * edge / min(ranges, default=math.inf))
        affordable = max(math.isqrt(_MOST_POINTS // len(cells)), FEWEST_IN_CELL)
        return min(wanted, affordable, _MOST_IN_CELL)

    def _drawn(
        self, points: Array, count: int, finish: Callable[[Array], Array], smooth: bool
    ) -> Iterator[Array]:
        settings, kriging, path = self.settings, self.kriging, None
        if len(points) and kriging.varies:
            with stage(0.0, 0.5):
                search = settings.neighbours, settings.local_mean, settings.seed
                path = Path(kriging.problem, points, *search, smooth)

        def draw(batch: slice) -> list[Array]:
            numbers = range(batch.start, batch.stop)
            streams = [np.random.default_rng([settings.seed, 1 + n]) for n in numbers]
            scores = np.zeros((len(streams), len(points)))
            if path:
                scores = path.draw(kriging.problem.values, streams)
            return [finish(one + kriging.level) for one in scores]

        batches = slices(count, min(_VALUES_PER_BATCH // (len(points) + len(self.samples)), 16))
        for values in parallel_stream(draw, batches, len(batches), (0.5, 1.0)):
            yield from values
