"""Variances from patches that see as far as the model, the gaps and the cells require."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..support.arrays import Array, groups, nearest, shuffled
from ..support.distances import squared_lengths
from .patches import PATCH_SAMPLES, Patches, blended
from .problem import Targets
from .summaries import Summaries

#: A patch needs to see this many times as far past its box as its emptiest point is from a
#: sample. Its own samples do, unless that is over `_SLACK` times their reach.
_ACROSS, _SLACK = 3.5, 1.45
#: A smooth or noisy model needs a multiple of that. The least is taken whose variances are within
#: `_CLOSE` of those at the last, in root mean square over each kind of probe.
_WIDTHS, _CLOSE = (1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 12.0), 0.008
#: How many lie beside samples, as many between far ones, and how many all over their box.
_PROBES, _SPREAD_PROBES = 12, 34
#: A cell counts as a point up to this share of a patch's reach. Beyond, it takes in more samples.
_POINT_LIKE, _MOST_SAMPLES = 0.125, 640


class _Request(NamedTuple):
    """What a width depends on. `radius` is that of the cells, rounded up; zero for points."""

    noiseless: bool
    radius: float


class WidePatches:
    """The patches' own samples, and groups of those beyond."""

    def __init__(self, patches: Patches) -> None:
        self._patches, tree = patches, patches.tree
        some = shuffled(patches.problem.coordinates, 0)[:200]
        distances, found = nearest(tree, tree.data[some], PATCH_SAMPLES)
        least = 1e-8 * np.ptp(tree.data)
        self._reach = max(float(np.median(distances[:, -1])), least)
        side = max(np.quantile(distances[:, 12], 0.1), least)
        self._summaries = Summaries(patches.problem.coarse(), tree.data, side)
        self._probes = self._choose_probes(some[:_PROBES], found[:_PROBES, 12])
        self._widths: dict[_Request, float] = {}

    def _choose_probes(self, some: Array, beside: Array) -> Targets:
        """Beside some samples, halfway between far ones, and all over their box."""
        problem = self._patches.problem
        points, dimensions = problem.coordinates, problem.coordinates.shape[1]
        # By the golden ratio, so that no two lie on one line of the survey.
        shares = (
            (np.arange(_SPREAD_PROBES)[:, None] + 0.5)
            * [1 / _SPREAD_PROBES, 0.618034][:dimensions]
            % 1
        )
        places = np.vstack(
            [
                (points[np.r_[some, some]] + points[np.r_[beside, np.roll(some, 1)]]) / 2,
                points.min(axis=0) + shares * np.ptp(points, axis=0),
            ]
        )
        closest = nearest(self._patches.tree, self._patches.searched(places), 1)[1][:, 0]
        return Targets(places, problem.design[closest])

    def variances(self, targets: Targets) -> Array:
        """Without the nugget."""
        found, steps = np.empty(len(targets)), np.zeros(len(targets))
        if targets.cells is not None:
            radii = np.sqrt(squared_lengths(targets.cells).sum(axis=1)) / 2
            steps = np.ceil(2 * np.log2(np.maximum(radii / (_POINT_LIKE * self._reach), 1.0)))
        for rows in groups(steps):
            step = steps[rows[0]]
            request = _Request(
                targets.noiseless, step and _POINT_LIKE * self._reach * 2 ** (step / 2)
            )
            if request not in self._widths:  # two threads may both do this, with the same result
                self._widths[request] = self._least_width(request)
            found[rows] = self._solve(targets.take(rows), request.radius, self._widths[request])
        return found

    def _least_width(self, request: _Request) -> float:
        probes, covariance = self._probes, self._patches.problem.covariance
        if request.radius:
            square = math.sqrt(2) * request.radius * np.eye(2, probes.coordinates.shape[1])
            probes = replace(probes, cells=np.tile(square, (len(probes), 1, 1)))
        widest = self._solve(probes, request.radius, _WIDTHS[-1])
        scale = widest + (0.0 if request.noiseless else covariance.nugget)
        scale = np.maximum(scale, 1e-9 * covariance.variances(probes.coordinates) + 1e-300)

        def is_close(width: float) -> bool:
            change = self._solve(probes, request.radius, width) - widest
            kinds = np.split((change / scale) ** 2, [_PROBES, 2 * _PROBES])
            return max(one.mean() for one in kinds) <= _CLOSE**2

        return next(filter(is_close, _WIDTHS[:-1]), _WIDTHS[-1])

    def _solve(self, targets: Targets, radius: float, width: float) -> Array:
        patches, wider = self._patches, self._summaries.problem
        shares = patches.shares(targets.coordinates)

        def solve(members: Array, entries: Array) -> tuple[Array, Array]:
            return patches.regional.estimate(members, targets, shares.rows[entries], wider)

        return blended(solve, shares, self._members(shares.leaves, radius, width))[1]

    def _members(self, leaves: Array, radius: float, width: float) -> list[Array]:
        partition = self._patches.partition
        count = min(round(PATCH_SAMPLES * (1 + radius / self._reach) ** 2), _MOST_SAMPLES)
        centres = partition.centres[leaves]
        distances, found = nearest(self._patches.tree, centres, count)
        members, reached = list(np.sort(found, axis=1)), distances[:, -1]
        needed = partition.radii[leaves] + _ACROSS * partition.emptiest[leaves] + _SLACK * radius
        wanted = width * np.where(needed > _SLACK * reached, needed, reached)
        rows = np.flatnonzero(wanted > reached)
        for row, more in zip(
            rows, self._summaries.around(centres[rows], reached[rows], wanted[rows])
        ):
            members[row] = np.concatenate([members[row], more])
        return members
