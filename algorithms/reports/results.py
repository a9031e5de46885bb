"""What runs produce, in the form that their reports take."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...engine import Fitted, Validation
from ...engine.support.arrays import Array
from ...engine.validation.comparison import Standing
from ..reading.canvas import Canvas
from ..reading.survey import Survey
from ..writing.preview import Preview


@dataclass(frozen=True)
class ShownMap:
    """One raster as a report draws it."""

    title: str
    ramp: str
    preview: Preview


@dataclass
class Outcome:
    """One interpolation, filled in as the run goes."""

    survey: Survey
    fitted: Fitted
    #: The `method` column of the validation table.
    label: str
    canvas: Canvas | None
    #: The width of the intervals in percent, and the key of the transform.
    confidence: float
    transform: str
    #: The unit of the values, and the method's name.
    units: str = ""
    title: str = ""
    #: What cross-validation says of the map, in sentences.
    verdict: list[str] = field(default_factory=list)
    #: Cross-validation, the targets, and then the map's row; any may be absent.
    validations: list[Validation] = field(default_factory=list)
    #: By output name.
    maps: dict[str, ShownMap] = field(default_factory=dict)
    #: Only a simulation has these.
    drawn: Drawn | None = None


@dataclass
class Drawn:
    """What is kept of the realizations."""

    #: The mapped area, and each realization's area above the threshold.
    area: float
    areas: list[float] = field(default_factory=list)
    #: The first few as maps; and the first twenty at some cells, to check what they reproduce.
    previews: list[Preview] = field(default_factory=list)
    checked: list[Array] = field(default_factory=list)
    checked_at: Array = field(default_factory=lambda: np.empty((0, 2)))
    threshold: float | None = None
    #: Whether the areas are those below it.
    below: bool = False
    #: Each realization's sum of value times area, over its area.
    totals: list[float] = field(default_factory=list)
    #: Whether the cells are averages.
    blocks: bool = False
    count: int = 0


def spread(values: list[float], confidence: float) -> list[float]:
    """The mean over the realizations, and the ends of their central interval."""
    tail = (1 - confidence / 100) / 2
    return [float(np.mean(values)), *np.quantile(values, [tail, 1 - tail]).tolist()]


@dataclass
class Contestant:
    """One method's results. A failure leaves a `note` and no validations."""

    key: str
    label: str
    validations: dict[str, Validation] = field(default_factory=dict)
    standings: dict[str, Standing] = field(default_factory=dict)
    fitted: Fitted | None = None
    seconds: float = 0.0
    note: str = ""


def by_rank(contestants: list[Contestant], scheme: str) -> list[Contestant]:
    """Those that finished, from the best in that validation."""
    finished = (one for one in contestants if one.validations)
    return sorted(finished, key=lambda one: one.standings[scheme].rank)
