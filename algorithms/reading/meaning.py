"""Signs that a field holds something other than a quantity to interpolate."""

from __future__ import annotations

import re

import numpy as np

from ...engine import Samples
from ...engine.support.arrays import Array, nearest, search_tree, shuffled
from ...engine.support.language import tr
from ..host.log import Log
from .features import Points

_NO_DATA_CODES = (
    *(-9, -99, -999, -9999, -99999, -999999, -999.25, -999.9, -99.9),
    *(-32768, -32767, 9999, 99999, 999999, 32767, 65535),
)
_BYTE_CODES = (0, 255, -1, -128)
_NAMES_A_CLASS = re.compile(
    r"code|class|type|categor|litho|(?<!o)zone|(?<!per_)unit$|(?<![a-z])use$|landuse", re.IGNORECASE
)
_FEW_CLASSES, _MOST_CLASSES, _FEWEST_SAMPLES = 7, 30, 20


def likely_codes(values: Array) -> Array:
    """A usual code that also stands apart from all the other values."""
    suspect = np.isin(values, _NO_DATA_CODES) | (np.abs(values) >= 1e20)
    others = values[~suspect & ~np.isnan(values)]
    if not len(others) or not suspect.any():
        return np.zeros(len(values), dtype=bool)
    low, high, room = others.min(), others.max(), np.ptp(others) / 2
    return suspect & ((values < low - room) | (values > high + room) | ((values < 0) & (low >= 0)))


def byte_codes(values: Array) -> Array:
    """The same for the codes of small integer rasters, which are often true values too."""
    found = np.zeros(len(values), dtype=bool)
    for code in _BYTE_CODES:
        suspect = values == code
        others = np.unique(values[~suspect & ~np.isnan(values)]) if suspect.sum() > 1 else []
        if len(others) > _MOST_CLASSES:
            found |= suspect & (max(others[0] - code, code - others[-1]) > np.ptp(others) / 2)
    return found


def totals(values: Array, xy: Array) -> tuple[Array, Array]:
    """Which values are the sum of all the others; and of those, whose coordinates are sums too."""

    def is_sum(column: Array) -> Array:
        total = np.nansum(column, axis=0)
        return (np.abs(2 * column - total) <= 1e-3 * np.abs(total)) & (total != 0)

    summed = is_sum(values) & (np.count_nonzero(np.nan_to_num(values)) > 4)
    certain = summed & is_sum(xy).all(axis=1)
    # A total comes at the end of its table, where a true extreme seldom does.
    at_foot = np.arange(len(values)) >= len(values) - 2
    return (summed & at_foot) | certain, certain


def warn_of_meaning(samples: Samples, points: Points, field: str, log: Log) -> None:
    """Warn of codes for no data, codes for classes, and directions."""
    values, codes = samples.values, likely_codes(samples.values)
    if codes.any():
        log.warn(
            tr(
                "{count} value(s) look like a code for no data ({examples}), but are used as "
                "measurements. If they are a code, give it as MISSING_VALUE.",
                count=codes.sum(),
                examples=points.examples(codes, values),
            )
        )
    if len(samples) < _FEWEST_SAMPLES:
        return
    some = samples.at_most(5000)
    around = nearest(search_tree(some.coordinates), some.coordinates, 4)[1][:, 1:]
    pairs = np.repeat(some.values, around.shape[1]), some.values[around].ravel()
    if _are_classes(some, pairs, field):
        log.warn(
            tr(
                "'{name}' has only {count} distinct whole numbers, which look like class codes. "
                "Values between two codes mean nothing. If they are classes, use 'Class kriging'.",
                name=field,
                count=len(np.unique(values)),
            )
        )
    elif period := _period(values, pairs):
        log.warn(
            tr(
                "The values of '{name}' look like directions: neighbours lie on both sides of the "
                "point where {period} degrees wrap round, and their mean points the wrong way. "
                "Use 'Direction kriging'{axial}.",
                name=field,
                period=period,
                axial=tr(" with AXIAL") * (period == 180),
            )
        )


def _are_classes(samples: Samples, pairs: tuple[Array, Array], field: str) -> bool:
    """Few whole numbers that are not counts; or more, in patches that border in any order."""
    levels, counts = np.unique(samples.values, return_counts=True)
    if not 3 <= len(levels) <= min(_MOST_CLASSES, len(samples) / 4) or (levels % 1).any():
        return False
    if samples.censored:
        return False
    if _NAMES_A_CLASS.search(field):
        return True
    others = samples.values[shuffled(samples.coordinates, 1)]
    near, far = (
        np.abs(np.searchsorted(levels, first) - np.searchsorted(levels, second))
        for first, second in (pairs, (samples.values, others))
    )
    if not near.any() or not far.any() or np.mean(near > 0) > 0.7 * np.mean(far > 0):
        return False
    if levels[0] not in (0, 1) and np.mean(near[near > 0] == 1) > 0.9:
        return False  # steps of a quantity, such as contours, border only on the next
    if len(levels) <= _FEW_CLASSES:
        return bool(levels[0] > 0 or (np.diff(counts) > 0).any())
    return bool(near[near > 0].mean() > 0.7 * far[far > 0].mean() and counts.argmax() > 0)


def _period(values: Array, pairs: tuple[Array, Array]) -> int:
    """360 or 180 if neighbours are far more alike round a circle of that length; else 0."""
    apart = np.abs(pairs[0] - pairs[1])
    for low, period in ((0, 360), (-180, 360), (0, 180)):
        shares = (values - low) / period
        if (
            shares.min() < 0
            or shares.max() > 1
            or min((shares < 0.1).sum(), (shares > 0.9).sum()) < 2
        ):
            continue
        if np.mean(np.minimum(apart, period - apart) ** 2) < 0.25 * np.mean(apart**2):
            return period
    return 0
