"""One prediction from several at different locations: tiles, folds or domains."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ...support.arrays import Array
from ..transforms import Transform
from .gaussian import Gaussian
from .prediction import Prediction


def assemble(count: int, rows: Sequence[Array], parts: Sequence[Prediction]) -> Prediction:
    """A prediction at `count` locations, with each part at its rows and NaN elsewhere."""
    whole = _Assembled(count, rows, parts)
    gaussians = [part for part in parts if isinstance(part, Gaussian)]
    if len(gaussians) < len(parts):
        return whole
    return Gaussian(whole.mean, whole.sd, whole.scatter(part.noise for part in gaussians))


class _Assembled(Prediction):
    def __init__(self, count: int, rows: Sequence[Array], parts: Sequence[Prediction]) -> None:
        self.count, self.rows, self.parts = count, rows, parts

    def scatter(self, results: Iterable[float | Array]) -> Array:
        whole = np.full(self.count, np.nan)
        for rows, result in zip(self.rows, results):
            whole[rows] = result
        return whole

    def _scatter_pairs(self, pairs: list[tuple[Array, Array]]) -> tuple[Array, Array]:
        return self.scatter(pair[0] for pair in pairs), self.scatter(pair[1] for pair in pairs)

    def _shares(self, argument: float | Array) -> list[tuple[Prediction, Array]]:
        spread = np.broadcast_to(argument, self.count)
        return [(part, spread[rows]) for part, rows in zip(self.parts, self.rows)]

    def at_score(self, score: float | Array) -> Array:
        return self.scatter(part.at_score(own) for part, own in self._shares(score))

    def exceedance(self, threshold: float | Array) -> Array:
        return self.scatter(part.exceedance(own) for part, own in self._shares(threshold))

    def crps(self, observed: Array) -> Array:
        return self.scatter(part.crps(own) for part, own in self._shares(observed))

    def with_noise(self) -> Prediction:
        return _Assembled(self.count, self.rows, [part.with_noise() for part in self.parts])

    def with_errors(self, errors: Array) -> Prediction:
        parts = [part.with_errors(own) for part, own in self._shares(errors)]
        return _Assembled(self.count, self.rows, parts)

    def moments_through(self, transform: Transform) -> tuple[Array, Array]:
        return self._scatter_pairs([part.moments_through(transform) for part in self.parts])

    def _moments(self) -> tuple[Array, Array]:
        return self._scatter_pairs([part.moments() for part in self.parts])
