"""Increasing transforms that make skewed values more nearly Gaussian."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from ..support.arrays import Array
from ..support.errors import KrigboxError, require_choice
from ..support.language import tr
from ..support.packages import optimize, special
from ..support.quadrature import normal_density, score_moments
from .samples import Samples

TRANSFORMS = ("none", "log", "sqrt", "boxcox", "normalscore")


class Transform(ABC):
    """A fitted transform. Its inverse is cut at the lowest value it can take."""

    @abstractmethod
    def describe(self) -> str:
        """Its name for a report."""

    @abstractmethod
    def forward(self, values: Array) -> Array:
        """Transformed values; infinite for a value beyond the reach of the inverse."""

    @abstractmethod
    def inverse(self, transformed: Array) -> Array:
        """Values in the data's units."""

    def of_samples(self, samples: Samples) -> Samples:
        """The samples with their values and errors transformed."""
        errors = samples.errors
        errors = None if errors is None else errors * self.slopes(samples.values, errors)
        return replace(samples, values=self.forward(samples.values), errors=errors)

    def restored(self, samples: Samples) -> Samples:
        """Transformed samples in the data's units, with the errors that `of_samples` undoes."""
        values, errors = self.inverse(samples.values), samples.errors
        if samples.errors is not None:
            errors = np.abs(self.inverse(samples.values + np.minimum(samples.errors, 1.0)) - values)
            for _ in range(8):
                slopes = self.slopes(values, errors)
                errors = np.divide(samples.errors, slopes, out=errors, where=slopes > 0)
        return replace(samples, values=values, errors=errors)

    def slopes(self, values: Array, reach: Array) -> Array:
        """What turns errors of that reach to this scale: by default the slope of a chord, since
        a tangent may be infinite, or jump.
        """
        lowest, highest = self.inverse(np.array([-np.inf, np.inf]))
        low, high = (np.clip(values + side * reach, lowest, highest) for side in (-1, 1))
        rise = self.forward(high) - self.forward(low)
        return np.divide(rise, high - low, out=np.zeros_like(rise), where=high > low)

    def moments(self, mean: Array, sd: Array) -> tuple[Array, Array]:
        """Mean and standard deviation of the inverse of a Gaussian variable."""
        return score_moments(lambda score: self.inverse(mean + sd * score))


class Identity(Transform):
    """No transform."""

    def describe(self) -> str:
        return tr("none")

    def forward(self, values: Array) -> Array:
        return values

    def inverse(self, transformed: Array) -> Array:
        return transformed

    def slopes(self, values: Array, reach: Array) -> Array:
        return np.ones_like(values)

    def moments(self, mean: Array, sd: Array) -> tuple[Array, Array]:
        return mean, sd


