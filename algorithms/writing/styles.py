"""How outputs look in QGIS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Callable

import numpy as np
from qgis import core
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..host import compat
from .colours import class_colour, colours, stop_labels, stops

_OUTLINE = {"outline_color": "#303030", "outline_width": "0.15"}


@dataclass(frozen=True)
class Style:
    """Makes a renderer, given the raster's provider. With no layer, any thread may save it."""

    renderer: Callable[[Any], Any]
    #: The kind of geometry that it draws; None for a raster.
    geometry: Any = None
    #: What stands above a raster's legend.
    heading: str = ""
    #: When each band of a raster is shown, in the versions of QGIS that can play them.
    periods: Sequence[tuple[datetime, datetime]] = ()

    def __call__(self, layer: Any) -> None:
        """Put it on a layer."""
        layer.setRenderer(self.renderer(layer.dataProvider()))
        if self.periods:
            compat.play_bands(layer.temporalProperties(), self.periods)

    def qml(self) -> str:
        """The text of a QGIS style file."""
        document, renderer = QDomDocument("qgis"), self.renderer(None)
        root = document.appendChild(document.createElement("qgis")).toElement()
        root.setAttribute("version", "3.22")
        root.setAttribute("styleCategories", "Symbology")
        if self.periods and compat.play_bands(
            times := core.QgsRasterLayerTemporalProperties(), self.periods
        ):
            root.setAttribute("styleCategories", "Symbology|Temporal")
            times.writeXml(root, document, core.QgsReadWriteContext())
        if self.geometry is None:
            renderer.writeXml(
                document, root.appendChild(document.createElement("pipe")).toElement()
            )
        else:
            root.appendChild(renderer.save(document, core.QgsReadWriteContext()))
            kind = root.appendChild(document.createElement("layerGeometryType"))
            kind.appendChild(document.createTextNode(str(int(self.geometry))))
        return document.toString()


def _risk_labels(levels: Array) -> list[str]:
    words = {0.05: tr("very unlikely"), 0.25: tr("unlikely"), 0.5: tr("as likely as not")}
    words.update({0.75: tr("likely"), 0.95: tr("very likely")})
    return [f"{level:.0%} {words.get(level, '')}".strip() for level in levels.tolist()]


def raster_style(values: Array, ramp: str, units: str = "", heading: str = "") -> Style:
    """A pseudocolour style for band 1."""
    levels = stops(values, ramp)
    labels = [f"{label} {units}".strip() for label in stop_labels(levels)]
    labels = _risk_labels(levels) if ramp == "probability" else labels
    if ramp in ("direction", "axis"):
        points = tr("N NE E SE S SW W NW N").split()
        labels = [f"{v:g}° {'' if v % 45 else points[int(v // 45)]}".strip() for v in levels]

    def renderer(provider: Any) -> Any:
        palette = [QColor(colour) for colour in colours(ramp)]
        low, high = float(levels[0]), float(levels[-1])
        inner = [core.QgsGradientStop(i / 8, palette[i]) for i in range(1, 8)]
        gradient = core.QgsGradientColorRamp(palette[0], palette[-1], False, inner)
        shader = core.QgsColorRampShader(low, high, gradient, compat.INTERPOLATED)
        items = zip(levels.tolist(), palette, labels)
        shader.setColorRampItemList(
            [core.QgsColorRampShader.ColorRampItem(*item) for item in items]
        )
        legend = core.QgsColorRampLegendNodeSettings()
        legend.setUseContinuousLegend(False)
        shader.setLegendSettings(legend)
        function = core.QgsRasterShader(low, high)
        function.setRasterShaderFunction(shader)
        made = core.QgsSingleBandPseudoColorRenderer(provider, 1, function)
        made.setClassificationMin(low)
        made.setClassificationMax(high)
        return made

    return Style(renderer, heading=heading)


def class_style(classes: Mapping[int, str], heading: str) -> Style:
    """A colour and a name for each code of band 1."""

    def renderer(provider: Any) -> Any:
        kind = core.QgsPalettedRasterRenderer
        colours = (QColor(class_colour(index)) for index in range(len(classes)))
        return kind(provider, 1, list(map(kind.Class, classes, colours, classes.values())))

    return Style(renderer, heading=heading)


