"""A variogram model: a nugget plus any number of structures."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..support.arrays import Array
from ..support.errors import KrigboxError, require_choice
from ..support.language import tr
from .families import FAMILIES, practical_range_factor

_SMOOTHEST = 50.0


@dataclass(frozen=True)
class Structure:
    """One term of a variogram, in gstat's conventions.

    `scale` holds along the azimuth, in degrees clockwise from north, and `ratio` times it across.
    A zonal structure varies across the azimuth only. `shape` is the Matérn smoothness or the
    power exponent. In three dimensions `dip` and `rake` are gstat's second and third angles, and
    `vertical` times the scale holds along the third axis.
    """

    family: str
    sill: float
    scale: float
    azimuth: float = 0.0
    ratio: float = 1.0
    shape: float | None = None
    zonal: bool = False
    dip: float = 0.0
    rake: float = 0.0
    vertical: float = 1.0

    def __post_init__(self) -> None:
        require_choice("variogram model", self.family, FAMILIES)
        family = FAMILIES[self.family]
        if family.shape_name and self.shape is None:
            object.__setattr__(self, "shape", family.default_shape)
        problem = self._problem()
        if problem:
            raise KrigboxError(problem)

    def _problem(self) -> str | None:
        if not 0 <= self.sill < math.inf:
            return tr("A partial sill must be zero or more.")
        if not 1e-100 < self.scale < 1e100:
            return tr("A scale or range must be a distance above zero.")
        if not 1e-9 <= self.ratio <= 1:
            return tr("The ratio is the short axis over the long one: above 0 and at most 1.")
        if not math.isfinite(self.azimuth + self.dip + self.rake):
            return tr("The azimuth, dip and rake must be numbers of degrees.")
        if not 1e-12 <= self.vertical <= 1e12:
            return tr("The vertical ratio must be above 0.")
        if self.family == "power" and not 0 < self.form < 2:
            return tr("The exponent of a power model must lie between 0 and 2, exclusive.")
        if self.family == "matern" and not 0.05 <= self.form <= _SMOOTHEST:
            return tr("The smoothness must lie between 0.05 and 50. Beyond that, use gaussian.")
        return None

    @property
    def form(self) -> float:
        """The shape, or 0 for a family without one."""
        return self.shape or 0.0

    @property
    def practical_range(self) -> float:
        """The distance along the azimuth at which it reaches its sill, or 95% of it."""
        return self.scale * practical_range_factor(self.family, self.form)

    @property
    def isotropic(self) -> bool:
        """Whether it is the same in every direction."""
        return self.ratio == 1 and not self.zonal and not self.solid

    @property
    def solid(self) -> bool:
        """Whether it says something of a third dimension."""
        return bool(self.dip or self.rake or self.vertical != 1)

    def metric(self, dimensions: int) -> Array:
        """The matrix that turns a row of coordinates into units of this structure's scale."""
        matrix = np.eye(dimensions)
        if self.solid:
            whole = self._solid_metric()[:dimensions]
            matrix[:3, :3] = whole if dimensions > 2 else np.linalg.cholesky(whole @ whole.T)
            return matrix / self.scale
        if not self.isotropic and dimensions >= 2:
            sine, cosine = (
                math.sin(math.radians(self.azimuth)),
                math.cos(math.radians(self.azimuth)),
            )
            matrix[:2, 0] = (0.0, 0.0) if self.zonal else (sine, cosine)
            matrix[:2, 1] = cosine / self.ratio, -sine / self.ratio
        return matrix / self.scale

    def _solid_metric(self) -> Array:
        """A column for each of the ellipsoid's axes, as in GSLIB."""
        azimuth, dip, rake = np.radians([self.azimuth, self.dip, self.rake])
        level, up = np.array([np.sin(azimuth), np.cos(azimuth), 0.0]), np.eye(3)[2]
        along, left = np.cos(dip) * level + np.sin(dip) * up, np.cross(up, level)
        normal = np.cross(along, left)
        across = np.cos(rake) * left + np.sin(rake) * normal
        axes = (
            along * (not self.zonal),
            across / self.ratio,
            np.cross(along, across) / self.vertical,
        )
        return np.column_stack(axes)

    def correlation(self, squared: Array) -> Array:
        """The correlation at squared distances in its metric, which it may overwrite."""
        return FAMILIES[self.family].correlation(squared, self.form)

    def semivariance(self, lags: Array) -> Array:
        """Its part of the variogram at lag vectors along the last axis."""
        squared = ((lags @ self.metric(lags.shape[-1])) ** 2).sum(axis=-1)
        return self.sill * (1 - self.correlation(squared))


@dataclass(frozen=True)
class Variogram:
    """A nugget and a sum of structures."""

    nugget: float = 0.0
    structures: tuple[Structure, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "structures", tuple(self.structures))
        if not 0 <= self.nugget < math.inf:
            raise KrigboxError(tr("The nugget must be zero or more."))

    @property
    def sill(self) -> float:
        """The nugget plus all partial sills."""
        return self.nugget + sum(structure.sill for structure in self.structures)

    @property
    def has_sill(self) -> bool:
        """Whether it levels off, so that the variable has a mean and a variance."""
        return all(FAMILIES[structure.family].has_sill for structure in self.structures)

    @property
    def isotropic(self) -> bool:
        """Whether it is the same in every direction."""
        return all(structure.isotropic for structure in self.structures)

    def semivariance(self, lags: Array) -> Array:
        """The variogram at lag vectors along the last axis."""
        lags = np.asarray(lags, dtype=float)
        total = self.nugget * (lags != 0).any(axis=-1)
        for structure in self.structures:
            total = total + structure.semivariance(lags)
        return total

    def along(self, azimuth: float, distances: Array) -> Array:
        """The variogram at distances in one direction on the map."""
        angle = math.radians(azimuth)
        return self.semivariance(np.outer(distances, [math.sin(angle), math.cos(angle)]))

    def rescaled(self, distance: float, variance: float) -> Variogram:
        """The same model with distances and variances multiplied by the given factors."""
        structures = [
            replace(s, sill=s.sill * variance, scale=s.scale * distance) for s in self.structures
        ]
        return Variogram(self.nugget * variance, tuple(structures))
