"""All that a user sees while shaping a variogram by hand, quickly enough to follow each change."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..core import sizes
from ..core.method import Note
from ..core.samples import Samples
from ..core.transforms import fit_transform
from ..covariance import Experimental, Variogram
from ..covariance.experimental import (
    Cloud,
    Lags,
    cross_variogram,
    experimental_variogram,
    variogram_cloud,
    variogram_map,
)
from ..fitting import VariogramFit
from ..fitting.refit import Refit, Slot
from ..kriging import OrdinaryKriging
from ..kriging.sites import Sites
from ..methods.transformed import Transformed
from ..support.arrays import Array, nearest, search_tree
from ..support.errors import KrigboxError
from ..support.ground import outside_hulls, separate_fields
from ..support.language import tr
from ..validation.cross_validation import Trial, Validation

_PREVIEW_CELLS, _NEIGHBOURS_AT_SIZE, _FEWEST_SHARED = 60, 24, 5


@dataclass(frozen=True, eq=False)
class Measured:
    """The samples' variogram in some directions, as a map of lag vectors, and pair by pair."""

    cutoff: float
    curves: list[Experimental]
    surface: Array
    cloud: Cloud


@dataclass(frozen=True, eq=False)
class Judged:
    """Ordinary kriging with one model: its scores, and a small map, north row first."""

    near: Validation
    far: Validation
    cells: Array
    notes: tuple[Note, ...]


class Study:
    """One set of samples under one transform. `flat` are their places on a map."""

    def __init__(self, samples: Samples, transform: str, flat: Array) -> None:
        self.samples, self._transform, self.flat = samples, transform, flat
        self.working = fit_transform(transform, samples).of_samples(samples)
        self.variance = float(self.working.values.var())
        self.histogram = np.histogram(self.working.values, min(int(len(samples) ** 0.5) + 3, 30))
        self._matching = Trial(OrdinaryKriging(), samples).matching(None)
        self._lay_out_cells()

    def _lay_out_cells(self) -> None:
        low, size = self.flat.min(axis=0), np.ptp(self.flat, axis=0)
        step = size.max() / _PREVIEW_CELLS
        columns, rows = (size // step + 1).astype(int)
        #: The lower left and upper right corners of the small map.
        self.box = np.array([low, low + step * np.array([columns, rows])])
        axes = np.arange(columns) + 0.5, np.arange(rows)[::-1] + 0.5
        centres = low + step * np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        gaps, closest = (one[:, 0] for one in nearest(search_tree(self.flat), centres, 1))
        fields = [self.flat[rows] for rows in separate_fields(self.flat)]
        self._inside = (~outside_hulls(fields, centres) | (gaps < 1.5 * step)).reshape(rows, -1)
        # On the globe a cell has no place of its own here, and takes its nearest sample's.
        planar = self.samples.coordinates.shape[1] == 2
        places = centres if planar else self.samples.coordinates[closest]
        self._places = places[self._inside.ravel()]

    def measure(self, lags: Lags, azimuths: Collection[float | None]) -> Measured:
        """None stands for all directions together."""
        cutoff = lags.resolve(self.working)[0]
        curves = [experimental_variogram(self.working, lags, one) for one in azimuths]
        surface = variogram_map(self.working, cutoff, 7)
        return Measured(cutoff, curves, surface, variogram_cloud(self.working, cutoff))

    def cross(
        self, other: Samples, lags: Lags, azimuths: Collection[float | None]
    ) -> tuple[list[Experimental], float]:
        """Cross-variograms with another variable under the same transform, and their covariance."""
        rows, sites = Sites(self.samples.coordinates).matches(other.coordinates)
        if len(rows) < _FEWEST_SHARED:
            raise KrigboxError(
                tr("A cross-variogram needs samples that have both fields. Choose another field.")
            )
        own = self.working.take(sites)
        values = fit_transform(self._transform, other).of_samples(other).values[rows]
        curves = [cross_variogram(own, values, lags, one) for one in azimuths]
        return curves, float(np.cov(own.values, values)[0, 1])

    def fit(self) -> Variogram:
        """The automatic model."""
        return VariogramFit().fit(self.working)[0]

    def refit(self, model: Variogram, held: Collection[Slot]) -> Variogram:
        """The model's own form, with all but the held values fitted."""
        return Refit(anisotropy=False, start=model, held=held).fit(self.working)[0]

    def judge(self, model: Variogram) -> Judged:
        """From all samples, as the algorithm would; or among many, from the nearest."""
        many = len(self.samples) > sizes.ALL_SAMPLES
        kriging = OrdinaryKriging(model, _NEIGHBOURS_AT_SIZE if many else None)
        trial = Trial(Transformed(kriging, self._transform), self.samples)
        fitted, cells = trial.method.fit(self.samples), np.full(self._inside.shape, np.nan)
        cells[self._inside] = fitted.predict(self._places).mean
        near = trial.as_fitted(fitted)
        return Judged(near, trial.beside(near, self._matching, fitted), cells, fitted.notes)
