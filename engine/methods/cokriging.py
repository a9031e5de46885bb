"""Ordinary cokriging: one variable, helped by others at the same or other places.

It is kriging in a space with one more coordinate, which says the variable, and a mean for each.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..core import sizes
from ..core.distributions import Gaussian, Prediction
from ..core.drift import Drift
from ..core.method import Fitted, Method, Note
from ..core.samples import Covariate, Locations, Samples
from ..covariance import Variogram
from ..covariance.coregional import Coregional, Coregionalization, parse_coregionalization
from ..fitting import VariogramFit
from ..fitting.coregional import fit_coregionalization
from ..kriging import FittedKriging, OrdinaryKriging
from ..kriging.choice import check_search
from ..kriging.everything import AllSamples
from ..kriging.fitted import Nugget
from ..kriging.per_variable import PerVariable
from ..kriging.problem import Neighbourhood, Problem
from ..kriging.sites import Sites
from ..learning.calibration import quick_kriging
from ..support.arrays import Array, diameter
from ..support.errors import KrigboxError
from ..support.language import tr
from ..support.progress import stage

#: A secondary variable is used if its tie to the primary is this many standard errors from none.
_TELLING = 2.3
#: The automatic neighbourhood at size has about this many samples in all, and some of each.
_AT_SIZE, _FEWEST_OF_EACH = 72, 12


@dataclass(frozen=True, eq=False)
class Cokriging(Method):
    """`secondary` has the other variables' samples by name, and `name` is the primary's.

    `model` is a coregionalization or its text, and is fitted when None. `neighbours` counts for
    each variable. Give `paired`, the places of all primary samples, for a fair validation: the
    secondary values at a held-out one then leave with it, as a cell has none either.
    """

    secondary: Mapping[str, Samples] = field(default_factory=dict)
    name: str = "primary"
    model: Coregionalization | str | None = None
    neighbours: int | None = None
    paired: Array | None = None
    variogram: VariogramFit = field(default_factory=VariogramFit)

    def __post_init__(self) -> None:
        if isinstance(self.model, str):
            names = [self.name, *self.secondary]
            object.__setattr__(self, "model", parse_coregionalization(self.model, names))

    @property
    def has_leave_one_out(self) -> bool:
        return True

    def _fit(self, samples: Samples) -> FittedCokriging:
        samples = samples.without_covariates()
        variables = [samples, *(self._present(one, samples) for one in self.secondary.values())]
        if self.neighbours == 0:
            check_search(sum(map(len, variables)), 0, None)
        elif self.neighbours:
            check_search(np.iinfo(int).max, self.neighbours * len(variables), None)
        if isinstance(self.model, Coregionalization):
            return FittedCokriging(self, variables, self.model, ())
        with stage(0.0, 0.2):
            own, notes = self.variogram.fit(samples)
            used = [0, *(i for i in range(1, len(variables)) if _tells(samples, own, variables[i]))]
        with stage(0.2, 1.0):
            model = self._fitted_model(variables, used, own)
        if idle := [name for i, name in enumerate(model.names) if i not in used]:
            text = tr(
                "These say no more of {name} than chance would, and are not used: {names}.",
                name=self.name,
                names=", ".join(idle),
            )
            notes += (Note(text, warning=len(used) == 1),)
        return FittedCokriging(self, variables, model, notes)

    def _present(self, other: Samples, samples: Samples) -> Samples:
        """Less those at a held-out place. Any that rounding has moved return to their site."""
        if other.coordinates.shape[1] != samples.coordinates.shape[1]:
            raise KrigboxError(tr("Give every variable the same number of coordinates."))
        rows, sites = Sites(samples.coordinates).matches(other.coordinates)
        places, kept = other.coordinates.copy(), np.ones(len(other), dtype=bool)
        places[rows] = samples.coordinates[sites]
        if self.paired is not None:
            kept[np.setdiff1d(Sites(self.paired).matches(places)[0], rows)] = False
        return replace(other, coordinates=places).take(kept)

    def _fitted_model(
        self, variables: list[Samples], used: list[int], own: Variogram
    ) -> Coregionalization:
        """An unused variable gets a nugget alone.

        With none in use, the primary keeps its own model.
        """
        names, stack = (self.name, *self.secondary), _Stack([variables[i] for i in used])
        structures = tuple(replace(one, sill=1.0) for one in own.structures)
        part = np.array([own.nugget, *(one.sill for one in own.structures)])[:, None, None]
        if len(used) > 1:
            found = fit_coregionalization(stack.samples, [names[i] for i in used], stack.step, own)
            structures, part = found.structures, found.sills * np.outer(stack.units, stack.units)
        sills = np.zeros((len(part), len(names), len(names)))
        sills[0] = np.diag([one.values.var() if len(one) else 0.0 for one in variables])
        sills[np.ix_(range(len(part)), used, used)] = part
        return Coregionalization(names, structures, sills)


def _tells(samples: Samples, own: Variogram, other: Samples) -> bool:
    """Whether the other variable surprises where the primary does, each given its neighbours."""
    if len(np.unique(other.values)) < 2 or len(other) < 3 or not own.sill:
        return False
    samples = samples.at_most(sizes.MOST_FOR_TUNING)
    there = quick_kriging(other, None, Nugget.FINE_SCALE).predict(samples.coordinates).mean
    surprises = []
    for values in (samples.values, there):
        held = quick_kriging(samples.with_values(values), own).leave_one_out(np.arange(len(values)))
        surprises.append(
            np.tanh(_scaled(np.nan_to_num((values - held.mean) / np.maximum(held.sd, 1e-300))) / 2)
        )
    if not all(map(np.ptp, surprises)):
        return False
    return bool(abs(np.corrcoef(*surprises)[0, 1]) * np.sqrt(len(samples)) > _TELLING)


def _scaled(values: Array) -> Array:
    return values / (np.quantile(np.abs(values), 0.7) or 1.0)


class _Stack:
    """Several variables as one set of standardized samples."""

    def __init__(self, variables: list[Samples]) -> None:
        self.levels = np.array([one.values.mean() for one in variables])
        self.units = np.array([one.values.std() or 1.0 for one in variables])
        self.kinds = np.repeat(np.arange(len(variables)), list(map(len, variables)))
        self.places = np.vstack([one.coordinates for one in variables])
        self.step = diameter(self.places) / 1000
        values = np.concatenate([one.values for one in variables])
        errors = np.sqrt(np.concatenate([one.error_variances for one in variables]))
        self.samples = Samples(
            np.c_[self.places, self.step * self.kinds],
            (values - self.levels[self.kinds]) / self.units[self.kinds],
            covariates=self.kinds if len(variables) > 1 else None,
            columns=(Covariate("variable", True),) * (len(variables) > 1),
            errors=errors / self.units[self.kinds] if errors.any() else None,
        )


class FittedCokriging(Fitted):
    """`model` is in the variables' own units, and `variables` are their samples."""

    def __init__(
        self,
        method: Cokriging,
        variables: list[Samples],
        model: Coregionalization,
        notes: tuple[Note, ...],
    ) -> None:
        self.samples, self.variables, self.model = variables[0], variables, model
        self.own_notes, self.estimated = notes, method.model is None
        related = model.sills.any(axis=0)
        used = [
            i for i, one in enumerate(variables) if not i or (len(one) and related[i].sum() > 1)
        ]
        self._stack = stack = _Stack([variables[i] for i in used])
        covariance = Coregional(model.of(used, stack.units), stack.places.shape[1], stack.step)
        #: The kriging of all the variables as one; or of the primary alone, if none is related.
        self.kriging = (
            FittedKriging(
                stack.samples, covariance, Drift(stack.samples), partial(_search, method.neighbours)
            )
            if len(used) > 1
            else OrdinaryKriging(model.of([0], stack.units).variogram(0), method.neighbours)
            .fit(replace(stack.samples, coordinates=stack.places))
            .part(FittedKriging)
        )

    def _restored(self, found: Prediction) -> Gaussian:
        level, unit = self._stack.levels[0], self._stack.units[0]
        return Gaussian(level + unit * found.mean, unit * found.sd)

    def _predict(self, locations: Locations) -> Prediction:
        places, zeros = locations.coordinates, np.zeros(len(locations))
        if not self.kriging.samples.columns:
            return self._restored(self.kriging.predict(places))
        return self._restored(self.kriging.predict(Locations(np.c_[places, zeros], zeros)))

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        """The other variables at a held-out place leave with it."""
        if not self.kriging.samples.columns:
            return self._restored(self.kriging.leave_out(indices, folds))
        if folds is None and isinstance(self.kriging.neighbourhood, PerVariable):
            return self._restored(self.kriging.leave_out(indices))
        rows, sites = Sites(self.samples.coordinates).matches(self._stack.places)
        labels = np.full(len(self._stack.places), -1)
        labels[rows] = sites if folds is None else folds[sites]
        return self._restored(self.kriging.leave_out(indices, labels))


def _search(neighbours: int | None, problem: Problem) -> tuple[Neighbourhood, tuple[Note, ...]]:
    if neighbours == 0 or (neighbours is None and len(problem) <= sizes.ALL_FOR_COKRIGING):
        return AllSamples(problem), ()
    count = max(_AT_SIZE // problem.design.shape[1], _FEWEST_OF_EACH)
    return PerVariable(problem, neighbours or count), ()
