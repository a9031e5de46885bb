"""Kriging in three dimensions, from boreholes and soil profiles."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..core.columns import Columns
from ..core.distributions import Prediction
from ..core.drift import Drift, least_squares_residuals, monomials, polynomial
from ..core.method import Fitted, Method
from ..core.samples import Covariate, Locations, Samples
from ..covariance import Variogram, parse_variogram
from ..covariance.families import FAMILIES
from ..covariance.intervals import Intervals, nodes_of
from ..fitting.advice import few_samples_notes
from ..fitting.layered import fit_layered
from ..kriging import FittedKriging
from ..kriging.by_column import ByColumn, column_neighbourhood, without_columns
from ..kriging.choice import check_search, choose_neighbourhood
from ..kriging.fitted import Search
from ..support.arrays import Array, diameter
from ..support.errors import KrigboxError, require_choice
from ..support.language import tr

DEPTH_TRENDS = ("auto", "none", "depth", "linear", "quadratic")
MODELS = ("auto", *(name for name, family in FAMILIES.items() if family.has_sill))
#: The curve with depth has a straight piece for so many samples, and at most so many pieces.
_PER_PIECE, _MOST_PIECES = 25, 5
#: It is used if it explains this share of the variance, and this many times what chance would.
_LEAST_SHARE, _LEAST_RATIO = 0.03, 4.0


@dataclass(frozen=True)
class Kriging3D(Method):
    """Coordinates are x, y and z; or x, y, the z of an interval's middle, and its thickness.

    z may be in a unit of its own. The samples' `domains` number their holes, which by default are
    their places in plan. `variogram` is fitted when None, in the family `model`. The `depth` trend
    is a curve in z, which `auto` takes if the variogram is fitted and the samples show one.
    """

    variogram: Variogram | str | None = None
    trend: str = "auto"
    neighbours: int | None = None
    model: str = "auto"
    anisotropy: bool = True

    def __post_init__(self) -> None:
        require_choice("trend", self.trend, DEPTH_TRENDS)
        require_choice("variogram model", self.model, MODELS)

    @property
    def has_leave_one_out(self) -> bool:
        return True

    def _fit(self, samples: Samples) -> FittedKriging3D:
        if samples.coordinates.shape[1] not in (3, 4) or (samples.coordinates[:, 3:] < 0).any():
            raise KrigboxError(tr("Give x, y and z, and any thickness as a fourth coordinate."))
        check_search(len(samples), self.neighbours, None)
        return FittedKriging3D(self, samples.without_covariates())


def _with_thickness(points: Array) -> Array:
    return np.pad(points, ((0, 0), (0, 4 - points.shape[1])))


class _Trend:
    """Its terms, each averaged over a sample's interval."""

    def __init__(self, kind: str, points: Array) -> None:
        self._centre, self._terms = points[:, :3].mean(axis=0), []
        self._scale = np.array([*[diameter(points[:, :2]) or 1.0] * 2, np.ptp(points[:, 2]) or 1.0])
        self._knots, names = np.empty(0), []
        if kind == "depth":
            pieces = int(np.clip(len(points) // _PER_PIECE, 1, _MOST_PIECES))
            ranks = np.linspace(0, len(points) - 1, pieces + 1).astype(int)
            self._knots = np.unique(np.sort(points[:, 2])[ranks])
            self._knots[[0, -1]] = nodes_of(points)[:, 2].min(), nodes_of(points)[:, 2].max()
            names = [f"z {a:.4g} – {b:.4g}" for a, b in zip(self._knots, self._knots[1:])]
        elif kind != "none":
            self._terms = monomials(3, 1 + (kind == "quadratic"))[1:]
            names = ["·".join("xyz"[axis] for axis in axes) for axes in self._terms]
        self.columns = tuple(map(Covariate, names))

    def at(self, points: Array) -> Array | None:
        if not self.columns:
            return None
        nodes = nodes_of(points)
        ramps = np.clip(nodes[:, 2:], self._knots[:-1], self._knots[1:])
        terms = np.hstack([ramps, polynomial((nodes - self._centre) / self._scale, self._terms)])
        return terms.reshape(len(points), -1, len(self.columns)).mean(axis=1)


def _follows_depth(points: Array, values: Array) -> bool:
    terms = _Trend("depth", points).at(points)
    if terms is None or not np.ptp(values) or len(values) < 10:
        return False
    left = least_squares_residuals(np.c_[np.ones(len(values)), terms - terms.mean(axis=0)], values)
    return bool(
        1 - left.var() / values.var()
        > max(_LEAST_SHARE, _LEAST_RATIO * terms.shape[1] / len(values))
    )


class FittedKriging3D(Fitted):
    """`trend_kind` is the trend that is used. A sample is left out with its whole hole."""

    def __init__(self, method: Kriging3D, samples: Samples) -> None:
        self.samples, self.columns, given = samples, Columns(samples, 2), method.variogram
        points, self.trend_kind = _with_thickness(samples.coordinates), method.trend
        if method.trend == "auto":
            self.trend_kind = (
                "depth" if not given and _follows_depth(points, samples.values) else "none"
            )
        self._trend = _Trend(self.trend_kind, points)
        solid = replace(
            samples,
            coordinates=points,
            covariates=self._trend.at(points),
            columns=self._trend.columns,
        )
        drift = Drift(solid)
        given = parse_variogram(given) if isinstance(given, str) else given
        self.variogram = given or fit_layered(
            solid, drift.design(solid.locations), self.columns, method.model, method.anisotropy
        )
        model = Intervals(self.variogram, points) if self.variogram.sill else self.variogram
        self.kriging = FittedKriging(solid, model, drift, self._search(method.neighbours))
        leans = isinstance(self.kriging.neighbourhood, ByColumn) and self.trend_kind != "none"
        self.estimated, self.own_notes = not given or leans, self.kriging.notes
        if not given:
            self.own_notes += few_samples_notes(len(samples))

    def _search(self, neighbours: int | None) -> Search:
        if neighbours and self.columns.sizes.max() == 1:  # without holes, as in gstat
            return partial(choose_neighbourhood, neighbours=neighbours, radius=None)
        return partial(column_neighbourhood, self.columns, neighbours)

    def _predict(self, locations: Locations) -> Prediction:
        points = _with_thickness(locations.coordinates)
        return self.kriging.predict(Locations(points, self._trend.at(points)))

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        return without_columns(self.kriging, self.columns, indices, folds)
