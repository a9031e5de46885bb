"""Fitting a model of the user's own form, with some of its values held."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial

from ..core.method import Note
from ..core.samples import Samples
from ..covariance.model import Structure, Variogram
from ..support.arrays import Array
from ..support.errors import KrigboxError
from ..support.language import tr
from .criteria import Candidate, Criterion
from .gaps import Gaps
from .settings import VariogramFit
from .template import Template, Term
from .units import Standardized

#: A value of a model: a structure's number and one of `VALUES`, or else the nugget.
Slot = tuple[int, str]
NUGGET: Slot = (-1, "nugget")
VALUES = ("sill", "range", "azimuth", "ratio", "shape")


def value_of(model: Variogram, slot: Slot) -> float:
    """The range is the practical one."""
    index, name = slot
    if slot == NUGGET:
        return model.nugget
    return getattr(
        model.structures[index], {"range": "practical_range", "shape": "form"}.get(name, name)
    )


def with_value(model: Variogram, slot: Slot, value: float | str) -> Variogram:
    """The model with one value, or a structure's `family`, changed. Its range stays as it is."""
    index, name = slot
    if slot == NUGGET:
        return replace(model, nugget=float(value))
    old, structures = model.structures[index], list(model.structures)
    changes = {"range": {}, "family": {"family": value, "shape": None}}.get(name, {name: value})
    new = replace(old, **changes)  # type: ignore[arg-type]
    reach = float(value) if name == "range" else old.practical_range
    structures[index] = replace(new, scale=new.scale * (reach / new.practical_range))
    return replace(model, structures=tuple(structures))


def with_another_structure(model: Variogram, variance: float, distance: float) -> Variogram:
    """A shorter structure, with a share of the sill; or a first one, of that size."""
    reach = min((one.practical_range / 4 for one in model.structures), default=distance)
    added = Structure(
        "spherical", 0.2 * min(model.sill, variance) or variance, min(reach, distance)
    )
    return replace(model, structures=(*model.structures, added))


@dataclass(frozen=True)
class Refit(VariogramFit):
    """Keeps the families of `start`, its `held` values, and any isotropy unless `anisotropy`."""

    start: Variogram = Variogram()  # noqa: RUF009
    held: Collection[Slot] = ()

    def _search(self, criterion: Criterion, units: Standardized) -> Candidate:
        if any(one.zonal for one in self.start.structures):
            raise KrigboxError(
                tr("A zonal structure cannot be fitted. Remove it, or set it by hand.")
            )
        start = self.start.rescaled(1 / units.length, 1 / units.variance)
        terms = [self._free(start, index, units) for index in range(len(start.structures))]
        nugget = start.nugget if NUGGET in self.held else None
        template = Template(nugget, terms, criterion.profiles)
        if not template.slots and not template.profile:
            return Candidate(start, criterion.score(start, profile=False))
        starts = [start.rescaled(factor, 1.0) for factor in (1.0, 0.3, 3.0)]
        return criterion.fit(template, starts)

    def fit(
        self, samples: Samples, design: Array | None = None
    ) -> tuple[Variogram, tuple[Note, ...]]:
        if self.start.structures:
            return super().fit(samples, design)
        return self.start if self.held else Variogram(float(samples.values.var(ddof=1))), ()

    def _free(self, start: Variogram, index: int, units: Standardized) -> Term:
        one = start.structures[index]
        held = {
            name: value_of(start, (index, name)) for name in VALUES if (index, name) in self.held
        }
        turns = units.planar and held.get("ratio") != 1 and (self.anisotropy or not one.isotropic)
        direction = (held.get("azimuth"), held.get("ratio")) if turns else (one.azimuth, 1.0)
        reach = one.practical_range if one.family == "power" else held.get("range")
        return Term(one.family, held.get("sill"), reach, *direction, held.get("shape") or None)

    def _across_gaps(
        self, close: Variogram, criterion: Criterion, units: Standardized, design: Array
    ) -> Variogram | None:
        gaps = Gaps.of(units, design)
        wide = gaps.rival(close, partial(self._search, units=units)) if gaps else None
        return replace(wide, nugget=close.nugget) if wide and NUGGET in self.held else wide

    def _as_given(self, variogram: Variogram) -> Variogram:
        for slot in self.held:
            if slot[0] < len(variogram.structures) and (
                slot[1] != "shape" or value_of(self.start, slot)
            ):
                variogram = with_value(variogram, slot, value_of(self.start, slot))
        return variogram
