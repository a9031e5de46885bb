"""Features of a location made from the samples alone (Luo, Wu and Song)."""

from __future__ import annotations

import numpy as np

from ..core import sizes
from ..core.encoding import Encoder
from ..core.samples import Locations, Samples
from ..support.arrays import Array, shuffled, slices
from ..support.language import tr
from ..support.linear import product
from ..support.neighbours import Neighbours
from ..support.packages import spatial
from ..support.progress import checkpoint
from .features import Features
from .tuning import try_values

_SHARES = (0.02, 0.05, 0.1, 0.2, 0.5, 1.0)


class SampleFeatures(Features):
    """The IDW estimate, quantiles of the nearest values, and the similarity estimate.

    Any covariates follow. A sample is never its own neighbour, nor similar to itself.
    """

    def __init__(self, samples: Samples, neighbours: int, step: float) -> None:
        self.samples, self._encoder = samples, Encoder(samples)
        ordered = np.sort(samples.values)  # a tree would notice sums rounded in another order
        self._values = (samples.values - ordered.mean()) / (ordered.std() or 1.0)
        self._count = max(min(neighbours, len(samples) - 1), 1)
        self._search = Neighbours(samples.coordinates, self._count)
        levels = np.append(np.arange(0.0, 100 - 1e-9, step), 100.0) / 100
        # Interpolated quantiles are a fixed linear map of the sorted values.
        ranks = np.arange(self._count)[:, None]
        self._quantile_map = np.maximum(1 - np.abs(levels * (self._count - 1) - ranks), 0.0)
        # Similarity compares every location with every sample, so with a subset of many.
        self._peers = shuffled(samples.coordinates, 0)[: sizes.MOST_FOR_SIMILARITY]
        quantiles = self._local(samples.coordinates[self._peers], self._peers)[1]
        spread = quantiles.std(axis=0)
        self._spread = np.where(spread > 1e-9, spread, np.inf)
        self._peer_quantiles = quantiles / self._spread
        unlikeness = self._unlikeness(quantiles, self._peers)
        self.curve = try_values(
            tr("Share of similar samples"),
            _SHARES,
            lambda share: self._similar(unlikeness, share) - self._values[self._peers],
        )
        names = [samples.columns[index].name for index in self._encoder.sources]
        self.sources = [tr("IDW"), *[tr("quantiles")] * len(levels), tr("similarity"), *names]

    def _local(self, points: Array, own: Array | None) -> tuple[Array, Array]:
        """The IDW estimate and the quantiles. `own` names the sample that each point is."""
        distances, found = self._search.around(points, own if len(self.samples) > 1 else None)
        distances = np.maximum(distances, 1e-100)
        weights, values = (distances[:, :1] / distances) ** 2, self._values[found]
        estimate = (weights * values).sum(axis=1) / weights.sum(axis=1)
        return estimate, product(np.sort(values, axis=1), self._quantile_map)

    def _unlikeness(self, quantiles: Array, own: Array | None) -> Array:
        """The largest Δ/σ over the quantiles: similarity is their least exp(-Δ² / 2σ²)."""
        gaps = spatial.distance.cdist(quantiles / self._spread, self._peer_quantiles, "chebyshev")
        if own is not None:
            gaps[own[:, None] == self._peers] = 1e6
        return gaps

    def _similar(self, unlikeness: Array, share: float) -> Array:
        """The similarity-weighted mean of the most similar share of the samples, ties included."""
        last = max(round(share * len(self._peers)), 1) - 1
        cutoff = np.partition(unlikeness, last, axis=1)[:, last : last + 1]
        rows, peers = np.nonzero(unlikeness <= cutoff + 1e-9)
        weights = np.exp((unlikeness.min(axis=1)[rows] ** 2 - unlikeness[rows, peers] ** 2) / 2)
        return np.bincount(rows, weights * self._values[self._peers[peers]]) / np.bincount(
            rows, weights
        )

    def _columns(self, locations: Locations, own: Array | None) -> Array:
        parts = []
        for rows in slices(len(locations), 1000):
            checkpoint()
            mine = None if own is None else own[rows]
            estimate, quantiles = self._local(locations.coordinates[rows], mine)
            # Cells that follow one another often have the same neighbours.
            fresh = np.r_[True, np.diff(quantiles, axis=0).any(axis=1) | (own is not None)]
            similar = self._similar(self._unlikeness(quantiles[fresh], mine), self.curve.best)
            parts.append(np.column_stack([estimate, quantiles, similar[np.cumsum(fresh) - 1]]))
        return np.hstack(
            [np.vstack(parts), self._encoder.encode(locations.covariates, len(locations))]
        )

    def at(self, locations: Locations) -> Array:
        return self._columns(locations, None)

    def of_samples(self, rows: Array) -> Array:
        return self._columns(self.samples.locations.take(rows), rows)
