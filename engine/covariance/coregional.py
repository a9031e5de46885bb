"""The linear model of coregionalization: several variables that share their structures.

Its text gives each variable's variogram and each pair's, and keeps its meaning like any other:
`a: 1 nugget + 9 spherical(50); b: 4 spherical(50); a * b: -3 spherical(50)`.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..support.arrays import Array
from ..support.errors import KrigboxError
from ..support.language import tr
from .base import Covariance
from .model import Structure, Variogram
from .stationary import Stationary
from .text import format_variogram, parse_terms


@dataclass(frozen=True, eq=False)
class Coregionalization:
    """`sills` has a matrix over the variables for the nugget, and then one for each structure."""

    names: tuple[str, ...]
    #: Each with a sill of 1.
    structures: tuple[Structure, ...]
    sills: Array

    def __post_init__(self) -> None:
        if not Variogram(0.0, self.structures).has_sill:
            raise KrigboxError(
                tr("Cokriging needs a sill, which a power model lacks. Choose another.")
            )
        for structure, matrix in zip((None, *self.structures), self.sills):
            spread = np.sqrt(np.abs(np.diagonal(matrix))) + 1e-150
            if np.linalg.eigvalsh(matrix / spread / spread[:, None]).min() < -1e-4:
                raise KrigboxError(
                    tr(
                        "The sills of the {term} term are no valid covariance. None may be "
                        "negative for a single variable, and a pair's may be at most the square "
                        "root of the product of their own. Lower the pairs' sills.",
                        term=structure.family if structure else "nugget",
                    )
                )

    def variogram(self, index: int) -> Variogram:
        """That of one variable."""
        nugget, *sills = self.sills[:, index, index].tolist()
        terms = (replace(one, sill=sill) for one, sill in zip(self.structures, sills) if sill)
        return Variogram(nugget, tuple(terms))

    def along(self, first: int, second: int, azimuth: float, distances: Array) -> Array:
        """The cross-variogram of two variables at distances above zero."""
        shapes = [Variogram(0.0, (one,)).along(azimuth, distances) for one in self.structures]
        return self.sills[:, first, second] @ np.array([np.ones(len(distances)), *shapes])

    def of(self, indices: Sequence[int], units: Array) -> Coregionalization:
        """Some of the variables, each measured in its entry of `units`."""
        sills = self.sills[:, indices][:, :, indices] / np.outer(units, units)
        return Coregionalization(tuple(self.names[i] for i in indices), self.structures, sills)


def format_coregionalization(model: Coregionalization) -> str:
    """Text that `parse_coregionalization` reads back exactly. Unrelated pairs are left out."""
    shapes = [
        format_variogram(Variogram(0.0, (one,))).removeprefix("1 ") for one in model.structures
    ]
    count, parts = len(model.names), []
    for i, j in [*zip(range(count), range(count)), *itertools.combinations(range(count), 2)]:
        sills = zip(model.sills[:, i, j].tolist(), ["nugget", *shapes])
        text = " + ".join(f"{sill!r} {shape}" for sill, shape in sills if sill)
        label = model.names[i] if i == j else f"{model.names[i]} * {model.names[j]}"
        if text or i == j:
            parts.append(f"{label}: {text or '0 nugget'}")
    return "; ".join(parts)


def parse_coregionalization(text: str, names: Sequence[str]) -> Coregionalization:
    """The model of these variables. A pair that the text leaves out is unrelated."""

    def key(label: str) -> str:
        return "".join(label.lower().split())

    pairs = itertools.product(enumerate(names), repeat=2)
    places = {key(a if i == j else f"{a}*{b}"): (min(i, j), max(i, j)) for (i, a), (j, b) in pairs}
    sills: dict[Structure | None, Array] = {None: np.zeros((len(names),) * 2)}
    seen = set()
    for part in filter(str.strip, text.split(";")):
        label, _, terms = part.rpartition(":")
        if key(label) not in places or places[key(label)] in seen:
            raise _malformed(
                tr(
                    "'{part}' names no variable or pair, or one that came before.",
                    part=part.strip(),
                ),
                names,
            )
        seen.add(pair := places[key(label)])
        for sill, structure in parse_terms(terms.strip()):
            matrix = sills.setdefault(structure, np.zeros_like(sills[None]))
            matrix[pair] = matrix[pair[::-1]] = matrix[pair] + sill
    if missing := [name for i, name in enumerate(names) if (i, i) not in seen]:
        raise _malformed(tr("It has no model for {names}.", names=", ".join(missing)), names)
    return Coregionalization(
        tuple(names), tuple(filter(None, sills)), np.array(list(sills.values()))
    )


def _malformed(problem: str, names: Sequence[str]) -> KrigboxError:
    return KrigboxError(
        tr(
            "The coregionalization has a mistake. {problem} Write it as: {a}: 1 nugget + 9 "
            "spherical(500); {b}: 4 spherical(500); {a} * {b}: 3 spherical(500)",
            problem=problem,
            a=names[0],
            b=names[-1],
        )
    )


class Coregional(Covariance):
    """A point's last coordinate is the number of its variable, times `step`."""

    def __init__(self, model: Coregionalization, dimensions: int, step: float) -> None:
        self.model, self._step, origin = model, step, np.zeros((1, dimensions))
        self.bases = [Stationary(Variogram(0.0, (one,)), origin) for one in model.structures]
        self._shared = model.sills[0] - np.diag(np.diagonal(model.sills[0]))

    def kinds(self, points: Array) -> Array:
        """The variable of each point."""
        return np.rint(points[..., -1] / self._step).astype(np.intp)

    def between(self, points: Array, others: Array) -> Array:
        """Two variables at one place share a part of their nuggets, and that is included."""
        pairs = len(self._shared) * self.kinds(points)[..., None] + self.kinds(others)[..., None, :]
        total = np.zeros(pairs.shape)
        if self._shared.any():
            total += self._shared.take(pairs) * coincide(points[..., :-1], others[..., :-1])
        for basis, sills in zip(self.bases, self.model.sills[1:]):
            total += sills.take(pairs) * basis.between(points[..., :-1], others[..., :-1])
        return total

    def nuggets(self, points: Array) -> Array:
        return np.diagonal(self.model.sills[0])[self.kinds(points)]

    def variances(self, points: Array) -> Array:
        return np.diagonal(self.model.sills[1:].sum(axis=0))[self.kinds(points)]


def coincide(points: Array, others: Array) -> Array:
    """Which pairs lie at exactly one place."""
    same = points[..., :, None, 0] == others[..., None, :, 0]
    for axis in range(1, points.shape[-1]):
        same &= points[..., :, None, axis] == others[..., None, :, axis]
    return same
