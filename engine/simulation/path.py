"""A random path through the cells, with the kriging weights of every step.

The weights depend on the locations alone, so all realizations share them. A step needs only its
neighbours, so the steps fall into a few hundred waves, each of them one sparse matrix product.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..covariance import Variogram
from ..covariance.covariance import Covariance
from ..kriging.patches import search_metric
from ..support.arrays import Array, groups, nearest, search_tree, shuffled, slices
from ..support.linear import diagonals, solve_lower, steadied_cholesky
from ..support.packages import sparse
from ..support.parallel import parallel_map
from ..support.progress import checkpoint, stage

_GROWTH = 1.25
_STEPS_PER_TASK = 4096
# Keeps the systems of a smooth model solvable when cells are far closer than its range.
_STEADYING = 1e-7


class Path:
    """Nodes are the samples, then the cells in path order. Values have a mean of zero."""

    def __init__(
        self,
        variogram: Variogram,
        samples: Array,
        cells: Array,
        neighbours: int,
        local_mean: bool,
        seed: int,
    ) -> None:
        self._known, self._order = len(samples), shuffled(cells, seed)
        self._points = np.vstack([samples, cells[self._order]]) - samples[0]
        self._covariance, self._local_mean = Covariance(variogram, samples), local_mean
        self._searched = self._points @ search_metric(variogram, self._points)
        count = min(neighbours, len(self._points) - 1)
        self._neighbours = np.zeros((len(cells), count), dtype=np.int32)
        self._weights = np.zeros((len(cells), count))
        self._sd = np.empty(len(cells))
        start = self._known
        while start < len(self._points):
            # Until there are enough earlier nodes, each step has one neighbour more than the last.
            stop = (
                start + 1 if start < count else min(math.ceil(start * _GROWTH), len(self._points))
            )
            with stage((start - self._known) / len(cells), (stop - self._known) / len(cells)):
                self._solve_stretch(start, stop, min(count, start))
            start = stop
        self._waves = self._schedule()
        del self._neighbours, self._weights, self._searched

    def _solve_stretch(self, start: int, stop: int, count: int) -> None:
        tree = search_tree(self._searched[:stop])
        in_place = tree.indices[tree.indices >= start]  # the tree's order keeps queries in cache

        def run(part: slice) -> None:
            nodes = in_place[part]
            found = self._earlier(tree, nodes, count)
            for rows in slices(len(nodes), 200_000 // count**2):
                checkpoint()
                self._solve(nodes[rows], found[rows])

        size = min(_STEPS_PER_TASK, max(len(in_place) // 2 + 1, 256))
        parallel_map(run, slices(len(in_place), size))

    def _earlier(self, tree: Any, nodes: Array, count: int) -> Array:
        """The `count` nearest among the nodes before each of `nodes`."""
        result = np.empty((len(nodes), count), dtype=np.intp)
        pending, asked = np.arange(len(nodes)), int(count * _GROWTH) + 4
        while len(pending):
            found = nearest(tree, self._searched[nodes[pending]], asked)[1]
            earlier = found < nodes[pending, None]
            rank = np.cumsum(earlier, axis=1)
            enough = rank[:, -1] >= count
            result[pending[enough]] = found[earlier & (rank <= count) & enough[:, None]].reshape(
                -1, count
            )
            pending, asked = pending[~enough], 2 * asked
        return result

    def _solve(self, nodes: Array, found: Array) -> None:
        covariance, count = self._covariance, found.shape[1]
        sill = covariance.variance + covariance.nugget
        lags = self._points[found] - self._points[nodes, None]
        matrices, shared = covariance.within(lags), covariance.at(lags)
        diagonals(matrices)[:] = sill * (1 + _STEADYING)
        sides = (
            np.stack([shared, np.ones_like(shared)], axis=2)
            if self._local_mean
            else shared[..., None]
        )
        factors = steadied_cholesky(matrices)
        solved = solve_lower(factors, solve_lower(factors, sides.copy()), transposed=True)
        weights, steps = solved[..., 0], nodes - self._known
        # The variance is simple kriging's even with a local mean, or the variogram would inflate.
        self._sd[steps] = np.sqrt(np.maximum(sill - np.einsum("ij,ij->i", weights, shared), 0.0))
        if self._local_mean:
            for_mean = solved[..., 1] / solved[..., 1].sum(axis=1, keepdims=True)
            weights = weights + for_mean * (1 - weights.sum(axis=1, keepdims=True))
        self._neighbours[steps, :count], self._weights[steps, :count] = found, weights

    def _schedule(self) -> list[tuple[Array, Any]]:
        """The nodes of each wave, and their weights as rows of a sparse matrix."""
        wave = np.zeros(len(self._points), dtype=np.int32)
        start = self._known
        while start < len(wave):
            checkpoint()
            stop = min(start + start // 50 + 1, len(wave))
            nodes = np.arange(start, stop)
            around = self._neighbours[start - self._known : stop - self._known]
            wave[nodes] = wave[around].max(axis=1) + 1
            tied = (around >= start).any(axis=1)  # these wait on others in this stretch
            nodes, around = nodes[tied], around[tied]
            while len(nodes) and ((later := wave[around].max(axis=1) + 1) != wave[nodes]).any():
                wave[nodes] = later
            start = stop
        count, waves = self._weights.shape[1], []
        for steps in groups(wave[self._known :]):
            rows = (
                self._weights[steps].ravel(),
                self._neighbours[steps].ravel(),
                np.arange(len(steps) + 1) * count,
            )
            waves.append((steps + self._known, sparse.csr_matrix(rows, (len(steps), len(wave)))))
        return waves

    def draw(self, values: Array, streams: list[np.random.Generator]) -> Array:
        """A realization for each random stream, given the samples' values: (stream, cell)."""
        field = np.empty((len(self._points), len(streams)))
        field[: self._known] = values[:, None]
        for column, stream in enumerate(streams):
            checkpoint()
            field[self._known :, column] = stream.standard_normal(len(self._sd)) * self._sd
        for nodes, weights in self._waves:
            checkpoint()
            field[nodes] += weights @ field
        return np.ascontiguousarray(field[self._known + np.argsort(self._order)].T)
