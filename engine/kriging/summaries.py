"""Groups of samples as single measurements, which let a patch's variance feel distant samples.

A variance does not depend on the values. So a square of samples may stand in as one at their
centre, with the noise of their mean. Squares double from level to level, as their distance does.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..support.arrays import Array, nearest, search_tree
from ..support.progress import checkpoint
from .lattices import cell_keys
from .problem import Problem

#: How many of each level's groups a patch looks at. Those within the finer level's reach are out.
_NEAREST = 48
#: Patches of one size are solved together, so sizes are cut to a multiple of this.
_ROUNDING = 8


class Summaries:
    """`problem` has the samples, then the groups. `points` are the samples in the search space."""

    def __init__(self, problem: Problem, points: Array, side: float) -> None:
        nugget, dimensions = problem.covariance.nugget, points.shape[1]
        noise = np.maximum(
            problem.noise + nugget, 1e-12 * (problem.covariance.variances(points) + nugget)
        )
        # Sums that are weighted by precision, which makes the first column the precision itself.
        sums = np.column_stack([np.ones(len(points)), points, problem.coordinates, problem.design])
        sums /= noise[:, None]
        plane = (points - points.min(axis=0)) @ np.eye(dimensions, 2)
        groups: list[Array] = []
        cells, last = np.floor(plane / side), len(points)
        self._levels: list[tuple[int, Any]] = []
        while len(sums) > _NEAREST:
            checkpoint()
            _, first, labels = np.unique(cell_keys(cells), return_index=True, return_inverse=True)
            sums = np.column_stack([np.bincount(labels, column) for column in sums.T])
            cells = np.floor(cells[first] / 2)
            if len(sums) < 0.8 * last or len(sums) <= _NEAREST:
                means, last = sums / sums[:, :1], len(sums)
                start = len(points) + sum(map(len, groups))
                self._levels.append((start, search_tree(means[:, 1 : 1 + dimensions])))
                groups.append(
                    np.column_stack([1 / sums[:, 0] - nugget, means[:, 1 + dimensions :]])
                )
        table = np.vstack([np.empty((0, sums.shape[1] - dimensions)), *groups])
        self.problem = replace(
            problem,
            coordinates=np.vstack([problem.coordinates, table[:, 1 : 1 + dimensions]]),
            values=np.concatenate([problem.values, np.zeros(len(table))]),
            design=np.vstack([problem.design, table[:, 1 + dimensions :]]),
            noise=np.concatenate([problem.noise, table[:, 0]]),
        )

    def around(self, centres: Array, reached: Array, wanted: Array) -> list[Array]:
        """For each centre, groups beyond the distance that it has `reached`, as far as `wanted`."""
        found: list[list[Array]] = [[np.empty(0, dtype=np.intp)] for _ in centres]
        reached = reached.copy()
        for start, tree in self._levels:
            rows = np.flatnonzero(reached < wanted)
            if not len(rows):
                break
            distances, groups = nearest(tree, centres[rows], _NEAREST)
            new = (distances > reached[rows, None] * (1 + 1e-9)) & (distances <= wanted[rows, None])
            reached[rows] = np.maximum(reached[rows], distances[:, -1])
            for row, own, kept in zip(rows, groups, new):
                found[row].append(start + own[kept])
        joined = map(np.concatenate, found)
        return [own[: len(own) - len(own) % _ROUNDING] for own in joined]
