"""A regression trend, tuned on folds in which its features are made afresh."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Callable

import numpy as np

from ..core import sizes
from ..core.folds import inner_splits
from ..core.method import Note
from ..core.samples import Locations, Samples
from ..support.arrays import Array, shuffled
from ..support.errors import require_choice
from ..support.language import tr
from ..support.parallel import quiet_map
from ..support.progress import checkpoint
from .features import Features
from .regressors import REGRESSORS, Model, Settings
from .tuning import Curve, try_values


@dataclass(frozen=True)
class Regression:
    """A regressor on some features. `grid` replaces the values that it tries for a setting."""

    regressor: str
    features: Callable[[Samples], Features]
    seed: int = 0
    grid: Mapping[str, tuple[float, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_choice("regressor", self.regressor, REGRESSORS)
        package = REGRESSORS[self.regressor].package
        if package:
            package.require()

    @property
    def choices(self) -> dict[str, tuple[float, ...]]:
        """The values to try for each setting, the default first."""
        return {**REGRESSORS[self.regressor].grid, **self.grid}

    @property
    def defaults(self) -> Settings:
        """The settings before any tuning."""
        return {name: values[0] for name, values in self.choices.items()}

    def folds(self, samples: Samples) -> list[Fold]:
        """The inner folds, with their features."""
        splits = inner_splits(
            samples.coordinates, self.seed, 3 if self.regressor == "forest" else 4
        )
        return quiet_map(
            lambda split: Fold(self, samples.take(split[0]), samples.take(split[1])), splits
        )

    def fit(self, samples: Samples) -> FittedRegression:
        """Tune one setting after another, then train on all the samples."""
        folds, settings, curves = self.folds(samples), dict(self.defaults), []

        def errors(name: str, value: float) -> Array:
            return held_out_errors(folds, {**settings, name: value})

        for name, values in self.choices.items():
            if len(values) > 1:
                curves.append(try_values(name, values, partial(errors, name)))
                settings[name] = curves[-1].best
        return replace(self.trained(samples, settings), folds=folds, curves=curves)

    def trained(self, samples: Samples, settings: Settings) -> FittedRegression:
        """With those settings, and so without folds."""
        trend = Training(self, samples, trial=False).trend(settings)
        return FittedRegression(trend, [], settings, [])


class Training:
    """The features of one set of samples, and the rows that the regressor trains on."""

    def __init__(self, regression: Regression, samples: Samples, trial: bool) -> None:
        self._regression, self._trial = regression, trial
        self.samples, self.features = samples, regression.features(samples)
        most = sizes.MOST_FOR_REGRESSOR[regression.regressor] // (3 if trial else 1)
        self.rows = shuffled(samples.coordinates, regression.seed)[:most]
        self.table = self.features.of_samples(self.rows)
        ordered = np.sort(samples.values)  # a tree would notice sums rounded in another order
        self.level, self.spread = ordered.mean(), ordered.std() or 1.0

    def trend(self, settings: Settings) -> Trend:
        """Train with the given settings."""
        checkpoint()
        values = (self.samples.values[self.rows] - self.level) / self.spread
        fit = REGRESSORS[self._regression.regressor].fit
        return Trend(self, fit(self.table, values, settings, self._regression.seed, self._trial))


@dataclass(frozen=True)
class Trend:
    """A trained regression, in the units of the values."""

    training: Training
    model: Model

    def of(self, table: Array) -> Array:
        """The trend for rows of features."""
        return self.training.level + self.training.spread * self.model.predict(table)

    def at(self, locations: Locations) -> Array:
        """The trend at new locations."""
        return self.of(self.training.features.at(locations))

    def residuals(self) -> Samples:
        """The samples less their trend; out of bag, for a forest."""
        training, unseen = self.training, self.model.unseen
        trend = np.empty(len(training.samples))
        trend[training.rows] = (
            self.of(training.table) if unseen is None else training.level + training.spread * unseen
        )
        others = np.setdiff1d(np.arange(len(trend)), training.rows)
        if len(others):
            trend[others] = self.of(training.features.of_samples(others))
        return training.samples.without_covariates().with_values(training.samples.values - trend)


class Fold:
    """One inner fold. It remembers each trend that it has tried."""

    def __init__(self, regression: Regression, kept: Samples, held: Samples) -> None:
        self.training, self.held = Training(regression, kept, trial=True), held
        self.held_table = self.training.features.at(held.locations)
        self._trends: dict[tuple[float, ...], Trend] = {}

    def trend(self, settings: Settings) -> Trend:
        """The trend of the kept samples."""
        key = tuple(settings.values())
        if key not in self._trends:
            self._trends[key] = self.training.trend(settings)
        return self._trends[key]

    def errors(self, settings: Settings) -> Array:
        """The trend less the value, at the held-out samples."""
        return self.trend(settings).of(self.held_table) - self.held.values


def held_out_errors(folds: list[Fold], settings: Settings) -> Array:
    """The errors of all folds."""
    return np.concatenate(quiet_map(lambda fold: fold.errors(settings), folds))


@dataclass(frozen=True)
class FittedRegression:
    """The final trend, and the evidence from its folds."""

    trend: Trend
    folds: list[Fold]
    settings: Settings
    curves: list[Curve]

    @property
    def notes(self) -> tuple[Note, ...]:
        """Says so if it trained on a subset."""
        used, count = len(self.trend.training.rows), len(self.trend.training.samples)
        text = tr(
            "The regression is trained on a random {used:,} of the {count:,} samples.",
            used=used,
            count=count,
        )
        return (Note(text),) if used < count else ()

    def importance(self) -> dict[str, float]:
        """The rise in held-out mean squared error when a source is shuffled, over the variance."""
        rng = np.random.default_rng(0)
        rises: dict[str, list[float]] = {}
        for fold in self.folds:
            sources, trend = np.array(fold.training.features.sources), fold.trend(self.settings)
            plain = np.mean(fold.errors(self.settings) ** 2)
            for source in dict.fromkeys(sources.tolist()):
                table = np.tile(fold.held_table, (3, 1))
                table[:, sources == source] = rng.permutation(table[:, sources == source])
                error = trend.of(table) - np.tile(fold.held.values, 3)
                rises.setdefault(source, []).append(np.mean(error**2) - plain)
        return {
            name: float(np.mean(rise) / self.trend.training.spread**2)
            for name, rise in rises.items()
        }
