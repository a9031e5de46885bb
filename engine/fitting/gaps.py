"""A fit that is right in the gaps of a survey whose samples crowd along lines or in clusters.

Close pairs decide a likelihood. They favour a smooth model, and an anisotropy that no pair can
refute, and such a model is overconfident between the lines. So the model is fitted again to subsets
that are about as far apart as the gaps are wide, and must hold its own on those.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ..core.method import Note
from ..covariance.model import Structure, Variogram
from ..support.arrays import Array, nearest, search_tree, shuffled
from ..support.ground import gaps_and_steps, sampled_ground
from ..support.language import tr
from ..support.thinning import spaced
from .criteria import Candidate, Criterion, MaximumLikelihood
from .likelihood import Likelihood
from .units import Standardized

#: Samples crowd when the mean gap is this many times the usual step between them.
_CROWDED = 1.3
#: Spacings to try, in mean gaps, of which two lines lie four apart. The first is for contours.
_SPACINGS = (3.0, 2.0, 1.3)
_SUBSETS, _FEWEST_SPACED = 4, 30
#: The log likelihood by which the second fit must lead. A smooth model extrapolates boldly, so the
#: burden of proof is on it.
_LEAD = {"gaussian": -4.0, "matern": -1.5}
_USUAL_LEAD = 4.0
#: The least error of a contour, in intervals. Without it, each bend would prove the ground level.
_CONTOUR_ERROR = 1 / 12


def gap_note() -> Note:
    """Says that a model was fitted for the gaps."""
    return Note(
        tr(
            "The samples lie much closer to each other than to most of the ground, so the "
            "variogram was fitted at the distances across the gaps."
        )
    )


def _contour_interval(points: Array, values: Array) -> float:
    """The step between levels, if neighbours nearly always tie; else 0.

    Such places were chosen by their value, so that their likeness is no evidence at all.
    """
    levels, counts = np.unique(values, return_counts=True)
    if len(levels) > len(values) / 10 or counts.max() > 0.6 * len(values):
        return 0.0
    rows = shuffled(points, 0)[:2000]
    neighbours = nearest(search_tree(points), points[rows], 2)[1][:, -1]
    tied = np.mean(values[rows] == values[neighbours]) > 0.75
    return float(np.median(np.diff(levels))) if tied else 0.0


class Gaps:
    """The likelihood of a crowded survey's spaced subsets."""

    def __init__(self, likelihood: Likelihood, spacing: float, interval: float) -> None:
        self._criterion = MaximumLikelihood(likelihood, 0.02)
        self._spacing, self._interval = spacing, interval

    @staticmethod
    def of(units: Standardized, design: Array) -> Gaps | None:
        """None unless the samples crowd, and enough of them are left when they are spaced."""
        points = units.samples.plan
        if not units.planar or len(points) < 2 * _FEWEST_SPACED:
            return None
        gaps, steps = gaps_and_steps(points, sampled_ground(points))
        interval = _contour_interval(points, units.values) / np.sqrt(units.variance)
        if gaps.mean() <= _CROWDED * np.median(steps) and not interval:
            return None
        orders = [shuffled(points, seed) for seed in range(_SUBSETS)]
        for multiple in _SPACINGS[0 if interval else 1 :]:
            spacing = multiple * float(gaps.mean())
            subsets = [spaced(points, spacing, order) for order in orders]
            if min(map(len, subsets)) >= _FEWEST_SPACED + design.shape[1]:
                return Gaps(
                    Likelihood(units.samples, design, True, 0, 4, subsets), spacing, interval
                )
        return None

    def rival(self, close: Variogram, search: Callable[[Criterion], Candidate]) -> Variogram | None:
        """What `search` finds on the subsets, if that should replace the fit to all samples."""
        found = search(self._criterion)
        lead = min(_LEAD.get(one.family, _USUAL_LEAD) for one in close.structures)
        lead = _LEAD["gaussian"] if self._interval else lead
        if not found.score > self._criterion.score(close, profile=False) + lead:
            return None
        nugget = max(found.variogram.nugget, close.nugget, (_CONTOUR_ERROR * self._interval) ** 2)
        return replace(found.variogram, nugget=nugget)

    def with_detail(self, wide: Variogram, nugget: float, criterion: Criterion) -> Variogram:
        """What the subsets take for a nugget, all the samples may resolve as a short structure."""
        if wide.nugget - nugget < 0.01 * wide.sill:
            return wide
        scales = [self._spacing / 3 / shorter for shorter in (1, 2, 4)]
        details = [Structure("exponential", wide.nugget - nugget, scale) for scale in scales]
        models = [wide, *(Variogram(nugget, (*wide.structures, one)) for one in details)]
        return max(models, key=lambda model: criterion.score(model, profile=False))
