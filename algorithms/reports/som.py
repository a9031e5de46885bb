"""The diagnostic plots of a self-organizing map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...engine.learning.som import FittedMap
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.packages import LazyModule
from . import plots
from .page import Page, literal

_collections = LazyModule("matplotlib.collections")
_CORNERS = np.radians(np.arange(0, 360, 60))
_HEXAGON = np.column_stack([np.cos(_CORNERS), np.sin(_CORNERS)]) / np.sqrt(3)


def _hexagons(axes: Any, trained: FittedMap, title: str, values: Array | None = None) -> None:
    cells = _collections.PolyCollection(
        trained.places[:, None] + _HEXAGON, edgecolors="white", facecolors="#c9d8e0"
    )
    if values is not None:
        cells.set(array=values, cmap="viridis", facecolor=None)
        axes.figure.colorbar(cells, ax=axes, shrink=0.8).ax.tick_params(labelsize=8)
    axes.add_collection(cells)
    axes.autoscale()
    axes.set(aspect="equal")
    axes.set_title(title, fontsize=10)
    axes.set_axis_off()


def _numbers(axes: Any, trained: FittedMap, numbers: Sequence[int]) -> None:
    if len(numbers) <= 200:
        for place, number in zip(trained.places, numbers):
            axes.text(
                *place,
                str(number),
                ha="center",
                va="center",
                fontsize=8 if len(numbers) < 60 else 5,
            )


def som_section(page: Page, trained: FittedMap, coordinates: Array, names: Sequence[str]) -> None:
    """Topology, connections, distances, hits, weight positions, training error and input planes."""
    page.heading(tr("Self-organizing map"))
    page.text(
        tr(
            "{rows} by {columns} neurons, {empty} of them empty. Quantization error {q:.3f}; "
            "topographic error {t:.3f}.",
            rows=trained.settings.rows,
            columns=trained.settings.columns,
            empty=int((trained.hits == 0).sum()),
            q=trained.quantization_error,
            t=trained.topographic_error,
        )
    )
    if not page.draws:
        return
    links = np.argwhere(np.triu(trained.adjacent))
    caption = tr(
        "Bright links in the neighbour distances separate clusters. Hits count each neuron's "
        "samples."
    )
    with page.figure(caption, 6, 3, height=3.0) as (
        topology,
        connections,
        distances,
        hits,
        positions,
        error,
    ):
        _hexagons(topology, trained, tr("Topology"))
        _numbers(topology, trained, range(1, len(trained.places) + 1))
        _hexagons(connections, trained, tr("Neighbour connections"))
        connections.add_collection(
            _collections.LineCollection(trained.places[links], colors=plots.ACCENT, linewidths=1)
        )
        _hexagons(distances, trained, tr("Neighbour distances"))
        gaps = np.linalg.norm(np.diff(trained.weights[links], axis=1)[:, 0], axis=1)
        drawn = _collections.LineCollection(
            trained.places[links],
            array=gaps,
            cmap="magma",
            linewidths=24 / np.sqrt(len(trained.places)),
        )
        distances.figure.colorbar(
            distances.add_collection(drawn), ax=distances, shrink=0.8
        ).ax.tick_params(labelsize=8)
        _hexagons(hits, trained, tr("Hits"))
        sizes = np.sqrt(trained.hits / trained.hits.max())[:, None, None]
        hits.add_collection(
            _collections.PolyCollection(
                trained.places[:, None] + sizes * _HEXAGON, facecolors="#5ec962"
            )
        )
        _numbers(hits, trained, trained.hits.tolist())
        positions.scatter(
            *coordinates[plots.thinned(len(coordinates)), :2].T, s=3, color=plots.MUTED, alpha=0.5
        )
        positions.add_collection(
            _collections.LineCollection(
                trained.prototypes[links, :2], colors=plots.ACCENT, linewidths=0.8
            )
        )
        positions.scatter(*trained.prototypes[:, :2].T, s=14, color=plots.MAIN, zorder=3)
        plots.as_map(positions, tr("Weight positions"))
        error.plot(
            np.arange(1, len(trained.error_by_epoch) + 1), trained.error_by_epoch, color=plots.MAIN
        )
        error.set(xlabel=tr("Epoch"), ylabel=tr("Quantization error"))
    labels = [*"xyz"[: coordinates.shape[1]], *names][:15]
    with page.figure(
        tr("Input planes: each neuron's weight for each input."), len(labels), 3, height=2.5
    ) as panels:
        for axes, label, weights in zip(panels, labels, trained.prototypes.T):
            _hexagons(axes, trained, literal(label), weights)
