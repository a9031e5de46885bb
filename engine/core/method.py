"""The two halves of every interpolator: its settings, and what it learned from samples."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Array, tiles
from ..support.errors import KrigboxError
from ..support.language import tr
from ..support.parallel import parallel_map, serial_blas
from .distributions import Prediction, assemble, within_bounds
from .samples import Locations, Samples

F = TypeVar("F", bound="Fitted")

TILE_LOCATIONS = 65_536


@dataclass(frozen=True)
class Note:
    """A plain sentence for the log and the report."""

    text: str
    warning: bool = False
    #: Whether it suggests another method or setting.
    advice: bool = False


class Method(ABC):
    """Settings, as a frozen dataclass. All learning happens in `fit`, so validation cannot leak."""

    def fit(self, samples: Samples) -> Fitted:
        """Learn from the samples."""
        samples.require_enough()
        with serial_blas:
            return self._fit(samples)

    @abstractmethod
    def _fit(self, samples: Samples) -> Fitted: ...

    def fit_after(self, samples: Samples, pilot: Fitted) -> Fitted:
        """`fit`, taking over what is costly to learn from its fit to a part of those samples."""
        return self.fit(samples)

    @property
    def follows(self) -> bool:
        """Whether `fit_after` saves anything."""
        return type(self).fit_after is not Method.fit_after

    @property
    def has_leave_one_out(self) -> bool:
        """Whether the fitted object can leave out each sample without fitting again."""
        return False

    @property
    def pliant(self) -> bool:
        """Whether it fits so many settings that scores which keep them would flatter it."""
        return False


@dataclass(frozen=True)
class Following(Method):
    """A method whose every fit comes after a pilot."""

    method: Method
    pilot: Fitted

    @property
    def has_leave_one_out(self) -> bool:
        return self.method.has_leave_one_out

    def _fit(self, samples: Samples) -> Fitted:
        return self.method.fit_after(samples, self.pilot)


@dataclass(frozen=True)
class Wrapper(Method):
    """Adds one rule to any method."""

    method: Method

    @property
    def has_leave_one_out(self) -> bool:
        return self.method.has_leave_one_out

    @property
    def follows(self) -> bool:
        return self.method.follows

    @property
    def pliant(self) -> bool:
        return self.method.pliant

    def fit_after(self, samples: Samples, pilot: Fitted) -> Fitted:
        inner = Following(self.method, pilot) if self.follows else self.method
        return replace(self, method=inner).fit(samples)


class Fitted(ABC):
    """What a method learned. A prediction depends on its location alone."""

    #: The samples as this part saw them: transformed, or residuals, if it lies inside another.
    samples: Samples
    #: What this part, apart from the one inside it, has to tell the user.
    own_notes: tuple[Note, ...] = ()
    #: Whether this part estimated any setting from the sample values.
    estimated: bool = True
    #: The fitted method that this one wraps, if any.
    inner: Fitted | None = None

    def _wrap(self, samples: Samples, inner: Fitted) -> None:
        """Stand around `inner`, and need covariates only if that does."""
        self.samples = samples if inner.samples.columns else samples.without_covariates()
        self.inner = inner

    def predict(
        self, locations: Locations | ArrayLike, executor: Executor | None = None
    ) -> Prediction:
        """The predictive distribution at each location, computed in independent tiles.

        The tiles run on threads, or on `executor` if one is given.
        """
        locations = self._checked(Locations.of(locations))
        known = np.flatnonzero(locations.complete())
        if len(known) == len(locations) and 0 < len(known) <= TILE_LOCATIONS and not executor:
            with serial_blas:
                return self._predict(locations)
        parts = [known[tile] for tile in tiles(locations.coordinates[known], TILE_LOCATIONS)]
        parts = [part for part in parts if len(part)]
        pieces = [locations.take(part) for part in parts]
        run = executor.map if executor else parallel_map
        return assemble(len(locations), parts, list(run(self._predict, pieces)))

    @abstractmethod
    def _predict(self, locations: Locations) -> Prediction:
        """Predict at one tile of complete locations."""

    def leave_one_out(self, indices: Array) -> Prediction:
        """Predict the chosen samples, each from all the others, with the settings as fitted."""
        return self.leave_out(indices)

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        """The same; or given a fold for every sample, each from those of the other folds."""
        if folds is None and type(self).leave_one_out is not Fitted.leave_one_out:
            return self.leave_one_out(indices)  # all that a subclass from outside need have
        raise NotImplementedError

    def held_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        """`leave_out`, as the distribution of each measurement with its own error and limit."""
        own = self.samples.take(indices)
        prediction = self.leave_out(indices, folds).measured(own.errors)
        return within_bounds(prediction, own.values, own.bounds)

    def trend(self, locations: Locations) -> Array:
        """The large-scale part of the prediction, where the method has one."""
        if self.inner is None:
            raise NotImplementedError
        return self.inner.trend(locations)

    def modelled(self) -> Fitted | None:
        """The part that predicts on a transformed scale, if there is one."""
        return self.inner.modelled() if self.inner else None

    def layers(self) -> Iterator[Fitted]:
        """This part, then those inside it."""
        yield self
        if self.inner is not None:
            yield from self.inner.layers()

    def find(self, kind: type[F]) -> F | None:
        """The outermost part of the given class."""
        return next((part for part in self.layers() if isinstance(part, kind)), None)

    def part(self, kind: type[F]) -> F:
        """`find`, for a part that must be there."""
        found = self.find(kind)
        if found is None:
            raise LookupError(kind.__name__)
        return found

    @property
    def notes(self) -> tuple[Note, ...]:
        """What all the parts have to tell the user."""
        return tuple(dict.fromkeys(note for part in self.layers() for note in part.own_notes))

    def _checked(self, locations: Locations) -> Locations:
        """Refuse locations that do not match the samples."""
        given = 0 if locations.covariates is None else locations.covariates.shape[1]
        needed = len(self.samples.columns)
        dimensions = self.samples.coordinates.shape[1]
        if locations.coordinates.shape[1] != dimensions or (needed and given != needed):
            raise KrigboxError(
                tr(
                    "The samples have {dimensions} coordinates and {needed} covariates. Give "
                    "locations with the same.",
                    dimensions=dimensions,
                    needed=needed,
                )
            )
        if given and not needed:
            return Locations(locations.coordinates, None, locations.domains, locations.cells)
        return locations
