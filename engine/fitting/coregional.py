"""Fitting a coregionalization by likelihood. Each matrix of sills is L Lᵀ, and so always valid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.samples import Samples
from ..covariance.base import Slopes
from ..covariance.coregional import Coregional, Coregionalization, coincide
from ..covariance.model import Structure, Variogram
from ..support.arrays import Array, diameter, groups, shuffled, spacing, tiles
from ..support.linear import diagonals, inner, product, transposed
from .likelihood import Likelihood
from .search import Form, climb

#: More values than the first are fitted in sets of the second: compact ones, and a few spread out.
_EXACT, _SET, _MOST_COMPACT, _SPREAD = 450, 220, 16, 3
#: Keeps nearly equal variables solvable, as a share of their variance.
_LEAST_NUGGET = 1e-4
_STEP = 1e-5


class _Sloped(Coregional):
    """Its slopes are by every matrix of sills, and then by the logarithm of every scale."""

    def differentiated(self, points: Array) -> tuple[Array, Slopes]:
        places, sills, kinds = points[..., :-1], self.model.sills, self.kinds(points)
        pairs = sills.shape[1] * kinds[..., None] + kinds[..., None, :]
        shapes = [1.0 * coincide(places, places), *(one.among(places) for one in self.bases)]
        parts = [matrix.take(pairs) for matrix in sills]
        members = np.eye(sills.shape[1])[kinds]
        longer = _stretched(self.model, np.full(len(self.bases), _STEP))

        def slopes(pull: Array) -> Array:
            by_sills = [
                product(transposed(members), product(pull * one, members)).sum(axis=0)
                for one in shapes
            ]
            moved = Coregional(longer, places.shape[-1], 1.0).bases
            by_scales = [
                inner(pull * part, basis.among(places) - shape) / _STEP
                for basis, shape, part in zip(moved, shapes[1:], parts[1:])
            ]
            return np.r_[np.ravel(by_sills), by_scales]

        return np.sum([part * shape for part, shape in zip(parts, shapes)], axis=0), slopes


def _stretched(model: Coregionalization, logs: Array) -> Coregionalization:
    factors = np.exp(logs).tolist()
    return replace(
        model,
        structures=tuple(replace(s, scale=s.scale * f) for s, f in zip(model.structures, factors)),
    )


class _Factors(Form):
    """The lower triangle of each L, and then the logarithm of a factor on each scale."""

    def __init__(self, start: Coregionalization, step: float, weight: float) -> None:
        self._start, self._step, self._weight = start, step, weight
        self._lower = np.broadcast_to(np.tri(len(start.names), dtype=bool), start.sills.shape)
        self._count = int(self._lower.sum())
        self.bounds = [(-8.0, 8.0)] * self._count + [(-3.0, 2.0)] * len(start.structures)
        self.first = np.r_[
            np.linalg.cholesky(start.sills)[self._lower], np.zeros(len(start.structures))
        ]

    def _factors(self, vector: Array) -> Array:
        factors = np.zeros(self._lower.shape)
        factors[self._lower] = vector[: self._count]
        return factors

    def model(self, vector: Array) -> Coregionalization:
        factors = self._factors(vector)
        sills: Array = factors @ transposed(factors)
        diagonals(sills)[0] += _LEAST_NUGGET
        sills = (sills + transposed(sills)) / 2
        return _stretched(replace(self._start, sills=sills), vector[self._count :])

    def covariance(self, vector: Array, points: Array) -> Coregional:
        return _Sloped(self.model(vector), points.shape[1] - 1, self._step)

    def jacobian(self, vector: Array, points: Array) -> Array:
        factors, scales = self._factors(vector), len(self._start.structures)
        rows = np.zeros((len(vector), factors.size + scales))
        for row, (term, i, j) in zip(rows, np.argwhere(self._lower)):
            change = row[: factors.size].reshape(factors.shape)[term]
            change[i] += factors[term, :, j]
            change[:, i] += factors[term, :, j]
        rows[self._count :, factors.size :] = np.eye(scales)
        return rows

    def penalty(self, vector: Array) -> tuple[float, Array]:
        """Every parameter is standard normal beforehand, which tames those that the data leave
        free.
        """
        return self._weight * float(vector @ vector) / 2, self._weight * vector


def _sets(places: Array, primary: Array) -> list[Array]:
    """The rows of each set. All values at a place stay together, and the primary's come first."""
    if len(places) <= _EXACT:
        return [np.arange(len(places))]
    sites, site = np.unique(places, axis=0, return_inverse=True)
    rows, size = groups(site.ravel()), max(_SET * len(sites) // len(places), 8)
    held = np.bincount(site.ravel(), primary)
    compact = sorted(tiles(sites, size), key=lambda tile: -held[tile].mean())
    chosen = (
        compact[:_MOST_COMPACT] if not held.all() else compact[:: -(-len(compact) // _MOST_COMPACT)]
    )
    for seed in range(_SPREAD):
        order = shuffled(sites, seed)
        chosen.append(order[np.argsort(-held[order], kind="stable")][:size])
    return [np.concatenate([rows[one] for one in some])[: 2 * _SET] for some in chosen]


def _start(
    names: Sequence[str], primary: Variogram, places: Array, primary_places: Array
) -> Coregionalization:
    """Unrelated variables on the primary's structures, and one more if it has fewer than two."""
    structures = [replace(one, sill=1.0) for one in primary.structures]
    reach = structures[0].practical_range if structures else 0.0
    if len(structures) < 2:
        short = reach > max(diameter(places) / 6, 6 * spacing(primary_places))
        structures.append(
            Structure(
                "exponential",
                1.0,
                min(reach, diameter(places)) / 15 if short else diameter(places) / 9,
            )
        )
    own = np.array([primary.nugget, *(one.sill for one in primary.structures), 0.0])[
        : len(structures) + 1
    ]
    shares = 0.6 * own / max(own.sum(), 1e-9) + 0.4 / len(own)
    return Coregionalization(
        tuple(names), tuple(structures), shares[:, None, None] * np.eye(len(names))
    )


def fit_coregionalization(
    stacked: Samples, names: Sequence[str], step: float, primary: Variogram
) -> Coregionalization:
    """For standardized variables, numbered as `Coregional` wants.

    `primary` is the first one's own model. The scales of its structures are fitted again.
    """
    places, kinds = stacked.coordinates[:, :-1], np.rint(stacked.coordinates[:, -1] / step)
    start = _start(names, primary, places, places[kinds == 0])
    sets = _sets(places, kinds == 0)
    design = 1.0 * (kinds[:, None] == np.arange(len(names)))
    likelihood = Likelihood(stacked, design, exact_up_to=2 * _EXACT, subsets=sets)
    form = _Factors(start, step, 1 / len(sets))
    return form.model(climb(likelihood, form, form.first, 0.02 / len(sets)).vector)
