"""The ground between barriers, as a graph on a fine lattice.

No link of the graph crosses a barrier, and a place is tied only to nodes that it can see. So a line
blocks however thin it is, but a gap that is narrower than a step of the lattice may count as shut.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .arrays import Array, nearest, search_tree
from .errors import KrigboxError
from .language import tr
from .packages import csgraph, sparse
from .walls import Walls, enclosed_nodes, segments_of

_CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
#: The corners that a cell links: along its lower and left sides, and across it.
_LINKS = ((0, 1), (0, 2), (0, 3), (1, 2))
#: Keeps the nodes off round coordinates.
_SHIFT = np.array([1.381966, 1.414214])
_MOST_NODES = 6_000_000
#: A part of fewer nodes is taken for a corner of its neighbour.
_FEWEST_IN_PART = 10


class OpenGround:
    """About `count` open nodes within `box`. Ground is shut in `land`, and outside any `outline`.

    Those two are closed rings, of which one inside another is a hole.
    """

    def __init__(
        self,
        box: Array,
        count: int,
        lines: Sequence[Array],
        land: Sequence[Array],
        outline: Sequence[Array],
    ) -> None:
        given = [segments_of(one) for one in (lines, land, outline)]
        size, self._bounded = np.ptp(box, axis=0), bool(len(outline))
        self._lay_out(box, np.sqrt(size.prod() / count), given)
        share = max(self._open.mean(), count / _MOST_NODES)
        scaled = self._lay_out(box, self.step * np.sqrt(share), given)
        self._walls = Walls(np.concatenate(scaled), self._shape)
        self._rings = [Walls(one, self._shape) for one in scaled[1:]]
        graph, nodes = self._linked(), np.flatnonzero(self._open)
        parts = csgraph.connected_components(graph, directed=False)[1]
        kept = np.flatnonzero(np.bincount(parts)[parts] >= _FEWEST_IN_PART)
        if not len(kept):
            raise KrigboxError(
                tr(
                    "The barriers leave no open ground near the samples. A polygon in BARRIERS is "
                    "ground to go around; to stay inside one, give it as MASK with MASK_IS_BARRIER."
                )
            )
        #: The lengths of the links in steps, each node's place in steps, and its part from 0.
        self.graph = graph[kept][:, kept]
        self.nodes = np.column_stack(np.divmod(nodes[kept], self._shape[1])).astype(float)
        self.parts = np.unique(parts[kept], return_inverse=True)[1]
        #: The nodes that a barrier has cost a link.
        inner = ((self.nodes > 0) & (self.nodes < np.array(self._shape) - 2)).all(axis=1)
        self.rim = np.flatnonzero(inner & (np.diff(self.graph.indptr) < 8))
        self._numbers = np.full(self._open.size, -1, dtype=np.int32)
        self._numbers[nodes[kept]] = np.arange(len(kept))
        self._tree = search_tree(self.nodes)

    def _lay_out(self, box: Array, step: float, given: list[Array]) -> list[Array]:
        self.step, self._origin = step, box[0] - _SHIFT * step
        columns, rows = ((box[1] - self._origin) / step + 4).astype(int).tolist()
        self._shape, scaled = (columns, rows), [(one - self._origin) / step for one in given]
        self._enclosed = [enclosed_nodes(one, self._shape).ravel() for one in scaled[1:]]
        self._open = self._is_open(*self._enclosed)
        return scaled

    def _is_open(self, on_land: Array, in_outline: Array) -> Array:
        return ~on_land & (in_outline | (not self._bounded))

    def _linked(self) -> Any:
        columns, rows = self._shape
        cells = (np.arange(columns - 1)[:, None] * rows + np.arange(rows - 1)).ravel()
        numbers, offsets, links = np.cumsum(self._open) - 1, _CORNERS @ [rows, 1], []
        for first, second in _LINKS:
            own = cells[self._open[cells + offsets[first]] & self._open[cells + offsets[second]]]
            corner = np.column_stack(np.divmod(own, rows))
            ends = corner + _CORNERS[first], corner + _CORNERS[second]
            own = own[self._walls.crossings(own, *ends) == 0]
            length = np.full(len(own), np.linalg.norm(_CORNERS[first] - _CORNERS[second]))
            links.append((length, numbers[own + offsets[first]], numbers[own + offsets[second]]))
        lengths, starts, stops = map(np.concatenate, zip(*links))
        graph = sparse.csr_matrix((lengths, (starts, stops)), (numbers[-1] + 1,) * 2)
        return (graph + graph.T).tocsr()

    def _located(self, points: Array) -> tuple[Array, Array, Array]:
        """Each point in steps and held to the lattice; its cell's lower left corner; its cell."""
        scaled = ((points - self._origin) / self.step).clip(0, np.array(self._shape) - 2.001)
        corner = np.floor(scaled)
        return scaled, corner, corner.astype(int) @ [self._shape[1], 1]

    def holds(self, points: Array) -> Array:
        """Which points lie on open ground."""
        scaled, corner, cells = self._located(points)
        inside = [
            enclosed[cells] ^ (rings.crossings(cells, corner, scaled) % 2 == 1)
            for enclosed, rings in zip(self._enclosed, self._rings)
        ]
        return self._is_open(*inside)

    def distances(self, points: Array) -> Array:
        """From each point to the nearest node."""
        return nearest(self._tree, self._located(points)[0], 1)[0][:, 0] * self.step

    def ties(self, points: Array) -> tuple[Array, Array]:
        """Four nodes for each point, and their weights: those that it sees, or else the nearest."""
        scaled, corner, cells = self._located(points)
        nodes = self._numbers[cells[:, None] + _CORNERS @ [self._shape[1], 1]]
        walls = np.array([self._walls.crossings(cells, scaled, corner + c) for c in _CORNERS]).T
        # From a nook that sees no node, one behind two walls is most likely on its own side.
        seen = (nodes >= 0) & (walls == 0)
        seen |= (nodes >= 0) & (walls % 2 == 0) & ~seen.any(axis=1, keepdims=True)
        weights = (1 + 1e-9 - np.abs((scaled - corner)[:, None] - _CORNERS)).prod(axis=2) * seen
        lost = ~seen.any(axis=1)
        nodes[lost], weights[lost] = nearest(self._tree, scaled[lost], 1)[1], 1.0
        parts = self.parts[nodes]
        weights *= parts == np.take_along_axis(parts, weights.argmax(axis=1)[:, None], 1)
        return nodes, weights / weights.sum(axis=1, keepdims=True)