def _symbol(geometry: Any, colour: str, shape: str = "circle", size: float = 2.0) -> Any:
    if geometry == compat.POLYGON_GEOMETRY:
        return core.QgsFillSymbol.createSimple({"color": colour, **_OUTLINE})
    looks = {"color": colour, "name": shape, "size": str(size)}
    return core.QgsMarkerSymbol.createSimple({**looks, **_OUTLINE})


def _known(values: Array) -> Array:
    known = values[np.isfinite(values)]
    return known if len(known) else np.zeros(1)


def _ranges(field: str, edges: Array, labels: list[str], symbols: list[Any]) -> Any:
    parts = zip(edges[:-1].tolist(), edges[1:].tolist(), symbols, labels)
    return core.QgsGraduatedSymbolRenderer(field, [core.QgsRendererRange(*one) for one in parts])


def graduated_style(
    field: str, values: Array, units: str = "", geometry: Any = compat.POINT_GEOMETRY
) -> Style:
    """Features coloured by one of our own numeric columns."""
    edges, palette = stops(_known(values), "value"), colours("value")
    texts, palette = stop_labels(edges), palette[:4] + palette[5:]
    labels = [f"{low} – {high} {units}".strip() for low, high in zip(texts, texts[1:])]
    return Style(
        lambda _: _ranges(field, edges, labels, [_symbol(geometry, one) for one in palette]),
        geometry,
    )


def error_style(field: str, errors: Array, units: str = "") -> Style:
    """Triangles that point up where the prediction was too high, and grow with the error."""
    known, palette = _known(errors), colours("difference")
    edges = stops(known, "difference")
    texts = [f"{text} {units}".strip() for text in stop_labels(edges[5:8])]
    sizes = [tr("up to {size}", size=texts[0]), *(tr("over {size}", size=one) for one in texts)]
    labels = [tr("too low by {size}", size=one) for one in reversed(sizes)]
    labels += [tr("too high by {size}", size=one) for one in sizes]
    edges[0], edges[-1] = min(edges[0], known.min()), max(edges[-1], known.max())

    def renderer(_: Any) -> Any:
        symbols = []
        for step in (-4, -3, -2, -1, 1, 2, 3, 4):
            size = 2.2 + 1.2 * abs(step)
            symbols.append(_symbol(compat.POINT_GEOMETRY, palette[4 + step], "triangle", size))
            symbols[-1].setAngle(180 * (step < 0))
        return _ranges(field, edges, labels, symbols)

    return Style(renderer, compat.POINT_GEOMETRY)


def categorized_style(
    field: str, classes: list[Any], geometry: Any = compat.POINT_GEOMETRY
) -> Style:
    """Features with a colour for each class in one of our own columns."""

    def renderer(_: Any) -> Any:
        categories = [
            core.QgsRendererCategory(value, _symbol(geometry, class_colour(index)), str(value))
            for index, value in enumerate(classes)
        ]
        return core.QgsCategorizedSymbolRenderer(field, categories)

    return Style(renderer, geometry)


def marked(style: Style | None = None) -> Style:
    """Points as large diamonds, so that they stand out among the samples."""

    def renderer(provider: Any) -> Any:
        plain = _symbol(compat.POINT_GEOMETRY, class_colour(1))
        made = style.renderer(provider) if style else core.QgsSingleSymbolRenderer(plain)
        for symbol in made.symbols(core.QgsRenderContext()):
            symbol.setSize(4.5)
            symbol.symbolLayer(0).setShape(compat.DIAMOND)
        return made

    return Style(renderer, compat.POINT_GEOMETRY)


def arrow_style(field: str, axial: bool) -> Style:
    """Arrows, or plain strokes, turned by a column of degrees."""

    def renderer(_: Any) -> Any:
        symbol = _symbol(compat.POINT_GEOMETRY, "#303030", "line" if axial else "arrow", 4.0)
        symbol.setDataDefinedAngle(core.QgsProperty.fromField(field))
        return core.QgsSingleSymbolRenderer(symbol)

    return Style(renderer, compat.POINT_GEOMETRY)


def _outlines(_: Any) -> Any:
    looks = {"style": "no", "outline_width": "0.4"}
    return core.QgsSingleSymbolRenderer(core.QgsFillSymbol.createSimple(looks))


#: Polygons that leave the map beneath them visible.
outline_style = Style(_outlines, compat.POLYGON_GEOMETRY)
