"""Covariances in space and time: gstat's separable, product-sum and metric models, and their text.

The text names the form with its number, and then gives variograms:
`separable: 120; space: 0.1 nugget + 0.9 exponential(5e5); time: 1 exponential(3)`.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..support.arrays import Array
from ..support.errors import KrigboxError
from ..support.language import tr
from ..support.linear import diagonals, inner
from .base import Covariance
from .model import Structure, Variogram
from .text import format_variogram, parse_variogram

#: The variograms that each form needs.
FORMS = {"separable": ("space", "time"), "productsum": ("space", "time"), "metric": ("joint",)}
_NONE = Variogram()
_ADDED = ("stations", "dates")
#: Factors that are 1 at one place or date and else 0, and that are 1 everywhere.
_SAME, _ALWAYS = "same", "always"


class Term(NamedTuple):
    """A sill times a factor in space and one in time. A number as the second makes them joint."""

    sill: float
    space: Structure | str
    time: Structure | str | float


def _parts(variogram: Variogram) -> list[tuple[float, Structure | str]]:
    structures = ((one.sill, replace(one, sill=1.0)) for one in variogram.structures)
    return [(variogram.nugget, _SAME), *structures]


@dataclass(frozen=True)
class SpaceTimeModel:
    """With S and T the covariances of `space` and `time`, their nuggets included:

    separable is `factor` S T; productsum is `factor` S T + S + T; and metric is that of `joint`,
    where a unit of time counts as a distance of `factor`. To any of them, `stations` adds levels
    that never change, `dates` adds means that all places share, and `noise` is each reading's own.
    """

    form: str
    factor: float
    space: Variogram = _NONE
    time: Variogram = _NONE
    joint: Variogram = _NONE
    stations: Variogram = _NONE
    dates: Variogram = _NONE
    noise: float = 0.0

    def __post_init__(self) -> None:
        if self.form not in FORMS or not (
            0 <= self.factor < math.inf and 0 <= self.noise < math.inf
        ):
            raise _malformed(tr("It needs one form, and numbers that are not negative."))
        every = (self.space, self.time, self.joint, self.stations, self.dates)
        if not all(one.has_sill for one in every):
            raise _malformed(tr("A power model has no sill, which it needs."))
        directed = not all(one.isotropic for one in (self.time, self.joint, self.dates))
        if directed or any(part.solid for one in every for part in one.structures):
            raise _malformed(
                tr("Only space and stations can have an azimuth and ratio, and none a dip.")
            )

    def terms(self) -> list[Term]:
        """The covariance as a sum."""
        space, time = _parts(self.space), _parts(self.time)
        terms = [Term(self.factor * a * b, s, t) for a, s in space for b, t in time]
        terms += [Term(self.noise + self.joint.nugget, _SAME, _SAME)]
        terms += [Term(sill, one, self.factor) for sill, one in _parts(self.joint)[1:]]
        summed = self.form == "productsum"
        terms += [Term(sill, one, _ALWAYS) for sill, one in _parts(self.stations) + space * summed]
        terms += [Term(sill, _ALWAYS, one) for sill, one in _parts(self.dates) + time * summed]
        return [one for one in terms if one.sill]


def format_space_time(model: SpaceTimeModel) -> str:
    """Text that `parse_space_time` reads back exactly."""
    names = [*FORMS[model.form], *(name for name in _ADDED if getattr(model, name).sill)]
    parts = [f"{name}: {format_variogram(getattr(model, name))}" for name in names]
    parts += [f"noise: {model.noise!r}"] * bool(model.noise)
    return "; ".join([f"{model.form}: {model.factor!r}", *parts])


def parse_space_time(text: str) -> SpaceTimeModel:
    """The model that the text describes."""
    pairs = [part.partition(":")[::2] for part in text.split(";") if part.strip()]
    given = {"".join(filter(str.isalpha, label.lower())): value for label, value in pairs}
    form = next((name for name in given if name in FORMS), "")
    if not form:
        raise _malformed(tr("It must name its form: separable, productsum or metric."))
    known = (form, *FORMS[form], *_ADDED, "noise")
    if len(given) < len(pairs) or not set(FORMS[form]) <= set(given) <= set(known):
        problem = tr(
            "That form needs {names} once, and may have stations, dates and noise.",
            names=", ".join(FORMS[form]),
        )
        raise _malformed(problem)
    try:
        factor, noise = float(given.pop(form)), float(given.pop("noise", 0))
    except ValueError as error:
        raise _malformed(tr("The form and the noise each take a plain number.")) from error
    variograms = {name: parse_variogram(value.strip()) for name, value in given.items()}
    return SpaceTimeModel(form, factor, noise=noise, **variograms)


def _malformed(problem: str) -> KrigboxError:
    return KrigboxError(
        tr(
            "The space-time model has a mistake. {problem} An example: separable: 120; space: 0.1 "
            "nugget + 0.9 exponential(5000); time: 1 exponential(3)",
            problem=problem,
        )
    )


class Separations:
    """Between two sets of points whose last coordinate is time. It keeps what it has worked out."""

    def __init__(self, points: Array, others: Array) -> None:
        *self._axes, lags = (
            points[..., :, None, axis] - others[..., None, :, axis]
            for axis in range(points.shape[-1])
        )
        self._squared: list[Any] = [sum(one * one for one in self._axes), np.square(lags, out=lags)]
        self._known: dict[Any, Any] = {}

    def _factor(self, part: Structure | str, side: int, pace: float = 0.0) -> Any:
        if part == _ALWAYS:
            return 1.0
        if (part, side, pace) not in self._known:
            squared = self._squared[side]
            if isinstance(part, str):
                found = 1.0 * (squared == 0)
            elif part.isotropic:
                squared = squared + pace**2 * self._squared[1] if pace else squared
                found = part.correlation(squared / part.scale**2)
            else:
                turned = np.stack(self._axes, axis=-1) @ part.metric(len(self._axes))
                found = part.correlation(np.square(turned).sum(axis=-1))
            self._known[part, side, pace] = found
        return self._known[part, side, pace]

    def _factors(self, term: Term) -> tuple[Any, Any]:
        if isinstance(term.time, (Structure, str)):
            return self._factor(term.space, 0), self._factor(term.time, 1)
        return self._factor(term.space, 0, term.time), 1.0

    def total(self, terms: list[Term]) -> Array:
        """The sum of the terms."""
        total = np.zeros(self._squared[1].shape)
        for term in terms:
            space, time = self._factors(term)
            total += term.sill * time * space
        return total

    def weighted(self, pull: Array, terms: list[Term]) -> float:
        """The sum of `pull` times the terms. It must be the same `pull` each time."""
        for term in terms:
            if term[1:] not in self._known:
                space, time = self._factors(term)
                self._known[term[1:]] = inner(pull, space * time)
        return sum(term.sill * self._known[term[1:]] for term in terms)


class SpaceTime(Covariance):
    """A point's last coordinate is its time."""

    def __init__(self, model: SpaceTimeModel) -> None:
        sills: dict[Any, float] = defaultdict(float)
        for term in model.terms():
            sills[term[1:]] += term.sill
        self.nugget = sills.pop((_SAME, _SAME), 0.0)
        self.terms = [Term(sill, *factors) for factors, sill in sills.items()]

    def between(self, points: Array, others: Array) -> Array:
        return Separations(points, others).total(self.terms)

    def variances(self, points: Array) -> Array:
        return np.full(points.shape[:-1], sum(term.sill for term in self.terms), dtype=float)

    def weighted(self, separations: Separations, pull: Array) -> float:
        """The sum of `pull` times `among`."""
        return separations.weighted(pull, self.terms) + self.nugget * float(diagonals(pull).sum())
