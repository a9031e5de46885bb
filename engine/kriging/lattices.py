"""Sums of a smooth radial kernel over many sources in the plane, by FFT on a lattice.

Each source's charge is spread over 6 x 6 nodes by quintic B-splines, the nodes are convolved
with the kernel, and the result is interpolated the same way. Unlike Lagrange's polynomials, the
splines leave no kink between cells. This is the smooth mesh of Essmann et al. (1995).

A kernel takes squared distances.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Callable

import numpy as np

from ..support.arrays import Array, slices
from ..support.packages import fft, sparse
from ..support.parallel import quiet_map
from ..support.progress import checkpoint

Kernel = Callable[[Array], Array]

_POINTS, _STRIP = 6, 200_000
#: A stencil reaches this many nodes past its first, and starts this many before its point.
_OVERHANG, _LEAD = _POINTS - 1, _POINTS // 2 - 1
# Row i holds the polynomial, in a point's place within its cell, that weights node i.
_SPLINES = (
    np.array(
        [
            (1, -5, 10, -10, 5, -1),
            (26, -50, 20, 20, -20, 5),
            (66, 0, -60, 0, 30, -10),
            (26, 50, 20, -20, -20, 10),
            (1, 5, 10, 10, 5, -5),
            (0, 0, 0, 0, 0, 1),
        ]
    )
    / 120
)


class Stencils:
    """The nodes and weights of some points, on lattices that lie one after another in one array.

    `positions` are in node spacings from the first node of each point's own lattice.
    """

    def __init__(
        self, positions: Array, lattices: Array | int, shape: tuple[int, int, int]
    ) -> None:
        cells = np.floor(positions)
        self._shape, self._width = shape, shape[2]
        self._span = math.prod(shape) - _OVERHANG * self._width
        first = (lattices * shape[1] + cells[:, 0] - _LEAD) * self._width + cells[:, 1] - _LEAD
        self._down, along = positions[:, 0] - cells[:, 0], np.empty((len(first), _POINTS))
        for column, weights in zip(along.T, _weights(positions[:, 1] - cells[:, 1])):
            column[:] = weights
        columns = first.astype(np.int32)[:, None] + np.arange(_POINTS, dtype=np.int32)
        starts = np.arange(0, columns.size + 1, _POINTS, dtype=np.int32)
        self._along = sparse.csr_matrix(
            (along.ravel(), columns.ravel(), starts), (len(first), self._span)
        )

    def spread(self, charges: Array) -> Array:
        """The nodes' charges."""
        nodes = np.zeros(math.prod(self._shape))
        for row, weights in enumerate(_weights(self._down)):
            nodes[row * self._width :][: self._span] += (charges * weights) @ self._along
        return nodes.reshape(self._shape)

    def gather(self, nodes: Array) -> Array:
        """The points' values."""
        total, flat = np.zeros(len(self._down)), nodes.ravel()
        for row, weights in enumerate(_weights(self._down)):
            total += weights * (self._along @ flat[row * self._width :][: self._span])
        return total


def _weights(fractions: Array) -> Iterator[Array]:
    """Those of each node in turn."""
    for spline in _SPLINES:
        total = np.full(len(fractions), spline[-1])
        for coefficient in spline[-2::-1]:
            total *= fractions
            total += coefficient
        yield total


