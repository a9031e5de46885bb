"""The terms of a linear model for the mean: a polynomial in the coordinates, and covariates."""

from __future__ import annotations

from itertools import combinations_with_replacement

import numpy as np

from ..support.arrays import Array, diameter
from ..support.errors import require_choice
from ..support.language import tr
from .encoding import Encoder
from .method import Note
from .samples import Locations, Samples

TRENDS = ("none", "linear", "quadratic")

# The least spread that a term must add to those before it. A coordinate term is measured
# against the extent, so that a trend is never fitted across a transect.
_LEAST_SPREAD = {0: 0.0, 1: 2e-3, 2: 2e-5}
_LEAST_COVARIATE_SPREAD = 1e-6


def monomials(dimensions: int, degree: int) -> list[tuple[int, ...]]:
    """The axes multiplied in each term of a polynomial, the constant first."""
    return [
        axes
        for order in range(degree + 1)
        for axes in combinations_with_replacement(range(dimensions), order)
    ]


def polynomial(points: Array, terms: list[tuple[int, ...]]) -> Array:
    """A column for each term."""
    design = np.ones((len(points), len(terms)))
    for column, axes in zip(design.T, terms):
        for axis in axes:
            column *= points[:, axis]
    return design


class Drift:
    """The terms that the samples can tell apart. The others are dropped and named in `notes`."""

    def __init__(self, samples: Samples, trend: str = "none") -> None:
        require_choice("trend", trend, TRENDS)
        self.centre = samples.plan.mean(axis=0)
        self.scale = diameter(samples.plan) or 1.0
        self._terms = monomials(len(self.centre), TRENDS.index(trend))
        self._encoder = Encoder(samples)
        names = ["·".join(_axis_name(a) for a in axes) or "1" for axes in self._terms]
        names += self._encoder.names
        floors = [_LEAST_SPREAD[len(axes)] for axes in self._terms]
        floors += [_LEAST_COVARIATE_SPREAD] * len(self._encoder.names)
        # Two degrees of freedom are left for the variogram, but a plane is never cut in half.
        plane = sum(len(axes) < 2 for axes in self._terms)
        most = max(len(samples) - 2, plane)
        if most < len(self._terms):
            floors[plane : len(self._terms)] = [np.inf] * (len(self._terms) - plane)
        self._kept = _independent(self._all_terms(samples.locations), floors, most)
        self.names = [names[index] for index in self._kept]
        expected = self._last_classes(samples)
        dropped = [n for i, n in enumerate(names) if i not in self._kept and i not in expected]
        self.notes: tuple[Note, ...] = ()
        if dropped:
            text = tr(
                "Dropped from the trend: {names}. At the samples, each is constant, repeats "
                "earlier terms (collinear), or is one term more than they can support.",
                names=", ".join(dropped),
            )
            self.notes = (Note(text, warning=True),)

    def _last_classes(self, samples: Samples) -> set[int]:
        """The last class of each categorical covariate, which the constant always absorbs."""
        last = {source: column for column, source in enumerate(self._encoder.sources)}
        return {
            len(self._terms) + column
            for source, column in last.items()
            if samples.columns[source].categorical and self._encoder.sources.count(source) > 1
        }

    def _all_terms(self, locations: Locations) -> Array:
        if len(self._terms) == 1 and not self._encoder.names:
            return np.ones((len(locations), 1))
        scaled = (locations.coordinates[:, : len(self.centre)] - self.centre) / self.scale
        design = polynomial(scaled, self._terms)
        if locations.cells is not None:
            # A cell's mean of a product of coordinates is its central value plus their covariance.
            edges = locations.cells / self.scale
            for column, axes in zip(design.T, self._terms):
                if len(axes) == 2:
                    column += (edges[:, :, axes[0]] * edges[:, :, axes[1]]).sum(axis=1) / 12
        return np.hstack([design, self._encoder.encode(locations.covariates, len(locations))])

    def design(self, locations: Locations) -> Array:
        """A row for each location and a column for each kept term, the constant first."""
        terms = self._all_terms(locations)
        return terms if len(self._kept) == terms.shape[1] else terms[:, self._kept]


def design_for_fit(samples: Samples, design: Array | None) -> Array:
    """The terms around which a covariance is fitted.

    That is the constant alone if there are none, or so many that they would leave no residuals.
    """
    if design is None or design.shape[1] >= len(samples):
        return np.ones((len(samples), 1))
    return design


def least_squares_residuals(design: Array, values: Array) -> Array:
    """The values less their ordinary least-squares fit. The first column must be the constant."""
    centred = values - values.mean()
    return centred - design @ np.linalg.lstsq(design, centred, rcond=None)[0]


def _axis_name(axis: int) -> str:
    return "xyz"[axis] if axis < 3 else f"x{axis + 1}"


def _independent(design: Array, floors: list[float], most: int) -> list[int]:
    """Gram-Schmidt in the given order, until `most` columns are kept."""
    count = len(design)
    kept: list[int] = []
    basis = np.empty((design.shape[1], count))
    for index, floor in enumerate(floors):
        column, earlier = design[:, index], basis[: len(kept)]
        for _ in range(2):
            column = column - (earlier @ column) @ earlier
        norm = np.linalg.norm(column)
        if norm > floor * np.sqrt(count) and len(kept) < most:
            basis[len(kept)] = column / norm
            kept.append(index)
    return kept
