"""Averages over cells, from as many points as it takes to equal the mean of the point map."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ..core.samples import Locations
from ..covariance import Stationary
from ..support.arrays import Array, groups, nearest, search_tree, shuffled, slices
from ..support.distances import squared_lengths
from ..support.quadrature import cell_rule
from .problem import Neighbourhood, Problem, Targets

_PANELS = (1, 2, 4, 8, 16, 32)
#: Panels are enough when twice as many move no probe by this share of the values' deviation.
#: The first share is for keeping gstat's rule.
_GSTAT_TOLERANCE, _TOLERANCE, _PROBES = 0.0075, 0.004, 16
#: The map is smooth in a cell that has no sample within this many edges of its centre.
_NEAR = 0.9
_SIZES_PER_DOUBLING = 4


class Blocks:
    """Small cells take gstat's 4 by 4 points. Those that would miss its peaks take more."""

    def __init__(
        self, problem: Problem, neighbourhood: Neighbourhood, design: Callable[[Locations], Array]
    ) -> None:
        self._problem, self._neighbourhood, self._design = problem, neighbourhood, design
        self._tree = search_tree(problem.coordinates)
        self._panels: dict[tuple[float, ...], int] = {}

    def estimate(self, locations: Locations) -> tuple[Array, Array]:
        """Mean and variance of the average over each cell."""
        targets = Targets(locations.coordinates, self._design(locations), locations.cells, True)
        edges = np.sqrt(squared_lengths(np.asarray(locations.cells)))
        sizes = np.ceil(_SIZES_PER_DOUBLING * np.log2(np.maximum(edges, 1e-300)))
        panels = np.empty(len(targets), dtype=int)
        for rows in groups(sizes @ [1e5, 1]):
            shape = tuple(2 ** (sizes[rows[0]] / _SIZES_PER_DOUBLING))
            if shape not in self._panels:  # two threads may both do this, with the same result
                self._panels[shape] = self._enough(shape)
            panels[rows] = self._panels[shape]
        wide = np.flatnonzero(panels)
        gaps = nearest(self._tree, targets.coordinates[wide], 1)[0][:, 0]
        panels[wide[gaps > _NEAR * edges[wide].max(axis=1)]] = 1
        mean, variance = np.empty((2, len(targets)))
        for rows in groups(panels):
            some = replace(targets.take(rows), panels=int(panels[rows[0]]))
            mean[rows], variance[rows] = self._neighbourhood.estimate(some)
            if some.panels and not self._neighbourhood.everywhere:
                points = self._mean_of_points(locations.take(rows), some.panels)
                mean[rows] = np.where(np.isnan(mean[rows]), np.nan, points)
        return mean, variance

    def _enough(self, edges: tuple[float, ...]) -> int:
        """The panels for cells of that size, tried where a point falls right on a sample."""
        problem = self._problem
        order = shuffled(problem.coordinates, 0)
        extreme = order[np.argsort(-np.abs(problem.values[order]), kind="stable")]
        rows = np.r_[order[:_PROBES], extreme[:_PROBES]]
        cell = np.diag(edges) @ np.eye(2, problem.coordinates.shape[1])
        cells, wide = np.tile(cell, (len(rows), 1, 1)), self._is_wider_than_a_range(max(edges))
        for panels in _PANELS[wide:-1]:
            nodes, weights = cell_rule(panels)
            centres = problem.coordinates[rows] - nodes[weights.argmax()] @ cell
            coarse, fine = (
                self._neighbourhood.means(
                    Targets(centres, problem.design[rows], cells, True, count)
                )
                for count in (panels, 2 * panels)
            )
            tolerance = _TOLERANCE if panels > 1 else _GSTAT_TOLERANCE
            if not (np.abs(fine - coarse) > tolerance * problem.values.std()).any():
                return panels if panels > 1 else 0
        return _PANELS[-1]

    def _is_wider_than_a_range(self, edge: float) -> bool:
        covariance = self._problem.covariance
        structures = covariance.variogram.structures if isinstance(covariance, Stationary) else ()
        return any(
            one.family != "power" and edge > one.practical_range * one.ratio for one in structures
        )

    def _mean_of_points(self, locations: Locations, panels: int) -> Array:
        """Each point has its own neighbours: those of a wide cell's centre would not span it."""
        nodes, weights = cell_rule(panels)
        found = np.empty(len(locations))
        for rows in slices(len(locations), 65_536 // len(nodes)):
            each = locations.take(np.repeat(np.arange(rows.start, rows.stop), len(nodes)))
            offsets = nodes @ np.asarray(locations.cells)[rows]
            points = Locations(each.coordinates + np.vstack(list(offsets)), each.covariates)
            means = self._neighbourhood.means(Targets(points.coordinates, self._design(points)))
            known = ~np.isnan(means := means.reshape(-1, len(nodes)))
            total, share = np.where(known, means, 0.0) @ weights, known @ weights
            found[rows] = total / np.where(share > 0, share, np.nan)
        return found
