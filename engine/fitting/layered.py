"""A variogram for layered ground: each structure has its own horizontal and vertical range."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..core.columns import Columns
from ..core.drift import least_squares_residuals
from ..core.samples import Samples
from ..covariance.intervals import COARSE, Intervals
from ..covariance.model import Structure, Variogram
from ..support.arrays import Array, diameter
from ..support.progress import checkpoint
from .likelihood import Likelihood
from .search import Anchored, climb
from .units import only_rounding

#: The log likelihood that a further structure, another family or a direction must gain.
_GAIN, _FAMILY_GAIN = 5.0, 2.0
_MOST_STRUCTURES, _TOLERANCE, _STEP = 3, 0.1, 1e-6


class _Layers(Anchored):
    """The logarithms of the nugget, and of each structure's sill and two scales.

    If `turned`, two more give all a horizontal anisotropy.
    """

    def __init__(self, start: Array, family: str, turned: bool, stretch: float) -> None:
        super().__init__(start)
        self.family, self.turned, self._stretch = family, turned, stretch

    def model(self, vector: Array, stretch: float = 1.0) -> Variogram:
        """For levels that are multiplied by `stretch`."""
        lean = complex(*vector[-2:]) if self.turned else 0j
        azimuth, long = math.degrees(np.angle(lean)) / 2 % 180, math.exp(abs(lean))
        sizes = np.exp(vector[: len(vector) - 2 * self.turned])
        structures = [
            Structure(
                self.family,
                sill,
                long * across,
                azimuth,
                long**-2,
                vertical=stretch * down / (long * across),
            )
            for sill, across, down in sizes[1:].reshape(-1, 3).tolist()
        ]
        return Variogram(float(sizes[0]), tuple(structures))

    def covariance(self, vector: Array, points: Array) -> Intervals:
        return Intervals(self.model(vector, self._stretch), points, COARSE)

    def jacobian(self, vector: Array, points: Array) -> Array:
        def parameters(at: Array) -> Array:
            return self.covariance(at, points).of_points.parameters()

        steps = _STEP * np.eye(len(vector))
        return np.array([parameters(vector + s) - parameters(vector - s) for s in steps]) / (
            2 * _STEP
        )


class _Choice:
    """Holds the best form so far. Levels are stretched, so that blocks span several holes."""

    def __init__(self, samples: Samples, design: Array, columns: Columns) -> None:
        self._stretch = columns.stretch() / 3
        scale = np.array([1, 1, self._stretch, self._stretch])
        self._likelihood = Likelihood(
            replace(samples, coordinates=samples.coordinates * scale), design, blocks_per_level=12
        )
        self.form, self.vector, self._score = (
            _Layers(np.zeros(1), "", False, 1.0),
            np.zeros(1),
            -math.inf,
        )

    def consider(self, start: Array, family: str, turned: bool = False, gain: float = 0.0) -> bool:
        """Whether it took the lead by `gain`."""
        form, bar = _Layers(start, family, turned, self._stretch), self._score + gain
        peak = climb(self._likelihood, form, start, _TOLERANCE, bar)
        if peak.score > bar:
            self.form, self.vector, self._score = form, peak.vector, peak.score
        return peak.score > bar


def fit_layered(
    samples: Samples, design: Array, columns: Columns, family: str, anisotropy: bool
) -> Variogram:
    """For x, y, z and thickness, by restricted likelihood. The layers are taken to lie level."""
    residuals = least_squares_residuals(design, samples.values)
    if only_rounding(residuals, samples.values):
        return Variogram()
    choice, variance = _Choice(samples.with_values(residuals), design, columns), residuals.var()
    (across, along), first = columns.steps(), "exponential" if family == "auto" else family
    wide, deep = diameter(columns.plan) or 1.0, float(np.ptp(columns.levels)) or 1.0
    middle = math.sqrt(across * wide / 3), math.sqrt(along * deep)
    choice.consider(np.log([0.15 * variance, 0.85 * variance, *middle]), first)
    checkpoint(0.2)
    if family == "auto":
        start = choice.vector - [0, 0, 0.8, 0.8]
        choice.consider(start, "matern", gain=_FAMILY_GAIN)
    # What a further structure may be: a hole's own level, regional ground, or thin beds.
    further = [(across / 3, deep), (wide / 3, deep), (wide / 3, along)]
    for done, scales in enumerate(further):
        checkpoint(0.3 + 0.2 * done)
        if len(choice.vector) < 3 * _MOST_STRUCTURES:
            start = np.r_[choice.vector, np.log([0.15 * variance, *scales])]
            choice.consider(start, choice.form.family, gain=_GAIN)
    if anisotropy and len(columns) >= 20:
        choice.consider(np.r_[choice.vector, 0.01, 0.0], choice.form.family, True, _GAIN)
    return choice.form.model(choice.vector)
