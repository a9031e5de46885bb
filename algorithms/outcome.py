"""Everything that one interpolation has produced, for its outputs and its report."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..engine import Fitted, Validation
from .reading.canvas import Canvas
from .reading.survey import Survey
from .run import Run
from .writing.maps import Preview


@dataclass
class Outcome:
    """Filled in as the run goes."""

    run: Run
    survey: Survey
    fitted: Fitted
    #: The `method` column of the validation table.
    label: str
    canvas: Canvas | None
    #: Cross-validation first, then the targets; either may be absent.
    validations: list[Validation] = field(default_factory=list)
    #: By output name.
    previews: dict[str, Preview] = field(default_factory=dict)
    #: Whatever else an algorithm hands from its own step to its own report section.
    extra: object = None
