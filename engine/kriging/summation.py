"""Σ αⱼ k(x - xⱼ) over all samples of the plane, in a time that grows only with their number.

With kᵣ the kernel made smooth inside a radius r, and radii that shrink from level to level,

    k = k₀ + (k₁ - k₀) + … + (k - kₗ)

The first term is smooth and goes on one sheet. Each difference ends at the radius before it, and
goes on tiles, but only for samples in a crowd. The last is summed pair by pair. All of it depends
on the samples alone. See Skeel, Tezcan and Hardy (2002) for this multilevel summation.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Callable, NamedTuple

import numpy as np

from ..covariance import Structure, Variogram
from ..support.arrays import Array, search_tree, slices
from ..support.linear import product
from ..support.packages import sparse
from ..support.parallel import quiet_map
from ..support.progress import checkpoint
from .lattices import Kernel, Lattice, Sheet, Tiles, cell_keys

#: The ratio of one level's radius to the next, and the most levels.
_STEP, _DEEPEST = 4, 10
#: A tile pays if it saves this many pairs for each node of its window.
_PAIRS_PER_NODE = 2.0
_MOST_NODES = 2_500_000
#: The outermost sheet reaches this many diameters from the samples. Farther, the sum stays level.
_FARTHEST = 1e4
_TARGETS_PER_STEP = 16_384


class Fineness(NamedTuple):
    """How much work goes into accuracy."""

    nodes_per_sample: float
    #: The radius in node spacings, and the degree in h² of the kernel inside it.
    radius: int
    degree: int


@dataclass(frozen=True)
class _Radial:
    """Structures that share a metric, as a function of squared distance in it."""

    structures: tuple[Structure, ...]
    degree: int

    def __call__(self, squared: Array) -> Array:
        first, *others = (s.sill * s.correlation(squared / s.scale**2) for s in self.structures)
        return sum(others, first)

    @property
    def reach(self) -> float:
        """Where it ends."""
        return max(s.scale if s.family == "spherical" else math.inf for s in self.structures)

    def _inside(self, radius: float, squared: Array) -> Array:
        """The polynomial through the kernel's values just outside the radius."""
        steps = 0.04 * np.arange(self.degree + 1)
        coefficients = np.linalg.solve(np.vander(steps), self(radius**2 * (1 + steps)))
        return np.polyval(coefficients, squared / radius**2 - 1)

    def smoothed(self, radius: float, squared: Array) -> Array:
        """kᵣ."""
        values, inside = self(squared), squared < radius**2
        values[inside] = self._inside(radius, squared[inside])
        return values

    def band(self, radius: float, outer: float, squared: Array) -> Array:
        """kᵣ less that of the next radius out."""
        return self.smoothed(radius, squared) - self.smoothed(outer, squared)

    def remainder(self, radius: float, squared: Array) -> Array:
        """k - kᵣ, inside the radius."""
        return self(squared) - self._inside(radius, squared)


class _Level(NamedTuple):
    """A lattice with its kernel and its samples; those that go no deeper, and their tree."""

    lattice: Lattice
    kernel: Kernel
    sources: Array
    last: Array
    tree: Any


