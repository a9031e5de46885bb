"""A floor or ceiling on which many values lie exactly, as rain does on zero.

Such values are taken for a hidden variable that has gone beyond the limit: a Tobit model.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..support.arrays import Array
from ..support.language import tr
from .samples import Samples
from .transforms import Transform

_LEAST_SHARE, _LEAST_COUNT, _FEWEST_LEVELS = 0.08, 5, 8
#: Rounding makes ties too, so a pile must hold this many times as many as the values next to it.
_LEAST_EXCESS = 2.5


def _piled(counts: Array, least: float) -> bool:
    return bool(counts[0] >= max(least, _LEAST_EXCESS * counts[1:4].mean()))


@dataclass(frozen=True)
class Piles(Transform):
    """The limits, infinite where nothing piles up. As a transform, its inverse clips to them."""

    floor: float = -math.inf
    ceiling: float = math.inf

    @staticmethod
    def of(samples: Samples) -> Piles | None:
        """None if the values pile up at neither end."""
        values, counts = np.unique(samples.values, return_counts=True)
        if len(values) < _FEWEST_LEVELS or samples.censored:
            return None
        least = max(_LEAST_SHARE * len(samples), _LEAST_COUNT)
        if not any(_piled(ends, least) for ends in (counts, counts[::-1])):
            return None
        # Values that saturate at one end, as percentages do, need less proof of the other.
        low, high = (_piled(ends, 3) for ends in (counts, counts[::-1]))
        return Piles(values[0] if low else -math.inf, values[-1] if high else math.inf)

    def marked(self, samples: Samples) -> Samples:
        """The samples, with those on a pile as bounds."""
        values = samples.values
        return replace(samples, bounds=1.0 * (values >= self.ceiling) - (values <= self.floor))

    def describe(self) -> str:
        limits = [f"{limit:g}" for limit in (self.floor, self.ceiling) if math.isfinite(limit)]
        return tr(" or ").join(limits)

    def forward(self, values: Array) -> Array:
        return np.where(values < self.floor, -np.inf, values)

    def inverse(self, transformed: Array) -> Array:
        return np.clip(transformed, self.floor, self.ceiling)

    def slopes(self, values: Array, reach: Array) -> Array:
        return np.ones_like(values)


@dataclass(frozen=True)
class RootAbove(Transform):
    """A root of the height above a floor, which goes on below it as its mirror image."""

    floor: float
    degree: int

    def describe(self) -> str:
        return tr("root of degree {degree}", degree=self.degree)

    def forward(self, values: Array) -> Array:
        height = values - self.floor
        return np.sign(height) * np.abs(height) ** (1 / self.degree)

    def inverse(self, transformed: Array) -> Array:
        height = transformed
        for _ in range(self.degree - 1):
            height = height * np.abs(transformed)
        return self.floor + height
