"""Barriers as further coordinates, in which straight distance is about that of the way round.

Path length in a variogram is no valid covariance, but straight distance in any number of dimensions
is. So a place keeps its x and y, and the ground is lifted on one side of a barrier and lowered on
the other. Between them it slopes like the head of water that flows around the barrier. Away from
barriers it stays flat, and the map is the plain one; on the slopes, distances are somewhat long.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..support.arrays import Array, diameter, slices
from ..support.open_ground import OpenGround
from ..support.packages import csgraph, sparse, sparse_linalg
from ..support.progress import checkpoint
from ..support.thinning import spaced

#: Two nodes nearer than the first share of their path are parted to the second.
_TOO_NEAR, _PARTED = 0.68, 0.9
#: In shares of their path: how far from its two nodes a flow wells up, and how far it spreads.
_WELL, _REACH = 0.35, 0.65
_MOST_DETOURS = 8
#: In steps: the shortest path that is judged, and the reach of the finest search.
_SHORTEST, _FINEST = 4.0, 14.0
#: Parts that no path joins lie this many times the survey's width apart.
_APART = 20.0
_NODES_PER_SAMPLE, _FEWEST_NODES, _MOST_NODES = 10, 40_000, 150_000


def _box(points: Array, barriers: Sequence[Array], outline: Sequence[Array]) -> Array:
    """The samples, and the barriers within their own width of them, with room to go round."""
    size, low, high = diameter(points), points.min(axis=0), points.max(axis=0)
    near = np.vstack([points, *barriers, *outline]).clip(low - size, high + size)
    box = np.array([near.min(axis=0) - size / 20, near.max(axis=0) + size / 20])
    if len(outline):
        inside = np.vstack([points, *outline])
        box = box.clip(inside.min(axis=0), inside.max(axis=0))
    return box


class Barriers:
    """For the ground around `points`: `lines`, and rings of `land` to go around, within `outline`.

    A ring inside another is a hole. A place on shut ground counts as the nearest open one.
    """

    def __init__(
        self,
        points: Array,
        lines: Sequence[Array] = (),
        land: Sequence[Array] = (),
        outline: Sequence[Array] = (),
    ) -> None:
        points = np.asarray(points, dtype=float)
        count = min(max(_NODES_PER_SAMPLE * len(points), _FEWEST_NODES), _MOST_NODES)
        self.ground = OpenGround(
            _box(points, [*lines, *land], outline), count, lines, land, outline
        )
        heights, parts = _Lifting(self.ground).heights() * self.ground.step, self.ground.parts
        if parts.any():
            width = max(heights.shape[1], min(int(parts.max()), 3))
            ways = np.random.default_rng(0).standard_normal((parts.max() + 1, width))
            ways[0], ways[1 : width + 1] = 0.0, np.eye(width)[: len(ways) - 1]
            ways /= np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), 1e-300)
            heights = np.pad(heights, ((0, 0), (0, width - heights.shape[1])))
            heights += _APART * diameter(points) * ways[parts]
        self._heights = heights
        #: The number of coordinates that `lifted` adds; none if no barrier is in any way.
        self.detours = heights.shape[1]

    def lifted(self, points: Array) -> Array:
        """The points with their further coordinates."""
        nodes, weights = self.ground.ties(points)
        return np.hstack([points, np.einsum("ij,ijk->ik", weights, self._heights[nodes])])

    def parts(self, points: Array) -> Array:
        """A number for each point. A path joins those with the same."""
        nodes, weights = self.ground.ties(points)
        return self.ground.parts[nodes[np.arange(len(nodes)), weights.argmax(axis=1)]]


class _Lifting:
    """Parts the worst pair first, from the widest barriers to the smallest. All is in steps."""

    def __init__(self, ground: OpenGround) -> None:
        self._ground, self._links = ground, ground.graph.sign()
        self._places = np.pad(ground.nodes, ((0, 0), (0, _MOST_DETOURS)))

    def heights(self) -> Array:
        size, heights = diameter(self._ground.nodes), self._places[:, 2:]
        levels, reach = [(size / 8, np.inf)], size / 2
        while reach > _FINEST:
            levels.append((reach / 5, reach))
            reach /= 2.5
        for apart, reach in levels if len(self._ground.rim) else ():
            self._mend(list(self._paths(apart, reach)))
        return heights[:, heights.any(axis=0)]

    def _from(self, nodes: Array, reach: float) -> Array:
        checkpoint()
        return csgraph.dijkstra(self._ground.graph, indices=nodes, limit=reach)

    def _paths(self, apart: float, reach: float) -> Iterator[tuple[int, Array, Array]]:
        """Some nodes of the rim; each with those that it reaches by a detour, and its length."""
        rim, nodes = self._ground.rim, self._ground.nodes
        probes = rim[spaced(nodes[rim], apart, np.random.default_rng(0).permutation(len(rim)))]
        for part in slices(len(probes), 16):
            for probe, lengths in zip(probes[part], self._from(probes[part], reach)[:, rim]):
                near = np.linalg.norm(nodes[rim] - nodes[probe], axis=1) < _TOO_NEAR * lengths
                near &= np.isfinite(lengths) & (lengths > _SHORTEST)
                if near.any():
                    yield probe, rim[near], lengths[near]

    def _worst(self, probe: int, others: Array, lengths: Array) -> tuple[float, int, int, float]:
        """By how much a pair is too near, its two nodes, and the length of its path."""
        gaps = np.linalg.norm(self._places[others] - self._places[probe], axis=1)
        row = int(np.argmax(_TOO_NEAR * lengths - gaps))
        return _TOO_NEAR * lengths[row] - gaps[row], probe, others[row], lengths[row]

    def _mend(self, paths: list[tuple[int, Array, Array]]) -> None:
        for _ in range(3):
            for path in sorted(paths, key=lambda one: -self._worst(*one)[0]):
                lack, *pair, length = self._worst(*path)
                if lack > 1:
                    self._part(np.array(pair), length)

    def _shape(self, pair: Array, length: float) -> tuple[Array, Array]:
        """Some nodes, and on them the head of a steady flow that falls by 1 between the pair."""
        paths = self._from(pair, _REACH * length)
        rows = np.flatnonzero(np.isfinite(paths).any(axis=0))
        links, wells = self._links[rows], np.maximum(_WELL * length - paths[:, rows], 0.0)
        flow = sparse.diags(np.diff(links.indptr) + 1e-9) - links[:, rows]
        rates = wells[0] / wells[0].sum() - wells[1] / wells[1].sum()
        heads = sparse_linalg.spsolve(flow.tocsc(), rates, "MMD_AT_PLUS_A")
        first, second = heads[np.searchsorted(rows, pair)]
        return rows, heads / (first - second)

    def _part(self, pair: Array, length: float) -> None:
        """In the coordinate that is flattest there, so that slopes do not add up."""
        (rows, shape), heights = self._shape(pair, length), self._places[:, 2:]
        column = int(np.argmin(np.abs(shape) @ np.abs(heights[rows])))
        lag = self._places[pair[0]] - self._places[pair[1]]
        rise = lag[2 + column]
        wanted = np.sqrt((_PARTED * length) ** 2 - lag @ lag + rise**2)
        heights[rows, column] += (np.copysign(wanted, rise) - rise) * shape
