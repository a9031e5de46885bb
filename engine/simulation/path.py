"""A random path through the cells, with the kriging weights of every step.

The weights depend on the locations alone, so all realizations share them. A step needs only its
neighbours, so the steps fall into a few hundred waves, each of them one sparse matrix product.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..covariance import Covariance
from ..kriging.problem import Problem
from ..kriging.sequence import Sequence
from ..support.arrays import Array, groups, shuffled
from ..support.packages import sparse
from ..support.progress import checkpoint

# Keeps the systems of a smooth model solvable when cells are far closer than its range.
_STEADYING = 1e-7


class _WithoutNugget(Covariance):
    def __init__(self, whole: Covariance) -> None:
        self._whole = whole

    def between(self, points: Array, others: Array) -> Array:
        return self._whole.between(points, others)

    def variances(self, points: Array) -> Array:
        return self._whole.variances(points)

    def searched(self, points: Array, spacing: float) -> Array:
        return self._whole.searched(points, spacing)


class Path:
    """Nodes are the samples, then the cells in path order. Values have a mean of zero.

    With `smooth`, only the samples have the nugget.
    """

    def __init__(
        self,
        known: Problem,
        cells: Array,
        neighbours: int,
        local_mean: bool,
        seed: int,
        smooth: bool = False,
    ) -> None:
        self._known, self._order = len(known), shuffled(cells, seed)
        points, covariance = np.vstack([known.coordinates, cells[self._order]]), known.covariance
        noise = _STEADYING * (covariance.variances(points) + covariance.nuggets(points))
        noise[: self._known] += known.noise
        if smooth:
            noise[: self._known] += covariance.nuggets(known.coordinates)
            covariance = _WithoutNugget(covariance)
        design = np.ones((len(points), int(local_mean)))
        nodes = Problem(covariance, points, np.zeros(len(points)), design, noise)
        # The variance is simple kriging's even with a local mean, or the variogram would inflate.
        sequence = Sequence(nodes, self._known, neighbours)
        self._sd, self._waves = np.sqrt(sequence.variances), self._schedule(sequence)

    def _schedule(self, sequence: Sequence) -> list[tuple[Array, Any]]:
        """The nodes of each wave, and their weights as rows of a sparse matrix."""
        wave = np.zeros(self._known + len(sequence.weights), dtype=np.int32)
        start = self._known
        while start < len(wave):
            checkpoint()
            stop = min(start + start // 50 + 1, len(wave))
            nodes = np.arange(start, stop)
            around = sequence.neighbours[start - self._known : stop - self._known]
            wave[nodes] = wave[around].max(axis=1) + 1
            tied = (around >= start).any(axis=1)  # these wait on others in this stretch
            nodes, around = nodes[tied], around[tied]
            while len(nodes) and ((later := wave[around].max(axis=1) + 1) != wave[nodes]).any():
                wave[nodes] = later
            start = stop
        count, waves = sequence.weights.shape[1], []
        for steps in groups(wave[self._known :]):
            rows = (
                sequence.weights[steps].ravel(),
                sequence.neighbours[steps].ravel(),
                np.arange(len(steps) + 1) * count,
            )
            waves.append((steps + self._known, sparse.csr_matrix(rows, (len(steps), len(wave)))))
        return waves

    def draw(self, values: Array, streams: list[np.random.Generator]) -> Array:
        """A realization for each random stream, given the samples' values: (stream, cell)."""
        field = np.empty((self._known + len(self._sd), len(streams)))
        field[: self._known] = values[:, None]
        for column, stream in enumerate(streams):
            checkpoint()
            field[self._known :, column] = stream.standard_normal(len(self._sd)) * self._sd
        for nodes, weights in self._waves:
            checkpoint()
            field[nodes] += weights @ field
        return np.ascontiguousarray(field[self._known + np.argsort(self._order)].T)
