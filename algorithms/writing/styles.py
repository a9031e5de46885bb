"""Colours for maps, the same in QGIS and in reports."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from qgis import core
from qgis.PyQt.QtGui import QColor

from ...engine.support.arrays import Array
from ..host import compat

Style = Callable[[Any], None]

#: Nine even steps along viridis, magma and inferno reversed (Smith and van der Walt, CC0), which
#: are perceptually uniform, and along a blue to red ramp that is lightest at zero.
RAMPS = {
    "value": "440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725",
    "uncertainty": "000004 1d1147 51127c 832681 b73779 e75263 fc8961 fec488 fcfdbf",
    "probability": "fcffa4 f9cb35 f98e09 e45a31 bc3754 8a226a 57106e 210c4a 000004",
    "difference": "1f4e8c 4a7db5 86abd2 c3d6e8 f6f6f4 f0cbb9 e0967c c45f48 9a2620",
}


def colours(ramp: str) -> list[str]:
    """The ramp's colours from low to high."""
    return ["#" + colour for colour in RAMPS[ramp].split()]


def stops(values: Array, ramp: str) -> Array:
    """The rising values at which the nine colours stand.

    Mostly quantiles, so that a few extremes do not wash out a skewed map; a little of an even
    scale keeps them apart where many values tie.
    """
    even = np.linspace(0.0, 1.0, 9)
    if ramp == "probability":
        return even
    if ramp == "difference":
        return (2 * even - 1) * (np.quantile(np.abs(values), 0.99) or 1.0)
    low, high = np.quantile(values, [0.02, 0.98])
    if high - low <= 1e-11 * abs(high):
        low, high = values.min(), values.max()
    if high - low <= 1e-11 * abs(high):
        return low + (even - 0.5) * (abs(low) or 1.0)
    found = 0.75 * np.quantile(values, even) + 0.25 * (low + even * (high - low))
    return np.r_[values.min(), found[1:-1], values.max()]


def stop_labels(levels: Array) -> list[str]:
    """The levels with the fewest digits that tell them apart."""
    for digits in range(3, 14):
        labels = [f"{float(f'{level:.{digits}g}'):.14g}" for level in levels]
        if len(set(labels)) == len(labels):
            break
    return labels


def raster_style(values: Array, ramp: str) -> Style:
    """A pseudocolour style for band 1."""
    levels = stops(values, ramp)

    def apply(layer: Any) -> None:
        palette = [QColor(colour) for colour in colours(ramp)]
        low, high = float(levels[0]), float(levels[-1])
        inner = [core.QgsGradientStop(i / 8, palette[i]) for i in range(1, 8)]
        gradient = core.QgsGradientColorRamp(palette[0], palette[-1], False, inner)
        shader = core.QgsColorRampShader(low, high, gradient, compat.INTERPOLATED)
        items = zip(levels.tolist(), palette, stop_labels(levels))
        shader.setColorRampItemList(
            [core.QgsColorRampShader.ColorRampItem(*item) for item in items]
        )
        legend = core.QgsColorRampLegendNodeSettings()
        legend.setUseContinuousLegend(False)
        shader.setLegendSettings(legend)
        function = core.QgsRasterShader(low, high)
        function.setRasterShaderFunction(shader)
        renderer = core.QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, function)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        layer.setRenderer(renderer)

    return apply


def _symbol(layer: Any, colour: str) -> Any:
    symbol = core.QgsSymbol.defaultSymbol(layer.geometryType())
    symbol.setColor(QColor(colour))
    return symbol


def graduated_style(field: str, values: Array, ramp: str = "value") -> Style:
    """Features coloured by one of our own numeric columns."""
    known = values[np.isfinite(values)]
    known = known if len(known) else np.zeros(1)
    levels = stops(known, ramp)
    middles = (levels[1:] + levels[:-1]) / 2
    edges = np.r_[min(known.min(), levels[0]), middles, max(known.max(), levels[-1])]
    labels = stop_labels(edges)

    def apply(layer: Any) -> None:
        ranges = [
            core.QgsRendererRange(
                edges[i], edges[i + 1], _symbol(layer, colour), f"{labels[i]} – {labels[i + 1]}"
            )
            for i, colour in enumerate(colours(ramp))
        ]
        layer.setRenderer(core.QgsGraduatedSymbolRenderer(field, ranges))

    return apply


def categorized_style(field: str, classes: list[Any]) -> Style:
    """Features with a hue for each class in one of our own columns."""

    def apply(layer: Any) -> None:
        hues = (QColor.fromHsvF(i * 0.618 % 1, 0.65, 0.9).name() for i in range(len(classes)))
        categories = [
            core.QgsRendererCategory(value, _symbol(layer, hue), str(value))
            for value, hue in zip(classes, hues)
        ]
        layer.setRenderer(core.QgsCategorizedSymbolRenderer(field, categories))

    return apply


def marked(style: Style | None = None) -> Style:
    """Points as large diamonds, so that they stand out among the samples."""

    def apply(layer: Any) -> None:
        if style:
            style(layer)
        for symbol in layer.renderer().symbols(core.QgsRenderContext()):
            symbol.setSize(4.5)
            symbol.symbolLayer(0).setShape(compat.DIAMOND)

    return apply


def outline_style(layer: Any) -> None:
    """Polygons that leave the map beneath them visible."""
    layer.renderer().setSymbol(
        core.QgsFillSymbol.createSimple({"style": "no", "outline_width": "0.4"})
    )
