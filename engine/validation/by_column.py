"""Validation in which a hole or a station leaves whole."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..core.columns import Columns
from ..core.matching import Matching, match_distances
from ..core.method import Fitted
from ..support.arrays import Array
from ..support.ground import within_hulls
from .cross_validation import Trial, Validation

#: Columns differ so much that a subset of their samples would score poorly.
_SCORED_MORE = 5


@dataclass(frozen=True)
class ColumnTrial(Trial):
    """For a method whose `leave_out` takes whole columns. `axis` is as in `Columns`."""

    axis: int = 2

    @property
    def _columns(self) -> Columns:
        return Columns(self.samples, self.axis)

    @property
    def _most_scored(self) -> int:
        return _SCORED_MORE * super()._most_scored

    def matching(self, places: Array | None) -> Matching:
        """`places` are in plan."""
        columns = self._columns
        places = within_hulls([columns.places]) if places is None else places
        found = match_distances(columns.places, places, min(self.folds, len(columns)), self.seed)
        return found if found.folds is None else replace(found, folds=found.folds[columns.numbers])

    def as_fitted(self, fitted: Fitted, labels: Array | None = None) -> Validation:
        found = super().as_fitted(fitted, labels)
        own = self._columns.numbers if labels is None else labels
        return replace(found, folds=np.where(found.folds < 0, -1, own))

    def _divided(self, divide: Callable[[Array, int, int], Array]) -> Array:
        columns = self._columns
        return divide(columns.places, min(self.folds, len(columns)), self.seed)[columns.numbers]
