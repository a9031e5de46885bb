"""Each sample's measurement error."""

from __future__ import annotations

import numpy as np

from ...engine import KrigboxError
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..host.log import Log
from .features import Points
from .numbers import Parsing, read_numbers


def read_errors(
    points: Points, field: str, values: Array, parsing: Parsing, log: Log
) -> Array | None:
    """Standard deviations, zero where the field is blank. None without a field."""
    if not field:
        return None
    errors = read_numbers(points, field, parsing.substituting, log).values
    wrong = (errors < 0) | (errors > 1e37)
    if wrong.any():
        raise KrigboxError(
            tr(
                "Some errors in '{field}' are negative or huge ({examples}). Give standard "
                "deviations. If such a number means no data, give it as MISSING_VALUE.",
                field=field,
                examples=points.examples(wrong, errors),
            )
        )
    blank = np.isnan(errors)
    if blank.any():
        log.warn(
            tr(
                "{count} sample(s) have no value of '{field}', and are taken to have no error of "
                "their own. If they have one, fill it in.",
                count=blank.sum(),
                field=field,
            )
        )
    errors = np.where(blank, 0.0, errors)
    if np.median(errors) > 1.5 * values.std() > 0:
        log.warn(
            tr(
                "Most errors in '{field}' are larger than the whole spread of the values, "
                "{spread:.3g}. Give standard deviations in the values' units, not percent or "
                "variances.",
                field=field,
                spread=values.std(),
            )
        )
    return errors
