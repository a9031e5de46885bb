"""Drawings that several reports share. Each takes the axes to draw on."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...engine.support.arrays import Array, weighted_quantiles
from ...engine.support.language import tr
from ...engine.support.packages import LazyModule, special
from ..writing.colours import class_colour, class_colours, colours, stop_labels, stops
from ..writing.preview import Preview
from .page import literal, no_formula

MAIN, ACCENT, MUTED = "#2c728e", "#d9622b", "#7a8591"
MOST_DOTS = 5000
_CLASSES = class_colours()

_colors = LazyModule("matplotlib.colors")


def thinned(count: int, most: int = MOST_DOTS) -> slice:
    """Every nth row, so that a drawing stays quick and legible."""
    return slice(None, None, max(1, -(-count // most)))


def dot_size(count: int) -> float:
    """A marker area that suits that many points."""
    return float(np.clip(2500 / max(count, 1), 2, 22))


def as_map(axes: Any, title: str = "", latitude: float = 0.0) -> None:
    """Equal scales and plain coordinates."""
    axes.set_aspect(1 / max(math.cos(math.radians(latitude)), 0.2))
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(nbins=4)
    axes.set_title(no_formula(title), fontsize=10)


class Shading:
    """The colours that QGIS gives the same values, and their legend."""

    def __init__(self, values: Array, ramp: str = "value") -> None:
        self._levels, self._ramp = stops(values[np.isfinite(values)], ramp), ramp

    def position(self, values: Array) -> Array:
        """Where values fall on the ramp, from 0 to 1."""
        return np.interp(values, self._levels, np.linspace(0, 1, len(self._levels)))

    @property
    def options(self) -> dict[str, Any]:
        """Arguments for a matplotlib call that draws positions."""
        if not _colors.installed():
            return {}
        ramp = _colors.LinearSegmentedColormap.from_list(self._ramp, colours(self._ramp))
        return {"cmap": ramp, "vmin": 0.0, "vmax": 1.0}

    def legend(self, axes: Any, drawn: Any) -> None:
        """A colour bar in the values' own units."""
        bar = axes.figure.colorbar(
            drawn, ax=axes, ticks=np.linspace(0, 1, len(self._levels)), shrink=0.85
        )
        bar.ax.set_yticklabels(stop_labels(self._levels), fontsize=8)


def draw_raster(
    axes: Any,
    preview: Preview,
    ramp: str,
    title: str,
    samples: Array | None = None,
    scale: Array | None = None,
) -> None:
    """A raster, with the samples as dots if they are few enough to see through.

    The colours follow the values in `scale`, by default its own.
    """
    (left, bottom), (right, top) = preview.grid.box
    if not preview.empty:
        shading = Shading(preview.values() if scale is None else scale, ramp)
        image = axes.imshow(
            shading.position(preview.cells),
            extent=(left, right, bottom, top),
            interpolation="nearest",
            **shading.options,
        )
        shading.legend(axes, image)
    if samples is not None and len(samples) <= 1500:
        axes.scatter(
            *samples.T,
            s=dot_size(len(samples)) / 2.5,
            c="white",
            edgecolors="black",
            linewidths=0.3,
        )
    axes.set(xlim=(left, right), ylim=(bottom, top))
    as_map(axes, title, (top + bottom) / 2 if preview.grid.crs.isGeographic() else 0.0)


def draw_class_map(axes: Any, preview: Preview, classes: Mapping[int, str], title: str) -> None:
    """A raster of codes, in the colours that QGIS gives them."""
    (left, bottom), (right, top) = preview.grid.box
    picture = np.zeros((*preview.cells.shape, 4))
    for index, (code, name) in enumerate(classes.items()):
        colour = class_colour(index)
        picture[preview.cells == code] = (
            np.frombuffer(bytes.fromhex(colour[1:] + "ff"), np.uint8) / 255
        )
        axes.scatter([], [], marker="s", color=colour, label=literal(name) or "–")
    axes.imshow(picture, extent=(left, right, bottom, top), interpolation="nearest")
    if len(classes) <= len(_CLASSES):
        axes.legend(fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    as_map(axes, title, (top + bottom) / 2 if preview.grid.crs.isGeographic() else 0.0)


def draw_points(axes: Any, xy: Array, values: Array, title: str, ramp: str = "value") -> None:
    """Points coloured by value."""
    shading, rows = Shading(values, ramp), thinned(len(xy), 4 * MOST_DOTS)
    outline = 0.3 * (len(xy) < 1500)
    dots = axes.scatter(
        *xy[rows].T,
        c=shading.position(values[rows]),
        s=1.3 * dot_size(len(xy)),
        edgecolors="black",
        linewidths=outline,
        zorder=3,
        **shading.options,
    )
    shading.legend(axes, dots)
    as_map(axes, title)


def draw_classes(axes: Any, xy: Array, members: dict[str, Array]) -> None:
    """Points coloured by class, with a legend while the colours are distinct."""
    for index, (name, rows) in enumerate(members.items()):
        own = xy[rows][thinned(len(xy))]
        axes.scatter(
            *own.T, s=dot_size(len(xy)), color=class_colour(index), label=literal(name) or "–"
        )
    if 0 < len(members) <= len(_CLASSES):
        axes.legend(fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    as_map(axes)


def bin_edges(values: Array) -> Array:
    """Histogram bins, sound for constant values too."""
    low, high = float(values.min()), float(values.max())
    room = 0.0 if high - low > 1e-9 * abs(high) else abs(high) / 2 or 0.5
    return np.linspace(low - room, high + room, int(np.clip(np.sqrt(len(values)) * 1.5, 5, 40)) + 1)


def draw_histogram(
    axes: Any, values: Array, edges: Array, weights: Array | None = None, **style: Any
) -> None:
    """Shares of the total, in percent."""
    counts = np.histogram(values, edges, weights=weights)[0]
    axes.hist(
        edges[:-1], edges, weights=100 * counts / (counts.sum() or 1), **{"color": MAIN, **style}
    )
    axes.set_ylabel(tr("Share (%)"))


def draw_probability_plot(
    axes: Any, values: Array, weights: Array | None = None, **style: Any
) -> None:
    """Quantiles against normal scores: straight for a normal distribution."""
    count = min(len(values), 400)
    probabilities = (np.arange(count) + 0.5) / count
    quantiles = weighted_quantiles(
        values, np.ones(len(values)) if weights is None else weights, probabilities
    )
    axes.plot(special.ndtri(probabilities), quantiles, ".", markersize=4, **style)
    axes.set_xlabel(tr("Normal score"))


def draw_diagonal(axes: Any, *values: Array) -> None:
    """The line of equality across all the values."""
    every = np.concatenate(values)
    axes.plot([every.min(), every.max()], [every.min(), every.max()], color=MUTED, linewidth=1)


def draw_curve(axes: Any, x: Any, y: Any, chosen: float, x_label: str, y_label: str) -> None:
    """A score against a setting, with the chosen setting marked."""
    axes.plot(x, y, "o-", color=MAIN, markersize=4)
    axes.axvline(chosen, color=ACCENT, linestyle="--", linewidth=1)
    axes.set(xlabel=x_label, ylabel=y_label)