class Summation:
    """The sum for structures that share a metric."""

    def __init__(self, structures: list[Structure], coordinates: Array, fineness: Fineness) -> None:
        dimensions, self._fineness = coordinates.shape[1], fineness
        self._kernel = _Radial(tuple(structures), fineness.degree)
        self._metric = replace(structures[0], scale=1.0).metric(dimensions) @ np.eye(dimensions, 2)
        self._origin, self._corner = coordinates[0], np.zeros(2)
        self._corner = self._mapped(coordinates).min(axis=0)
        self._points = self._mapped(coordinates)
        self._box = np.array([np.zeros(2), self._points.max(axis=0)])
        self._levels = list(self._plan())
        self._charges = np.zeros(0)
        self._sheets: list[tuple[Sheet, Array]] = []
        self._tiles: list[tuple[Lattice, Array]] = []

    def _mapped(self, coordinates: Array) -> Array:
        return product(coordinates - self._origin, self._metric) - self._corner

    def _radius(self, lattice: Lattice) -> float:
        return self._fineness.radius * lattice.spacing

    def _sheet(self, spacing: float) -> Sheet:
        """With a margin that leaves the next one out well clear of its own radius."""
        return Sheet(self._box, spacing, _STEP * (self._fineness.radius + 3), self._kernel.reach)

    def _top(self) -> Lattice:
        """A sheet; or for a kernel that ends, tiles, if the same number of nodes lie closer so."""
        nodes = min(self._fineness.nodes_per_sample * len(self._points), _MOST_NODES)
        sides, reach = self._box[1], self._kernel.reach
        spacing = max(
            math.sqrt(sides.prod() / nodes), 10 * self._fineness.radius * sides.max() / nodes
        )
        best: Lattice = self._sheet(spacing or self._kernel.structures[0].scale / 100)
        finer = min(best.spacing / 2, reach / _STEP / self._fineness.radius)
        while reach < sides.max() < 1e8 * finer and (reach / finer) ** 2 < nodes:
            tiles = Tiles(self._points, finer, math.ceil(reach / finer))
            if tiles.nodes > 8 * nodes:
                break
            best, finer = tiles, finer / 1.5
        return best

    def _plan(self) -> Iterator[_Level]:
        points, lattice, sources = self._points, self._top(), np.arange(len(self._points))
        kernel = partial(self._kernel.smoothed, self._radius(lattice))
        for depth in range(_DEEPEST + 1):
            crowded = self._crowded(points[sources], lattice.spacing) & (depth < _DEEPEST)
            last = sources[~crowded]
            yield _Level(
                lattice, kernel, sources, last, search_tree(points[last]) if len(last) else None
            )
            sources, outer = sources[crowded], self._radius(lattice)
            if not len(sources):
                return
            lattice = Tiles(points[sources], lattice.spacing / _STEP, self._fineness.radius * _STEP)
            kernel = partial(self._kernel.band, self._radius(lattice), outer)

    def _crowded(self, points: Array, spacing: float) -> Array:
        """Which lie in a tile of the next level that would save more than it costs."""
        checkpoint()
        cells, side = self._fineness.radius, Tiles.side(self._fineness.radius * _STEP)
        circles = cell_keys(np.floor(points / (math.sqrt(math.pi) * cells * spacing)))
        _, circle, crowds = np.unique(circles, return_inverse=True, return_counts=True)
        tile = np.unique(Tiles.keys(points, spacing / _STEP, side), return_inverse=True)[1]
        return np.bincount(tile, crowds[circle])[tile] > _PAIRS_PER_NODE * (2 * side) ** 2

    def _pairs(self, points: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Rows of the points, the samples near them, and what the lattices lack of each pair."""
        tree = search_tree(points)
        for level in self._levels:
            if level.tree is not None:
                radius = self._radius(level.lattice)
                near = tree.sparse_distance_matrix(level.tree, radius, output_type="ndarray")
                rest = self._kernel.remainder(radius, near["v"] ** 2)
                yield near["i"], level.last[near["j"]], rest

    def _near_matrix(self, rows: slice) -> Any:
        points = self._points[rows]
        own, others, values = map(np.concatenate, zip(*self._pairs(points)))
        order = np.argsort(own.astype(np.uint16), kind="stable")  # a radix sort, in 16 bits
        starts = np.searchsorted(own[order], np.arange(len(points) + 1))
        return sparse.csr_matrix(
            (values[order].astype(np.float32), others[order], starts),
            (len(points), len(self._points)),
        )

    def operator(self) -> Callable[[Array], Array]:
        """From the samples' charges to the sums at the samples."""
        # The near pairs add so little that single precision holds them.
        near = quiet_map(self._near_matrix, slices(len(self._points), _TARGETS_PER_STEP))
        far = [one.lattice.operator(one.kernel, self._points, one.sources) for one in self._levels]

        def apply(charges: Array) -> Array:
            total = np.concatenate([part @ charges for part in near])
            return sum((level(charges) for level in far), total)

        return apply

    def charge(self, charges: Array) -> None:
        """Fix the charges for `at`."""
        self._charges = charges
        for lattice, kernel, sources, *_ in self._levels:
            nodes = lattice.source_stencils(self._points[sources]).spread(charges[sources])
            if isinstance(lattice, Sheet):
                self._sheets = [
                    (lattice, lattice.convolution(kernel)(nodes)),
                    *self._beyond(lattice),
                ]
            else:
                self._tiles.append((lattice, lattice.convolution(kernel)(nodes)))

    def _beyond(self, sheet: Sheet) -> Iterator[tuple[Sheet, Array]]:
        """Ever coarser sheets for places off the first, each charged from the one before."""
        points, charges = self._points, self._charges
        while sheet.spacing * 20 < min(_FARTHEST * self._box.max(), 4 * self._kernel.reach):
            sheet = self._sheet(_STEP * sheet.spacing)
            nodes = sheet.source_stencils(points).spread(charges)
            yield (
                sheet,
                sheet.convolution(partial(self._kernel.smoothed, self._radius(sheet)))(nodes),
            )
            points, charges = sheet.charged(nodes)

    def at(self, coordinates: Array) -> Array:
        """The sums at any places."""
        points, total = self._mapped(coordinates), np.zeros(len(coordinates))
        left = np.arange(len(points))
        for sheet, potentials in self._sheets:
            if len(left):
                last = sheet is self._sheets[-1][0]
                rows, stencils = sheet.stencils(
                    sheet.clamped(points[left]) if last else points[left]
                )
                total[left[rows]] = stencils.gather(potentials)
                left = np.delete(left, rows)
        for tiles, potentials in self._tiles:
            rows, stencils = tiles.stencils(points)
            total[rows] += stencils.gather(potentials)
        for rows, samples, values in self._pairs(points):
            total += np.bincount(rows, values * self._charges[samples], len(points))
        return total


def summations(variogram: Variogram, coordinates: Array, fineness: Fineness) -> list[Summation]:
    """One for each metric among the structures. Those that end at their range are kept apart."""
    shared: dict[tuple[bytes, bool], list[Structure]] = {}
    for one in variogram.structures:
        if one.sill > 0:
            metric = replace(one, scale=1.0).metric(coordinates.shape[1])
            shared.setdefault((metric.tobytes(), one.family == "spherical"), []).append(one)
    return [Summation(structures, coordinates, fineness) for structures in shared.values()]