class Logarithm(Transform):
    """The natural logarithm."""

    def describe(self) -> str:
        return tr("natural logarithm")

    def forward(self, values: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(values, 0.0))

    def inverse(self, transformed: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(transformed)

    def slopes(self, values: Array, reach: Array) -> Array:
        return 1 / np.maximum(values, 1e-100)

    def moments(self, mean: Array, sd: Array) -> tuple[Array, Array]:
        with np.errstate(over="ignore", invalid="ignore"):
            expected = np.exp(mean + sd**2 / 2)
            return expected, expected * np.sqrt(np.expm1(sd**2))


@dataclass(frozen=True)
class TemperedLogarithm(Transform):
    """The logarithm up to `top`, and its tangent beyond, so that no extrapolation explodes."""

    top: float

    def describe(self) -> str:
        return tr("natural logarithm")

    def forward(self, values: Array) -> Array:
        beyond = np.maximum(values / self.top - 1, 0.0)
        return Logarithm().forward(np.minimum(values, self.top)) + beyond

    def inverse(self, transformed: Array) -> Array:
        level = np.log(self.top)
        return np.exp(np.minimum(transformed, level)) + self.top * np.maximum(
            transformed - level, 0
        )

    def slopes(self, values: Array, reach: Array) -> Array:
        return 1 / np.clip(values, 1e-100, self.top)


class SquareRoot(Transform):
    """The square root. Whatever the Gaussian puts below zero becomes zero."""

    def describe(self) -> str:
        return tr("square root")

    def forward(self, values: Array) -> Array:
        return np.where(values < 0, -np.inf, np.sqrt(np.abs(values)))

    def inverse(self, transformed: Array) -> Array:
        return np.maximum(transformed, 0.0) ** 2

    def moments(self, mean: Array, sd: Array) -> tuple[Array, Array]:
        # Partial moments E[Y^k; Y > 0] of a Gaussian, for k = 2 and 4.
        score = np.clip(mean / np.maximum(sd, 1e-150), -40, 40)
        above, density = special.ndtr(score), sd * normal_density(score)
        m2, s2 = mean**2, sd**2
        second = (m2 + s2) * above + mean * density
        fourth = (m2**2 + 6 * m2 * s2 + 3 * s2**2) * above + mean * (m2 + 5 * s2) * density
        variance = np.where(score > 8, 4 * m2 * s2 + 2 * s2**2, fourth - second**2)
        return np.maximum(second, 0.0), np.sqrt(np.maximum(variance, 0.0))


@dataclass(frozen=True)
class BoxCox(Transform):
    """`z ** exponent / exponent`: Box and Cox's form less its constant, which costs precision."""

    exponent: float

    def describe(self) -> str:
        return tr("Box-Cox, exponent {exponent:.3g}", exponent=self.exponent)

    def forward(self, values: Array) -> Array:
        return np.where(values < 0, -np.inf, np.abs(values) ** self.exponent / self.exponent)

    def inverse(self, transformed: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.maximum(transformed * self.exponent, 0.0) ** (1 / self.exponent)


def _atoms(counts: Array) -> Array:
    """Which levels hold more ties than rounding explains, as zero does among catches."""
    beside = np.array([1, 1, 0, 1, 1])
    total, levels = (np.convolve(a, beside)[2:-2] for a in (counts, np.ones_like(counts)))
    shares, excess = counts / counts.sum(), counts * levels / np.maximum(total, 1)
    return (counts >= 3) & (len(counts) > 1) & ((shares >= 0.2) | (shares >= 0.02) & (excess > 2.5))


@dataclass(frozen=True, eq=False)
class NormalScore(Transform):
    """Maps the weighted sample distribution onto the standard normal, linearly between samples.

    A value on which many are tied stands twice, at the ends of the span of scores that gives it.
    """

    values: Array
    scores: Array

    @staticmethod
    def of(
        samples: Samples, lowest: float | None = None, highest: float | None = None
    ) -> NormalScore:
        """The scores of the samples' own distribution."""
        return NormalScore.of_distribution(samples.values, samples.shares, lowest, highest)

    @staticmethod
    def of_distribution(
        values: Array, shares: Array, lowest: float | None = None, highest: float | None = None
    ) -> NormalScore:
        """A few tied values share the score of their middle rank.

        Each tail runs one unit of score past the extreme value and stops, at `lowest` and
        `highest` if given. Otherwise it keeps the slope of the last unit of score, and stays at
        or above zero if the values do. There is no tail past many ties.
        """
        values, which, counts = np.unique(values, return_inverse=True, return_counts=True)
        shares = np.bincount(which, np.maximum(shares / shares.sum(), 1e-6 / len(which)))
        tied, ends = _atoms(counts), np.cumsum(shares)
        # Spans stop a hair short, so that two in a row have no score in common.
        ranks = np.r_[ends - shares * np.where(tied, 1 - 1e-9, 0.5), (ends - 1e-9 * shares)[tied]]
        order = np.argsort(ranks)
        values, scores = np.r_[values, values[tied]][order], special.ndtri(ranks[order] / ends[-1])
        if lowest is None:
            lowest = 2 * values[0] - np.interp(scores[0] + 1, scores, values)
            lowest = max(lowest, 0.0) if values[0] >= 0 else lowest
        if highest is None:
            highest = 2 * values[-1] - np.interp(scores[-1] - 1, scores, values)
        if lowest < values[0] and not tied[0]:
            values, scores = np.r_[lowest, values], np.r_[scores[0] - 1, scores]
        if highest > values[-1] and not tied[-1]:
            values, scores = np.r_[values, highest], np.r_[scores, scores[-1] + 1]
        return NormalScore(values, scores)

    def describe(self) -> str:
        return tr("normal scores")

    def forward(self, values: Array) -> Array:
        """At ties, the top of their span: the score beyond which the value is exceeded."""
        return np.interp(values, self.values, self.scores, left=-np.inf, right=np.inf)

    def inverse(self, transformed: Array) -> Array:
        return np.where(
            np.isnan(transformed), np.nan, np.interp(transformed, self.scores, self.values)
        )

    def central(self, values: Array) -> Array:
        """`forward`, but at ties the mean of their span."""
        scores = self.forward(values)
        for knot in np.flatnonzero(np.diff(self.values) == 0):
            span = self.scores[knot : knot + 2]
            mean = -np.diff(normal_density(span))[0] / np.diff(special.ndtr(span))[0]
            scores[values == self.values[knot]] = mean
        return scores

    def of_samples(self, samples: Samples) -> Samples:
        return super().of_samples(samples).with_values(self.central(samples.values))

    def bounded(self, samples: Samples) -> Samples:
        """`of_samples`, but ties at either end are only known to lie within their span."""
        plain, bounds = self.of_samples(samples), np.zeros(len(samples))
        scores = plain.values.copy()
        for side, end, inner in ((-1, 0, 1), (1, -1, -2)):
            if len(self.values) > 1 and self.values[end] == self.values[inner]:
                rows = samples.values == self.values[end]
                scores[rows], bounds[rows] = self.scores[inner], side
        return replace(plain, values=scores, bounds=bounds)


def inadmissible(kind: str, values: Array) -> Array:
    """Which values the transform cannot take."""
    if kind in ("log", "boxcox"):
        return values <= 0
    return values < 0 if kind == "sqrt" else np.zeros(len(values), dtype=bool)


def refusal(kind: str, count: int) -> str:
    """Why `count` values cannot be transformed, and what to do."""
    if kind == "sqrt":
        return tr(
            "{count} value(s) are negative, and have no square root. Choose the normal-score "
            "transform or none, or declare a no-data code as the missing value.",
            count=count,
        )
    return tr(
        "{count} value(s) are zero or negative, and the {kind} transform needs positive values. "
        "Choose the square root or normal scores, replace zeros by half the detection limit, or "
        "declare a no-data code as the missing value.",
        count=count,
        kind=kind,
    )


def fit_transform(kind: str, samples: Samples) -> Transform:
    """The transform of that key for these samples."""
    require_choice("transform", kind, TRANSFORMS)
    refused = int(inadmissible(kind, samples.values).sum())
    if refused:
        raise KrigboxError(refusal(kind, refused))
    if kind == "boxcox":
        exponent = _boxcox_exponent(samples)
        return BoxCox(exponent) if exponent >= 0.01 else Logarithm()
    if kind == "normalscore":
        return NormalScore.of(samples)
    return {"none": Identity(), "log": Logarithm(), "sqrt": SquareRoot()}[kind]


def _boxcox_exponent(samples: Samples) -> float:
    """Maximum likelihood on 0 to 1. With a geometric mean of 1, that is the least variance."""
    shares = samples.shares
    logs = np.log(samples.values)
    logs -= shares @ logs
    if np.ptp(logs) == 0:
        return 1.0

    def variance(exponent: float) -> float:
        transformed = np.expm1(exponent * logs) / exponent
        return shares @ (transformed - shares @ transformed) ** 2

    return round(optimize.minimize_scalar(variance, bounds=(1e-4, 1.0), method="bounded").x, 3)
