"""The record of a setting chosen by trial, for a report to draw."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..support.arrays import Array
from ..support.progress import checkpoint


@dataclass(frozen=True)
class Curve:
    """The score of each value that a setting was tried at; lower is better."""

    setting: str
    values: tuple[float, ...]
    scores: tuple[float, ...]
    score_name: str = "RMSE"

    @property
    def best(self) -> float:
        """The value with the lowest score. Scores that differ by rounding go to the first."""
        scores = np.nan_to_num(self.scores, nan=np.inf, posinf=np.inf)
        return self.values[int(np.argmax(scores <= scores.min() + 1e-9 * abs(scores.min())))]


def try_values(setting: str, values: Sequence[float], errors: Callable[[float], Array]) -> Curve:
    """Score each value by the RMSE of its held-out errors."""
    scores = []
    for value in values:
        checkpoint()
        scores.append(float(np.sqrt(np.mean(errors(value) ** 2))))
    return Curve(setting, tuple(values), tuple(scores))
