"""What a regression sees of a location: its covariates, or its coordinates."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ..core.drift import Drift
from ..core.encoding import Encoder
from ..core.samples import Locations, Samples
from ..support.arrays import Array, diameter


class Features(ABC):
    """Standardized columns, made from one set of samples."""

    samples: Samples
    #: What each column is part of, as a report names it.
    sources: list[str]

    @abstractmethod
    def at(self, locations: Locations) -> Array:
        """The columns at new locations."""

    def of_samples(self, rows: Array) -> Array:
        """The columns of some of the samples, none of them made from that sample's value."""
        return self.at(self.samples.locations.take(rows))


class CovariateFeatures(Features):
    """The covariates."""

    def __init__(self, samples: Samples) -> None:
        self.samples, self._encoder = samples, Encoder(samples)
        self.sources = [samples.columns[index].name for index in self._encoder.sources]

    def at(self, locations: Locations) -> Array:
        return self._encoder.encode(locations.covariates, len(locations))


class CoordinateFeatures(Features):
    """The coordinates, scaled so that a root mean square difference is a share of the diameter."""

    def __init__(self, samples: Samples) -> None:
        self.samples, self._centre = samples, samples.plan.mean(axis=0)
        self._scale = (diameter(samples.plan) or 1.0) / np.sqrt(len(self._centre))
        self.sources = list("xyz"[: len(self._centre)])

    def at(self, locations: Locations) -> Array:
        return (locations.coordinates[:, : len(self._centre)] - self._centre) / self._scale


class PolynomialFeatures(Features):
    """The terms of a linear or quadratic trend that the samples can support."""

    def __init__(self, samples: Samples, trend: str) -> None:
        self.samples, self._drift = samples, Drift(samples.without_covariates(), trend)
        self.sources = self._drift.names

    def at(self, locations: Locations) -> Array:
        return self._drift.design(locations)
