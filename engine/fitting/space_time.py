"""The choice and fit of a model in space and time, by restricted likelihood."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Callable

import numpy as np

from ..core.columns import Columns
from ..core.samples import Samples
from ..covariance.base import Covariance, Slopes
from ..covariance.model import Structure, Variogram
from ..covariance.space_time import FORMS, Separations, SpaceTime, SpaceTimeModel
from ..support.arrays import Array, diameter
from ..support.linear import diagonals
from ..support.progress import track
from .likelihood import Likelihood
from .search import Anchored, climb
from .units import only_rounding

#: The log likelihood that each parameter, and the smoother family, must earn.
_PER_PARAMETER, _FAMILY_GAIN = 1.0, 3.0
_TOLERANCE, _STEP = 0.1, 1e-6


class _Sloped(Covariance):
    """Its slopes are differences, which share every table that a step leaves as it is."""

    def __init__(
        self, build: Callable[[Array], SpaceTimeModel], vector: Array, scale: Array
    ) -> None:
        self._here, self._scale = SpaceTime(build(vector)), scale
        self._moved = [SpaceTime(build(vector + step)) for step in _STEP * np.eye(len(vector))]

    def between(self, points: Array, others: Array) -> Array:
        return self._here.between(points / self._scale, others / self._scale)

    def differentiated(self, points: Array) -> tuple[Array, Slopes]:
        separations = Separations(points / self._scale, points / self._scale)
        matrices = separations.total(self._here.terms)
        diagonals(matrices)[:] += self._here.nugget

        def slopes(pull: Array) -> Array:
            sums = np.array([one.weighted(separations, pull) for one in (self._here, *self._moved)])
            return (sums[1:] - sums[0]) / _STEP

        return matrices, slopes


class _Named(Anchored):
    """The logarithms of the parameters that `start` names."""

    def __init__(self, form: str, family: str, start: dict[str, float], scale: Array) -> None:
        super().__init__(np.log(list(start.values())))
        self.form, self._family, self._names, self._scale = form, family, list(start), scale

    def values(self, vector: Array) -> dict[str, float]:
        return dict(zip(self._names, np.exp(vector).tolist()))

    def model(self, vector: Array) -> SpaceTimeModel:
        values, variograms = self.values(vector), {}
        for name in ("space", "time", "joint", "stations", "dates"):
            if f"{name} scale" in values:
                nugget, sill = values[f"{name} nugget"], values.get(f"{name} sill", 1.0)
                total = 1.0 if f"{name} sill" in values else nugget + sill
                structure = Structure(self._family, sill / total, values[f"{name} scale"])
                variograms[name] = Variogram(nugget / total, (structure,))
        return SpaceTimeModel(
            self.form, values["factor"], noise=values.get("noise", 0.0), **variograms
        )

    def covariance(self, vector: Array, points: Array) -> Covariance:
        return _Sloped(self.model, vector, self._scale)


def _start(form: str, columns: Columns, variance: float, added: list[str]) -> dict[str, float]:
    across, along = columns.steps()
    reach = math.sqrt(across * (diameter(columns.plan) or 1.0) / 2)
    lapse = along * min(3.0, max(np.ptp(columns.levels) / along / 2, 1.0))

    def variogram(name: str, share: float | None) -> dict[str, float]:
        own = {f"{name} scale": lapse if name in ("time", "dates") else reach}
        own[f"{name} nugget"] = 0.15 * (1.0 if share is None else share * variance)
        return own if share is None else {**own, f"{name} sill": share * variance}

    start = {"factor": reach / lapse, **variogram("joint", 0.5)}
    if form != "metric":
        share = None if form == "separable" else 0.2
        start = {**variogram("space", share), **variogram("time", share), "noise": variance / 30}
        start["factor"] = variance / 2 if share is None else 8 / variance
    for name in added:
        start.update(variogram(name, 0.15))
    return start


def fit_space_time(
    samples: Samples, columns: Columns, form: str, stations: bool, dates: bool
) -> tuple[SpaceTimeModel, dict[str, float]]:
    """The likeliest model, and each form's score. `stations` and `dates` add those parts."""
    values = samples.values - samples.values.mean()
    if only_rounding(values, samples.values):
        return SpaceTimeModel("separable", 0.0), {}
    scale = np.r_[np.ones(columns.axis), columns.stretch()]
    stretched = replace(samples, coordinates=samples.coordinates * scale, values=values)
    likelihood = Likelihood(stretched, np.ones((len(values), 1)), blocks_per_level=16)
    added, fits = ["stations"] * stations + ["dates"] * dates, {}
    for name in track(list(FORMS) if form == "auto" else [form]):
        own = _Named(name, "exponential", _start(name, columns, values.var(), added), scale)
        fits[name] = own, climb(likelihood, own, own.start, _TOLERANCE)
    scores = {name: p.score - _PER_PARAMETER * len(p.vector) for name, (_, p) in fits.items()}
    best, peak = fits[max(scores, key=scores.__getitem__)]
    start = {n: v / 2.5 if "scale" in n else v for n, v in best.values(peak.vector).items()}
    smooth, bar = _Named(best.form, "matern", start, scale), peak.score + _FAMILY_GAIN
    rival = climb(likelihood, smooth, smooth.start, _TOLERANCE, bar)
    return smooth.model(rival.vector) if rival.score > bar else best.model(peak.vector), scores
