"""What methods share that krige several numbers at each place, and then combine them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.distributions import Prediction
from ..core.method import Fitted
from ..core.samples import Locations, Samples
from ..fitting.advice import constant_warning, no_structure_warning
from ..kriging import FittedKriging, OrdinaryKriging
from ..support.arrays import Array
from ..support.parallel import parallel_map


class FittedComponents(Fitted):
    """`columns` has a row for each component, NaN at a sample that does not tell it."""

    def __init__(
        self, samples: Samples, kriging: OrdinaryKriging, columns: Sequence[Array]
    ) -> None:
        self.samples, self._known = samples, [~np.isnan(column) for column in columns]
        sets = [samples.take(k).bare(column[k]) for k, column in zip(self._known, columns)]
        self.parts = [one.part(FittedKriging) for one in parallel_map(kriging.fit, sets)]
        self.estimated = any(one.estimated for one in self.parts)
        # One component may well be constant or erratic. That is worth a warning only of all.
        partial = (constant_warning(), no_structure_warning())
        self.own_notes = tuple(
            note
            for note in dict.fromkeys(note for one in self.parts for note in one.notes)
            if not note.advice
            and (note.text not in partial or all(note in one.notes for one in self.parts))
        )

    def combined(self, means: Array, sds: Array) -> Prediction:
        """From a row of each for every component."""
        raise NotImplementedError

    def _predict(self, locations: Locations) -> Prediction:
        found = [one.predict(locations.coordinates).moments() for one in self.parts]
        return self.combined(*np.swapaxes(found, 0, 1))

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        found = np.empty((2, len(self.parts), len(indices)))
        for row, (part, known) in enumerate(zip(self.parts, self._known)):
            own, numbers = known[indices], np.cumsum(known) - 1
            if own.any():
                held = part.leave_out(
                    numbers[indices[own]], None if folds is None else folds[known]
                )
                found[:, row, own] = held.moments()
            found[:, row, ~own] = part.predict(self.samples.coordinates[indices[~own]]).moments()
        return self.combined(*found)
