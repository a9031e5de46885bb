"""A hexagonal self-organizing map, on MiniSom."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.sizes import MOST_FOR_SOM
from ..support.arrays import Array, nearest, search_tree, shuffled
from ..support.distances import squared_distances
from ..support.errors import KrigboxError, require_positive
from ..support.language import tr
from ..support.linear import product
from ..support.packages import minisom
from ..support.progress import checkpoint, track

#: The map sizes that are compared.
SIZES = ((4, 5), (5, 6), (5, 7), (5, 8), (10, 10), (10, 12), (12, 14))
_MOST_NEURONS = 2500


@dataclass(frozen=True)
class SelfOrganizingMap:
    """Batch training on standardized columns."""

    rows: int = 5
    columns: int = 6
    epochs: int = 200
    seed: int = 0

    def __post_init__(self) -> None:
        require_positive(tr("number of epochs"), self.epochs)
        if min(self.rows, self.columns) < 2 or self.rows * self.columns > _MOST_NEURONS:
            raise KrigboxError(
                tr(
                    "A map needs at least 2 rows and columns, and at most {most} neurons. Try 5 "
                    "by 6.",
                    most=_MOST_NEURONS,
                )
            )

    def start(self, data: Array) -> Any:
        """An untrained MiniSom, spread over the first two principal components."""
        som = minisom.MiniSom(
            self.rows,
            self.columns,
            data.shape[1],
            sigma=max(self.rows, self.columns) / 3,
            learning_rate=1.0,
            topology="hexagonal",
            random_seed=self.seed,
        )
        # MiniSom's own PCA start takes the eigenvectors' signs from LAPACK; these are fixed.
        sizes, axes = np.linalg.eigh(np.cov(data.T))
        signs = np.sign(axes[np.abs(axes).argmax(axis=0), range(len(sizes))])
        axes = axes * signs * np.sqrt(np.abs(sizes))
        across, along = np.meshgrid(
            np.linspace(-1, 1, self.rows), np.linspace(-1, 1, self.columns), indexing="ij"
        )
        som.get_weights()[:] = across[..., None] * axes[:, -2] + along[..., None] * axes[:, -1]
        return som

    def fit(self, data: Array, coordinates: Array) -> FittedMap:
        """Train on the columns of `data`. `coordinates` choose the subset that is used at size."""
        centre, spread = data.mean(axis=0), data.std(axis=0)
        spread = np.where(spread > 1e-12 * np.abs(centre), spread, 1.0)
        scaled = (data - centre) / spread
        training = scaled[shuffled(coordinates, self.seed)[:MOST_FOR_SOM]]
        som = self.start(training)
        errors = train_batch(som, training, self.epochs, max(self.rows, self.columns) / 3)
        weights = som.get_weights().reshape(-1, data.shape[1])
        distances, best = nearest(search_tree(weights), scaled, 2)
        down, across = som.get_euclidean_coordinates()
        places = np.column_stack([across.ravel(), -down.ravel()])
        adjacent = np.abs(np.linalg.norm(places[:, None] - places, axis=2) - 1) < 0.2
        return FittedMap(
            self,
            weights,
            weights * spread + centre,
            places,
            adjacent,
            best[:, 0],
            distances[:, 0],
            float(1 - adjacent[best[:, 0], best[:, 1]].mean()),
            errors,
        )


def train_batch(som: Any, data: Array, epochs: int, sigma: float) -> Array:
    """MiniSom's `train_batch_offline`, with its loop over samples as array operations.

    A test holds the two equal. Returns the quantization error before each epoch.
    """
    grid = som.get_weights().shape[:2]
    weights = som.get_weights().reshape(-1, data.shape[1])
    closeness = np.array([som.neighborhood(neuron, 1.0).ravel() for neuron in np.ndindex(*grid)])
    exponents = np.log(np.maximum(closeness, 1e-300)).T
    errors = np.empty(epochs)
    for epoch in range(epochs):
        checkpoint(epoch / epochs)
        decay = 1 / (1 + epoch / (epochs / 2))
        squared = squared_distances(data, weights)
        winners = squared.argmin(axis=1)
        errors[epoch] = np.sqrt(squared[np.arange(len(data)), winners]).mean()
        sums = np.column_stack([np.bincount(winners, w, len(weights)) for w in (*data.T, None)])
        pulled = product(np.exp(np.maximum(exponents / (sigma * decay) ** 2, -600)), sums)
        weights += decay * (pulled[:, :-1] / pulled[:, -1:] - weights)
    return errors


@dataclass(frozen=True, eq=False)
class FittedMap:
    """Neurons are numbered row by row from 0."""

    settings: SelfOrganizingMap
    #: Each neuron's weights, standardized and in the data's units.
    weights: Array
    prototypes: Array
    #: Each neuron's place on the hexagonal grid, and which neurons touch.
    places: Array
    adjacent: Array
    #: Each sample's neuron, and its standardized distance from it.
    neurons: Array
    distances: Array
    #: The share of samples whose two best neurons do not touch.
    topographic_error: float
    error_by_epoch: Array

    @property
    def quantization_error(self) -> float:
        """The mean distance from a sample to its neuron."""
        return float(self.distances.mean())

    @property
    def hits(self) -> Array:
        """The number of samples of each neuron."""
        return np.bincount(self.neurons, minlength=len(self.weights))


def compare_sizes(
    data: Array, coordinates: Array, epochs: int, seed: int
) -> tuple[list[FittedMap], FittedMap]:
    """A map of each size that leaves five samples per neuron, and the best of them.

    The best has the least sum of quantization error, relative to the smallest map's, and
    topographic error.
    """
    sizes = [size for size in SIZES if 5 * size[0] * size[1] <= len(data)] or [SIZES[0]]
    maps = [SelfOrganizingMap(*size, epochs, seed).fit(data, coordinates) for size in track(sizes)]
    coarsest = maps[0].quantization_error or 1.0
    return maps, min(
        maps, key=lambda one: one.quantization_error / coarsest + one.topographic_error
    )