def _convolved(
    charges: Array, spectrum: Array, size: tuple[int, int], kept: tuple[int, int]
) -> Array:
    """The first rows and columns of a cyclic convolution, in strips that spare memory."""
    count, rows = charges.shape[:2]
    waves = np.empty((count, max(rows, kept[0]), size[1] // 2 + 1), dtype=complex)
    found = np.empty((count, *kept))

    def along(part: slice) -> None:
        waves[:, part] = fft.rfft(charges[:, part], size[1])

    def down(part: slice) -> None:
        strip = fft.fft(waves[:, :rows, part], size[0], 1)
        strip *= spectrum[:, part]
        waves[:, : kept[0], part] = fft.ifft(strip, axis=1, overwrite_x=True)[:, : kept[0]]

    def back(part: slice) -> None:
        found[:, part] = fft.irfft(waves[:, part], size[1])[..., : kept[1]]

    for step, length in ((along, rows), (down, waves.shape[2]), (back, kept[0])):
        quiet_map(step, slices(length, _STRIP // (count * max(size))))
    return found


def _spectrum(kernel: Kernel, spacing: float, size: tuple[int, int]) -> Array:
    """Real, because the kernel is even: a cosine transform of a quarter of the lags.

    It is sharpened by as much as spreading and gathering blur it.
    """
    down, along = ((spacing * np.arange(side // 2 + 1)) ** 2 for side in size)
    parts = []
    for rows in slices(len(down), 500_000 // len(along)):
        checkpoint()
        parts.append(kernel(down[rows, None] + along))
    quarter = fft.dctn(np.vstack(parts), 1)
    quarter /= np.outer(*(_blur(np.linspace(0, np.pi, side)) for side in quarter.shape)) ** 2
    return np.vstack([quarter, quarter[-2:0:-1]])


def _blur(angles: Array) -> Array:
    return (66 + 52 * np.cos(angles) + 2 * np.cos(2 * angles)) / 120


def _fast_even(least: int) -> int:
    return 2 * fft.next_fast_len(-(-least // 2), True)


class Lattice(ABC):
    """Nodes that carry the charges of some sources, and the potentials that these cause."""

    spacing: float

    @abstractmethod
    def source_stencils(self, sources: Array) -> Stencils:
        """On the charges, for the sources that it was made for."""

    @abstractmethod
    def stencils(self, points: Array) -> tuple[Array, Stencils]:
        """Which of the points it covers, and their stencils on the potentials."""

    @abstractmethod
    def convolution(self, kernel: Kernel) -> Callable[[Array], Array]:
        """From charges to potentials."""

    def operator(self, kernel: Kernel, points: Array, sources: Array) -> Callable[[Array], Array]:
        """From a charge for each point, of which only the `sources` count, to the sums at all."""
        spreading, convolve = self.source_stencils(points[sources]), self.convolution(kernel)
        rows, gathering = self.stencils(points)

        def apply(charges: Array) -> Array:
            total = np.zeros(len(charges))
            total[rows] = gathering.gather(convolve(spreading.spread(charges[sources])))
            return total

        return apply


class Sheet(Lattice):
    """One lattice over a box and `margin` nodes beyond it, for a kernel that ends at `reach`."""

    def __init__(self, box: Array, spacing: float, margin: int, reach: float) -> None:
        self.spacing, self._margin, self._reach = spacing, margin + _POINTS // 2, reach
        self._origin = box[0] - spacing * self._margin
        sides = np.ceil((box[1] - box[0]) / spacing).astype(int) + 2 * self._margin + 1
        self._shape = (1, int(sides[0]), int(sides[1]))

    def source_stencils(self, sources: Array) -> Stencils:
        return self.stencils(sources)[1]

    def operator(self, kernel: Kernel, points: Array, sources: Array) -> Callable[[Array], Array]:
        """All points are its sources, so one set of stencils serves both ways."""
        stencils, convolve = self.source_stencils(points), self.convolution(kernel)
        return lambda charges: stencils.gather(convolve(stencils.spread(charges)))

    def stencils(self, points: Array) -> tuple[Array, Stencils]:
        positions = (points - self._origin) / self.spacing
        inside = np.ones(len(points), dtype=bool)
        for along, side in zip(positions.T, self._shape[1:]):
            inside &= (along >= _LEAD) & (along < side - _LEAD - 1)
        rows = np.flatnonzero(inside)
        return rows, Stencils(positions.take(rows, axis=0), 0, self._shape)

    def clamped(self, points: Array) -> Array:
        """The nearest places on it."""
        last = self._origin + self.spacing * (np.array(self._shape[1:]) - _LEAD - 1.5)
        return np.clip(points, self._origin + self.spacing * (_LEAD + 0.5), last)

    def charged(self, charges: Array) -> tuple[Array, Array]:
        """The places and charges of the nodes that have any, less the splines' spread."""
        sharp = charges[0]
        for axis in (0, 1):
            sharp = 1.5 * sharp - (np.roll(sharp, 1, axis) + np.roll(sharp, -1, axis)) / 4
        indices = np.nonzero(sharp)
        return self._origin + self.spacing * np.column_stack(indices), sharp[indices]

    def convolution(self, kernel: Kernel) -> Callable[[Array], Array]:
        sides = self._shape[1:]
        farthest = [side - self._margin + 2 * _POINTS for side in sides]
        down, along = (
            _fast_even(int(max(far + min(far, self._reach / self.spacing + _POINTS), side)))
            for far, side in zip(farthest, sides)
        )
        spectrum = _spectrum(kernel, self.spacing, (down, along))

        def convolve(charges: Array) -> Array:
            return _convolved(charges, spectrum, (down, along), sides)

        return convolve


class Tiles(Lattice):
    """Square lattices only where the sources are, for a kernel that ends within `reach` nodes.

    A tile's charges reach over a window of two tiles each way. That window falls on four blocks,
    which are tiles moved back by half the spare room.
    """

    def __init__(self, sources: Array, spacing: float, reach: int) -> None:
        self.spacing, self._side, self._shift = spacing, self.side(reach), reach + _OVERHANG
        self._tiles = np.unique(self.keys(sources, spacing, self._side))
        self._blocks = np.unique(self._tiles[:, None] + _CORNER_KEYS)

    @property
    def nodes(self) -> int:
        """How many it transforms."""
        return len(self._tiles) * (2 * self._side) ** 2

    @staticmethod
    def side(reach: int) -> int:
        """The nodes along a tile."""
        return fft.next_fast_len(2 * (reach + _OVERHANG), True)

    @staticmethod
    def keys(points: Array, spacing: float, side: int) -> Array:
        """A number for the tile of each source."""
        return cell_keys(np.floor((np.floor(points / spacing) - _LEAD) / side))

    def _stencils(self, points: Array, shift: int, known: Array) -> tuple[Array, Stencils]:
        positions = points / self.spacing
        cells = np.floor(positions)
        corners = np.floor((cells + shift - _LEAD) / self._side)
        keys = cell_keys(corners)
        places = np.searchsorted(known, keys).clip(max=len(known) - 1)
        rows = np.flatnonzero(known[places] == keys)
        # Kept off the next cell, onto which rounding could carry a point past its lattice's end.
        within = cells + shift - corners * self._side + np.minimum(positions - cells, 1 - 1e-9)
        side = self._side + _OVERHANG
        return rows, Stencils(within[rows], places[rows], (len(known), side, side))

    def source_stencils(self, sources: Array) -> Stencils:
        return self._stencils(sources, 0, self._tiles)[1]

    def stencils(self, points: Array) -> tuple[Array, Stencils]:
        return self._stencils(points, self._shift, self._blocks)

    def convolution(self, kernel: Kernel) -> Callable[[Array], Array]:
        side, window = self._side, 2 * self._side
        turn = np.exp(-2j * np.pi * self._shift * np.arange(window) / window)
        spectrum = _spectrum(kernel, self.spacing, (window, window)) * np.outer(
            turn, turn[: side + 1]
        )
        places = np.searchsorted(self._blocks, self._tiles[:, None] + _CORNER_KEYS)

        def convolve(charges: Array) -> Array:
            blocks = np.zeros((len(self._blocks), *charges.shape[1:]))
            for part in slices(len(charges), 1_000_000 // window**2):
                windows = _convolved(charges[part], spectrum, (window, window), (window, window))
                for own, (down, along) in zip(places[part].T, side * _CORNERS):
                    piece = windows[:, down:, along:][:, : side + _OVERHANG, : side + _OVERHANG]
                    blocks[own, : piece.shape[1], : piece.shape[2]] += piece
            return blocks

        return convolve


def cell_keys(cells: Array) -> Array:
    """One number for each row of two whole numbers."""
    whole = np.clip(cells, -(2.0**30), 2.0**30).astype(np.int64)
    return (whole[:, 0] << 32) + whole[:, 1]


_CORNERS = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
_CORNER_KEYS = cell_keys(_CORNERS)
