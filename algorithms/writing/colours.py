"""Colours and their breaks, the same in QGIS and in reports. All suit colour-blind readers."""

from __future__ import annotations

import math

import numpy as np
from qgis.PyQt.QtGui import QColor

from ...engine.support.arrays import Array

#: Nine even steps along viridis and magma (Smith and van der Walt, CC0), which are perceptually
#: uniform; Brewer's yellow to red; a blue to red ramp that is lightest at zero; and twilight
#: (Bechtold, CC0), which ends as it begins.
RAMPS = {
    "value": "440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725",
    "uncertainty": "000004 1d1147 51127c 832681 b73779 e75263 fc8961 fec488 fcfdbf",
    "probability": "ffffcc ffeda0 fed976 feb24c fd8d3c fc4e2a e31a1c bd0026 800026",
    "difference": "1f4e8c 4a7db5 86abd2 c3d6e8 f6f6f4 f0cbb9 e0967c c45f48 9a2620",
    "direction": "e2d9e2 95b5c7 6276ba 592a8f 2f1436 741e4f b25652 cca389 e2d9e2",
}
#: Okabe and Ito's colours, and then some of Tol's.
_CLASSES = "0072b2 e69f00 009e73 cc79a7 56b4e9 d55e00 f0e442 555555 332288 882255 999933 dddddd"
#: A break may move this share of the way to the next, to reach a round number.
_LEEWAY = 0.45


def colours(ramp: str) -> list[str]:
    """The ramp's colours from low to high."""
    return ["#" + colour for colour in RAMPS["direction" if ramp == "axis" else ramp].split()]


def class_colours() -> list[str]:
    """Colours for classes that have no order."""
    return ["#" + colour for colour in _CLASSES.split()]


def class_colour(index: int) -> str:
    """Past a dozen classes, the colours come round again, darker."""
    turn, place = divmod(index, len(class_colours()))
    return QColor(class_colours()[place]).darker(100 + 35 * (turn % 4)).name()


def roundest(low: float, high: float, near: float) -> float:
    """Of the numbers in that range with the fewest digits, the one nearest to `near`."""
    if low <= 0 <= high:
        return 0.0
    top = math.ceil(math.log10(max(abs(low), abs(high))))
    for step in (lead * 10.0**power for power in range(top, top - 15, -1) for lead in (1, 0.5)):
        first, last = math.ceil(low / step), math.floor(high / step)
        if first <= last:
            return float(f"{min(max(round(near / step), first), last) * step:.15g}")
    return near


def rounded(levels: Array) -> Array:
    """Rising levels as round numbers that still rise. The ends move only outward."""
    room = _LEEWAY * np.diff(levels)
    lows, highs = levels - np.r_[room[0], room[:-1], 0], levels + np.r_[0, room[1:], room[-1]]
    lows[0] = max(lows[0], 0.0) if levels[0] >= 0 else lows[0]
    # Beside a long tail, the room on one side says nothing of how far a break may go.
    inner = np.minimum(room[:-1], room[1:]) * 2
    lows[1:-1] = np.maximum(lows[1:-1], levels[1:-1] - inner)
    highs[1:-1] = np.minimum(highs[1:-1], levels[1:-1] + inner)
    return np.array(list(map(roundest, lows.tolist(), highs.tolist(), levels.tolist())))


def stops(values: Array, ramp: str) -> Array:
    """The rising, round values at which the nine colours stand.

    Mostly quantiles, so that a few extremes do not wash out a skewed map; an even scale keeps
    them apart where much of it is flat.
    """
    even = np.linspace(0.0, 1.0, 9)
    if ramp == "probability":
        return np.array([0, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 1])
    if ramp in ("direction", "axis"):
        return even * (360 if ramp == "direction" else 180)
    if ramp == "difference":
        step = float(np.quantile(np.abs(values), 0.99) or 1.0) / 4
        return np.arange(-4, 5) * roundest(0.8 * step, 1.4 * step, step)
    low, high = np.quantile(values, [0.02, 0.98])
    if high - low <= 1e-11 * abs(high):
        low, high = values.min(), values.max()
    if high - low <= 1e-11 * abs(high):
        return rounded(low + (even - 0.5) * (abs(low) or 1.0))
    spaced = low + even * (high - low)
    if values.min() > 0 and values.max() - high > high - low:  # a long tail holds the hot spots
        spaced = np.geomspace(low, values.max(), 9)
    found = 0.6 * np.quantile(values, even) + 0.4 * spaced
    return rounded(np.r_[values.min(), found[1:-1], values.max()])


def stop_labels(levels: Array) -> list[str]:
    """The levels with the fewest digits that tell them apart."""
    for digits in range(4, 14):
        labels = [f"{float(f'{level:.{digits}g}'):.14g}" for level in levels]
        if len(set(labels)) == len(labels):
            break
    return labels
