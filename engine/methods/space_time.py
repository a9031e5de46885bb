"""Kriging in space and time, from a monitoring network."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..core import sizes
from ..core.columns import Columns
from ..core.distributions import Gaussian, Prediction
from ..core.drift import Drift
from ..core.method import Fitted, Method
from ..core.samples import FEWEST_SAMPLES, Locations, Samples
from ..covariance import Variogram
from ..covariance.space_time import FORMS, SpaceTime, SpaceTimeModel, parse_space_time
from ..fitting.advice import few_samples_notes
from ..fitting.settings import QUICK_FIT
from ..fitting.space_time import fit_space_time
from ..kriging import FittedKriging, OrdinaryKriging
from ..kriging.by_column import column_neighbourhood, without_columns
from ..kriging.choice import check_search
from ..support.arrays import Array
from ..support.errors import require_choice

#: With this many readings at the usual station, no neighbourhood holds enough to tell its level.
_LONG_SERIES = 20
#: Dates are pooled until each has this many readings, to tell their means from the levels.
_PER_DATE, _SWEEPS = 4, 30


@dataclass(frozen=True)
class SpaceTimeKriging(Method):
    """The last coordinate is time. Samples at one place are one station.

    `model` is fitted when None: in the given `form`, with a level for each station and a mean for
    each date unless those are turned off.
    """

    model: SpaceTimeModel | str | None = None
    neighbours: int | None = None
    form: str = "auto"
    station_levels: bool = True
    date_means: bool = True

    def __post_init__(self) -> None:
        require_choice("form", self.form, ("auto", *FORMS))

    @property
    def has_leave_one_out(self) -> bool:
        return True

    def _fit(self, samples: Samples) -> FittedSpaceTime:
        check_search(len(samples), self.neighbours, None)
        return FittedSpaceTime(self, replace(samples.without_covariates(), domains=None))


def station_levels(samples: Samples, columns: Columns) -> Samples:
    """Each station's mean, had it been read on every date, with the error of that."""
    dates = np.unique(columns.levels, return_inverse=True)[1]
    dates = np.unique(np.cumsum(np.bincount(dates))[dates] // _PER_DATE, return_inverse=True)[1]
    means, counts = np.zeros(dates.max() + 1), np.bincount(dates)
    for _ in range(_SWEEPS):
        levels = np.bincount(columns.numbers, samples.values - means[dates]) / columns.sizes
        left = samples.values - levels[columns.numbers]
        means = np.bincount(dates, left) / (counts + 0.5)  # a date of few readings is less sure
    errors = (left - means[dates]).std() / np.sqrt(columns.sizes)
    return Samples(columns.places, levels, errors=errors)


class FittedSpaceTime(Fitted):
    """`scores` are the log likelihoods of the forms that were tried. A station is left out whole.

    In long series, the stations' levels are estimated first and kriged on their own.
    """

    def __init__(self, method: SpaceTimeKriging, samples: Samples) -> None:
        self.samples, self.columns = samples, Columns(samples, samples.coordinates.shape[1] - 1)
        given = parse_space_time(method.model) if isinstance(method.model, str) else method.model
        self.scores: dict[str, float] = {}
        self._levels: Fitted | None = None
        long = np.median(self.columns.sizes) >= _LONG_SERIES and len(self.columns) > FEWEST_SAMPLES
        self.model = model = given or self._fitted(method, bool(long))
        local = (
            len(samples) > (method.neighbours or sizes.ALL_IN_COLUMNS) and method.neighbours != 0
        )
        if long and local and model.stations.sill:
            self._levels = OrdinaryKriging(model.stations).fit(
                station_levels(samples, self.columns)
            )
            samples, model = self._less(self._levels), replace(model, stations=Variogram())
        search = partial(column_neighbourhood, self.columns, method.neighbours)
        covariance = SpaceTime(model) if model.terms() else Variogram()
        self.kriging = FittedKriging(samples, covariance, Drift(samples), search)
        self.estimated, self.own_notes = not given or bool(self._levels), self.kriging.notes
        if not given:
            self.own_notes += few_samples_notes(len(samples))

    def _less(self, levels: Fitted) -> Samples:
        own = levels.predict(self.columns.places).mean[self.columns.numbers]
        return self.samples.with_values(self.samples.values - own)

    def _fitted(self, method: SpaceTimeKriging, long: bool) -> SpaceTimeModel:
        samples, apart = self.samples, long and method.station_levels
        if apart:
            kriging = OrdinaryKriging(QUICK_FIT)
            levels = kriging.fit(station_levels(samples, self.columns)).part(FittedKriging)
            samples = self._less(levels)
        model, self.scores = fit_space_time(
            samples,
            self.columns,
            method.form,
            method.station_levels and not apart,
            method.date_means,
        )
        return replace(model, stations=levels.variogram) if apart else model

    def _predict(self, locations: Locations) -> Prediction:
        found = self.kriging.predict(locations.coordinates)
        if not self._levels:
            return found
        level = self._levels.predict(locations.coordinates[:, :-1])
        return Gaussian(found.mean + level.mean, np.hypot(found.sd, level.sd * (found.sd > 0)))

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        found, columns = without_columns(self.kriging, self.columns, indices, folds), self.columns
        if not self._levels:
            return found
        own = None if folds is None else folds[columns.order[columns.starts]]
        level = self._levels.leave_out(np.arange(len(columns)), own)
        mean, sd = (one[columns.numbers[indices]] for one in level.moments())
        return Gaussian(found.mean + mean, np.hypot(found.sd, sd))
