"""A list of azimuths, typed as text."""

from __future__ import annotations

import math
import re

from ...engine import KrigboxError
from ...engine.support.language import tr
from .kinds import Text

DIRECTIONS = Text(
    "DIRECTIONS",
    tr("Directions"),
    tr("Azimuths in degrees clockwise from north, such as 0, 45, 90, 135. Each adds a variogram."),
)


def parse_directions(text: str) -> list[float]:
    """The distinct azimuths, from 0 up to 180."""
    try:
        angles = [float(part) for part in re.split(r"[\s,;°]+", text) if part]
    except ValueError:
        angles = [math.nan]
    if not all(map(math.isfinite, angles)) or len(angles) > 36:
        raise KrigboxError(
            tr("DIRECTIONS is '{text}'. Give up to 36 azimuths, such as 0, 45, 90, 135.", text=text)
        )
    return list(dict.fromkeys(angle % 180 for angle in angles))
