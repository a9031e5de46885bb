"""The samples of a run, and what to read them by."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...engine import Samples
from ...engine.support.arrays import Array
from .covariates import Covariates, CovariateSettings
from .features import Points
from .numbers import Parsing
from .polygons import Polygons
from .space import Space

_NO_COVARIATES = CovariateSettings()


@dataclass(frozen=True)
class SurveySettings:
    """What to read. A sample needs a value of `field`, `weight` and every `numeric` field."""

    field: str
    parsing: Parsing
    #: The datum shifts that the user chose.
    operations: Any
    weight: str = ""
    error: str = ""
    #: The field of laboratory flags, if any.
    flags: str = ""
    numeric: Sequence[str] = ()
    #: Fields that are kept raw.
    carried: Sequence[str] = ()
    #: How points at one place are merged; None keeps each.
    duplicates: str | None = None
    #: The transform that the values must allow.
    transform: str = "none"
    covariates: CovariateSettings = _NO_COVARIATES
    domains: Any = None
    domain_field: str = ""
    #: What the field holds: a `quantity`, `classes` or `angles`.
    kind: str = "quantity"


@dataclass(frozen=True, eq=False)
class Survey:
    """The samples, and what ties them to their layer. `points` has a row for each sample."""

    samples: Samples
    points: Points
    space: Space
    covariates: Covariates
    domains: Polygons | None
    #: Which values stand for a detection limit, and how many points each sample merges.
    censored: Array
    replicates: Array
    #: Further numeric fields that were asked for, by name.
    numbers: dict[str, Array]
    #: The values' name for the user.
    field: str
    #: For classes, their names. The values then number them from 0.
    classes: tuple[str, ...] = ()

    def take(self, rows: Array) -> Survey:
        """The chosen samples."""
        return replace(
            self,
            samples=self.samples.take(rows),
            points=self.points.take(rows),
            censored=self.censored[rows],
            replicates=self.replicates[rows],
            numbers={name: column[rows] for name, column in self.numbers.items()},
        )
