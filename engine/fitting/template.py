"""A variogram with blanks, and the vector of free parameters that fills them.

Fitting works in units where the samples' diameter and standard deviation are 1.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..covariance.families import FAMILIES, practical_range_factor
from ..covariance.model import Structure, Variogram
from ..covariance.stationary import Stationary
from ..support.arrays import Array
from .search import Form

_VARIANCES = (math.log(1e-7), math.log(1e4))
_RANGES = (math.log(1e-6), math.log(30.0))
_STRETCH = math.log(20.0)
_STEP = 1e-6


def fitting_covariance(variogram: Variogram, points: Array, shapes: bool = False) -> Stationary:
    """A large offset leaves a power model's conditional densities at their intrinsic limit."""
    return Stationary(variogram, points, 100.0, shapes)


@dataclass(frozen=True)
class Term:
    """One structure. None marks what is fitted; `practical_range` holds along the azimuth.

    With `per_axis`, the ratio may exceed 1 and has wide bounds: the azimuth is then just an axis.
    """

    family: str
    sill: float | None = None
    practical_range: float | None = None
    azimuth: float | None = 0.0
    ratio: float | None = 1.0
    shape: float | None = None
    per_axis: bool = False

    @property
    def free_shape(self) -> bool:
        """Whether it has a smoothness or exponent to fit."""
        return self.shape is None and FAMILIES[self.family].shape_name is not None

    def bounds(self) -> dict[str, tuple[float, float]]:
        """The free parameters, with their limits. Sizes are logarithms."""
        free = {}
        if self.sill is None:
            free["sill"] = _VARIANCES
        if self.practical_range is None and self.family != "power":
            free["range"] = (_RANGES[0], math.log(1e4)) if self.per_axis else _RANGES
        if self.azimuth is None and self.ratio is None:
            # The stretch as a vector at twice the azimuth, which is smooth through isotropy.
            free["north"] = free["diagonal"] = (-_STRETCH, _STRETCH)
        elif self.ratio is None:
            free["stretch"] = (-9.0, 9.0) if self.per_axis else (0.0, 1.5 * _STRETCH)
        elif self.azimuth is None:
            free["angle"] = (-10.0, 10.0)
        if self.free_shape:
            low, high = FAMILIES[self.family].shape_bounds
            free["shape"] = (math.log(low), math.log(high))
        return free

    def encode(self, like: Structure) -> dict[str, float]:
        """The parameters that come closest to a structure, which may be of another family."""
        stretch, angle = -math.log(like.ratio), math.radians(like.azimuth)
        shape = like.form if like.family == self.family else FAMILIES[self.family].default_shape
        return {
            "sill": math.log(max(like.sill, 1e-300)),
            "range": math.log(like.practical_range) - stretch / 2,
            "north": stretch * math.cos(2 * angle),
            "diagonal": stretch * math.sin(2 * angle),
            "stretch": stretch * math.cos(2 * (angle - math.radians(self.azimuth or 0.0))),
            "angle": angle,
            "shape": math.log(shape or 1.0),
        }

    def decode(self, free: dict[str, float]) -> Structure:
        """The structure at the given parameters. A sill that is neither free nor fixed is 1."""
        azimuth = math.degrees(free.get("angle", 0.0)) if self.azimuth is None else self.azimuth
        ratio = self.ratio or math.exp(-free.get("stretch", 0.0))
        if "north" in free:
            azimuth = math.degrees(math.atan2(free["diagonal"], free["north"])) / 2
            ratio = math.exp(-math.hypot(free["north"], free["diagonal"]))
        reach = self.practical_range or math.exp(free.get("range", 0.0)) / math.sqrt(ratio)
        if ratio > 1:
            azimuth, reach, ratio = azimuth + 90, reach * ratio, 1 / ratio
        shape = math.exp(free["shape"]) if self.free_shape else self.shape
        return Structure(
            self.family,
            math.exp(free.get("sill", 0.0)) if self.sill is None else self.sill,
            reach / practical_range_factor(self.family, shape or 0.0),
            azimuth if azimuth == self.azimuth else azimuth % 180,
            ratio,
            shape,
        )


class Template(Form):
    """A nugget and terms. With `profile`, variances are relative to the first term's sill."""

    def __init__(self, nugget: float | None, terms: list[Term], may_profile: bool) -> None:
        self.nugget, self.terms = nugget, terms
        self.profile = may_profile and not nugget and all(t.sill is None for t in terms)
        self.slots = {
            (index, name): limits
            for index, term in enumerate(terms)
            for name, limits in term.bounds().items()
            if not (self.profile and (index, name) == (0, "sill"))
        }
        if nugget is None:
            self.slots[-1, "nugget"] = _VARIANCES
        self.bounds = list(self.slots.values())

    def covariance(self, vector: Array, points: Array) -> Stationary:
        shapes = any(term.free_shape for term in self.terms)
        return fitting_covariance(self.decode(vector), points, shapes)

    def jacobian(self, vector: Array, points: Array) -> Array:
        """By differences, which need no data and so are cheap."""

        def natural(at: Array) -> Array:
            return Stationary(self.decode(at), points[:1]).parameters()

        here = natural(vector)
        rows = [natural(vector + step) - here for step in _STEP * np.eye(len(vector))]
        return np.reshape(rows, (len(vector), len(here))) / _STEP

    def encode(self, like: Variogram) -> Array:
        """The parameter vector closest to a variogram with as many structures."""
        if self.profile:
            like = like.rescaled(1.0, 1 / max(like.structures[0].sill, 1e-300))
        # A nugget at its floor has no gradient to climb back by.
        found = {-1: {"nugget": math.log(max(like.nugget, 1e-4 * like.sill, 1e-300))}}
        found.update(enumerate(t.encode(s) for t, s in zip(self.terms, like.structures)))
        return np.array([np.clip(found[i][n], *limits) for (i, n), limits in self.slots.items()])

    def decode(self, vector: Array) -> Variogram:
        """The variogram at a parameter vector."""
        free: list[dict[str, float]] = [{} for _ in range(len(self.terms) + 1)]
        for (index, name), value in zip(self.slots, vector.tolist()):
            free[index][name] = value
        nugget = math.exp(free[-1]["nugget"]) if self.nugget is None else self.nugget
        return Variogram(nugget, tuple(t.decode(own) for t, own in zip(self.terms, free)))

    def penalty(self, vector: Array) -> tuple[float, Array]:
        """Weak priors as a loss, and its gradient. A `per_axis` term has none.

        Log anisotropy ratios shrink towards zero with a standard deviation of 1. A range is free
        up to the samples' diameter; beyond it the likelihood is nearly flat, and would let the
        sill run to absurd values.
        """
        names = np.array(
            ["" if i >= 0 and self.terms[i].per_axis else name for i, name in self.slots], dtype=str
        )
        excess = np.where(names == "range", np.maximum(vector, 0.0), vector)
        weights = 0.5 * np.isin(names, ["north", "diagonal", "stretch"]) + (names == "range")
        return float(weights @ excess**2), 2 * weights * excess
