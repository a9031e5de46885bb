"""Kriging whose sill, range, direction and nugget change smoothly across the map."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core import sizes
from ..core.distributions import Gaussian, Prediction
from ..core.drift import Drift
from ..core.method import Fitted, Method, Note
from ..core.samples import Locations, Samples
from ..covariance import Variogram
from ..covariance.changing import SETTINGS, Changing, carried
from ..covariance.families import practical_range_factor
from ..fitting import VariogramFit
from ..fitting.changing import Changes, SettingMaps
from ..fitting.fixed_form import FixedForm
from ..fitting.gaps import gap_note
from ..kriging import FittedKriging, OrdinaryKriging
from ..kriging.choice import quick_neighbourhood
from ..support.arrays import Array, diameter
from ..support.language import tr
from ..support.progress import stage

#: The rows of `FittedLocalKriging.parameters`.
PARAMETERS = ("sill", "range", "ratio", "azimuth", "nugget")
FEWEST_FOR_CHANGE = 60
#: In a large survey, a plain change shows in so few of the likelihood's blocks.
_FEW_BLOCKS = 8


@dataclass(frozen=True)
class LocalKriging(Method):
    """Ordinary kriging, unless the samples show that the ground changes.

    `whole` is the variogram that the changing one must beat, by default the automatic fit. The
    range or the direction must change with a log evidence of `least_evidence`.
    """

    whole: Variogram | None = None
    least_evidence: float = 0.0

    @property
    def has_leave_one_out(self) -> bool:
        return True

    @property
    def pliant(self) -> bool:
        return True

    def _fit(self, samples: Samples) -> FittedLocalKriging:
        samples = samples.without_covariates()
        with stage(0.0, 0.4):
            whole, notes = (self.whole, ()) if self.whole else VariogramFit().fit(samples)
        hindrance = _hindrance(samples, notes)
        if hindrance:
            return FittedLocalKriging(samples, whole, None, (*notes, Note(hindrance)))
        with stage(0.4, 1.0):
            maps = self._maps(samples, whole) if whole.structures else None
        text = (
            tr("The variogram changes across the map.")
            if maps
            else tr("The samples show no change in the ground, so one variogram serves it all.")
        )
        return FittedLocalKriging(samples, whole, maps, (*notes, Note(text)))

    def fit_after(self, samples: Samples, pilot: Fitted) -> Fitted:
        known = pilot.part(FittedLocalKriging)
        return FittedLocalKriging(
            samples.without_covariates(), known.whole, known.maps, (), known.units
        )

    def _maps(self, samples: Samples, whole: Variogram) -> SettingMaps | None:
        units, main = _Units(samples), whole.structures[0]
        whole = whole.rescaled(1 / units.length, units.spread**-2)
        start, standard = whole, units.standardized(samples)
        if len(whole.structures) > 1 or (main.family, main.form) not in (
            ("exponential", 0),
            ("matern", 1.5),
        ):
            smooth = main.family in ("gaussian", "matern") and len(whole.structures) == 1
            start = (
                FixedForm("matern", smoothness=1.5) if smooth else FixedForm("exponential")
            ).fit(standard)[0]
        least = self.least_evidence
        if (
            least
            and len(samples) > sizes.THOROUGH_FIT
            and not Changes(standard, start, least / 2, _FEW_BLOCKS).plain
        ):
            return None
        return Changes(standard, start, least).fit(whole)


def _hindrance(samples: Samples, notes: tuple[Note, ...]) -> str:
    """Why no change is looked for, if there is a reason."""
    if samples.coordinates.shape[1] != 2:
        return tr("Change is looked for only on a flat map, so this is ordinary kriging.")
    if len(samples) < FEWEST_FOR_CHANGE:
        return tr(
            "It takes {least} samples to look for change, so this is ordinary kriging.",
            least=FEWEST_FOR_CHANGE,
        )
    if gap_note() in notes:
        return tr(
            "Samples that crowd along lines or in clusters would mislead the search for change in "
            "the ground, so this is ordinary kriging. To search, thin them to an even spacing."
        )
    return ""


class _Units:
    def __init__(self, samples: Samples) -> None:
        self.origin, self.length = samples.coordinates.min(axis=0), diameter(samples.coordinates)
        self.level, self.spread = samples.values.mean(), samples.values.std() or 1.0

    def places(self, coordinates: Array) -> Array:
        return (coordinates - self.origin) / self.length

    def standardized(self, samples: Samples) -> Samples:
        errors = None if samples.errors is None else samples.errors / self.spread
        values = (samples.values - self.level) / self.spread
        return Samples(self.places(samples.coordinates), values, errors=errors)


class FittedLocalKriging(Fitted):
    """Without `maps` the ground is even, and `inner` is ordinary kriging with `whole`."""

    def __init__(
        self,
        samples: Samples,
        whole: Variogram,
        maps: SettingMaps | None,
        notes: tuple[Note, ...],
        units: _Units | None = None,
    ) -> None:
        self.samples, self.whole, self.maps = samples, whole, maps
        self.units, self.own_notes = units or _Units(samples), notes
        if maps is None:
            self.inner = OrdinaryKriging(whole).fit(samples)
        else:
            standard = self.units.standardized(samples)
            standard = replace(
                standard, coordinates=self._lifted(maps, samples.coordinates), detours=SETTINGS
            )
            covariance = Changing(maps.family, maps.shape)
            self.kriging = FittedKriging(standard, covariance, Drift(standard), quick_neighbourhood)

    def _lifted(self, maps: SettingMaps, coordinates: Array) -> Array:
        places = self.units.places(coordinates)
        return np.hstack([places, carried(maps.at(places), maps.least_nugget)])

    def _restored(self, found: Prediction) -> Gaussian:
        units = self.units
        return Gaussian(units.level + units.spread * found.mean, units.spread * found.sd)

    def _predict(self, locations: Locations) -> Prediction:
        if self.maps is None:
            return self.part(FittedKriging).predict(locations)
        return self._restored(self.kriging.predict(self._lifted(self.maps, locations.coordinates)))

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        if self.maps is None:
            return self.part(FittedKriging).leave_out(indices, folds)
        return self._restored(self.kriging.leave_out(indices, folds))

    def parameters(self, coordinates: Array) -> Array:
        """A row for each of `PARAMETERS`: the sill is partial, and the range the practical one."""
        if self.maps is None:
            whole, main = self.whole, max(self.whole.structures, key=lambda s: s.sill, default=None)
            shape = (main.practical_range, main.ratio, main.azimuth % 180) if main else (0, 1, 0)
            return np.outer(
                [whole.sill - whole.nugget, *shape, whole.nugget], np.ones(len(coordinates))
            )
        spread, scale, along, across, nugget = self.maps.at(self.units.places(coordinates)).T
        stretch, variance = np.hypot(along, across), self.units.spread**2
        unit = self.units.length * practical_range_factor(self.maps.family, self.maps.shape)
        azimuth = (90 - np.degrees(np.arctan2(across, along)) / 2) % 180
        sill, reach = variance * np.exp(2 * spread), unit * np.exp(scale + stretch / 2)
        noise = sill * np.exp(nugget) + variance * self.maps.least_nugget
        return np.array([sill, reach, np.exp(-stretch), azimuth, noise])
