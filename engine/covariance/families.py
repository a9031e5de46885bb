"""The correlation functions. Each takes squared distances in units of its scale."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Callable

import numpy as np

from ..support.arrays import Array
from ..support.packages import optimize, special

Curve = Callable[[Array, float], Array]


def _unknown(*_: object) -> None:
    return None


@dataclass(frozen=True)
class Family:
    """A correlation function and what the fit needs to know about it.

    `correlation` may overwrite its argument, since it is the innermost loop of every method.
    `slope` is its derivative by the squared distance, which must be above zero.
    """

    correlation: Curve
    slope: Curve
    #: The name of the shape parameter, its default, and the interval in which it is fitted.
    shape_name: str | None = None
    default_shape: float = 0.0
    shape_bounds: tuple[float, float] = (0.0, 0.0)
    has_sill: bool = True
    #: The slope over the correlation, where that spares an exponential; else None for a shape.
    relative_slope: Callable[[Array, float], Array | None] = _unknown

    def slope_given(self, squared: Array, shape: float, correlation: Array) -> Array:
        """`slope`, where the correlation is at hand. It may overwrite the squared distances."""
        relative = self.relative_slope(squared, shape)
        if relative is None:
            return self.slope(squared, shape)
        return np.multiply(relative, correlation, out=relative)


def _spherical(squared: Array, _: float) -> Array:
    np.minimum(squared, 1.0, out=squared)
    distance = np.sqrt(squared)
    squared *= 0.5
    squared -= 1.5
    squared *= distance
    squared += 1.0
    return squared


def _exponential(squared: Array, _: float) -> Array:
    return _gaussian(np.sqrt(squared, out=squared), 0.0)


def _gaussian(squared: Array, _: float) -> Array:
    # The floor keeps products of correlations out of the subnormal range, where BLAS crawls.
    np.negative(squared, out=squared)
    if squared.size and squared.min() < -80.0:
        np.maximum(squared, -80.0, out=squared)
    return np.exp(squared, out=squared)


def _exponential_slope(squared: Array, _: float) -> Array:
    distance = np.sqrt(squared)
    return -0.5 / distance * _gaussian(distance, 0.0)


def _cauchy(squared: Array, _: float) -> Array:
    squared += 1.0
    return np.reciprocal(squared, out=squared)


# Bessel functions cost a hundred times an exponential, so the general Matérn is a cubic Hermite
# table over the log of the squared distance, good to 1e-9.
_TABLE_START, _TABLE_STEP, _TABLE_SIZE = -60.0, 0.05, 1400


@lru_cache(maxsize=16)
def _matern_table(smoothness: float) -> tuple[Array, ...]:
    distance = np.exp((_TABLE_START + _TABLE_STEP * np.arange(_TABLE_SIZE + 1)) / 2)
    with np.errstate(over="ignore", invalid="ignore"):
        factor = 2 ** (1 - smoothness) / special.gamma(smoothness) * distance**smoothness
        value = factor * special.kv(smoothness, distance)
        rate = -factor * distance * special.kv(smoothness - 1, distance) * _TABLE_STEP / 2
    exact = np.isfinite(value) & np.isfinite(rate) & (factor > 1e-290)
    value, rate = np.where(exact, value, 1.0), np.where(exact, rate, 0.0)
    value[0], rate[0] = 1.0, 0.0
    rise = np.diff(value)
    return (
        value[:-1],
        rate[:-1],
        3 * rise - 2 * rate[:-1] - rate[1:],
        rate[:-1] + rate[1:] - 2 * rise,
    )


def _table_position(squared: Array) -> tuple[Array, Array]:
    position = (np.log(np.maximum(squared, 1e-300)) - _TABLE_START) / _TABLE_STEP
    np.clip(position, 0.0, _TABLE_SIZE - 1e-9, out=position)
    index = position.astype(np.intp)
    return index, position - index


def _matern(squared: Array, smoothness: float) -> Array:
    if smoothness == 0.5:
        return _exponential(squared, 0.0)
    if smoothness in (1.5, 2.5):
        distance = np.sqrt(squared)
        polynomial = distance + (1.0 if smoothness == 1.5 else 1.0 + squared / 3)
        polynomial *= _gaussian(distance, 0.0)
        return polynomial
    index, t = _table_position(squared)
    a, b, c, d = _matern_table(smoothness)
    return a[index] + t * (b[index] + t * (c[index] + t * d[index]))


def _matern_slope(squared: Array, smoothness: float) -> Array:
    if smoothness in (1.5, 2.5):
        return _matern(squared.copy(), smoothness - 1) / (-4 * (smoothness - 1))
    index, t = _table_position(squared)
    _, b, c, d = _matern_table(smoothness)
    return (b[index] + t * (2 * c[index] + 3 * t * d[index])) / (_TABLE_STEP * squared)


def _matern_relative_slope(squared: Array, smoothness: float) -> Array | None:
    if smoothness not in (0.5, 1.5):
        return None
    distance = np.sqrt(squared, out=squared)
    if smoothness == 1.5:
        distance += 1.0
    return np.divide(-0.5, distance, out=distance)


FAMILIES = {
    "spherical": Family(_spherical, lambda s, _: 0.75 * np.minimum(s - 1, 0.0) / np.sqrt(s)),
    "exponential": Family(
        _exponential, _exponential_slope, relative_slope=lambda s, _: _matern_relative_slope(s, 0.5)
    ),
    "gaussian": Family(
        _gaussian,
        lambda s, _: -_gaussian(s.copy(), 0.0),
        relative_slope=lambda s, _: np.full_like(s, -1.0),
    ),
    "matern": Family(
        _matern, _matern_slope, "smoothness", 1.5, (0.2, 5.0), relative_slope=_matern_relative_slope
    ),
    "cauchy": Family(_cauchy, lambda s, _: -1 / (1 + s) ** 2),
    "power": Family(
        lambda s, p: 1 - s ** (p / 2),
        lambda s, p: -p / 2 * s ** (p / 2 - 1),
        "exponent",
        1.0,
        (0.1, 1.9),
        has_sill=False,
    ),
}


@lru_cache(maxsize=64)
def practical_range_factor(family: str, shape: float) -> float:
    """Where the model reaches its sill, or 95% of it, in units of its scale."""
    if family in ("spherical", "power"):
        return 1.0
    correlation = FAMILIES[family].correlation
    return optimize.brentq(lambda u: correlation(np.array([u * u]), shape)[0] - 0.05, 1e-9, 60.0)
