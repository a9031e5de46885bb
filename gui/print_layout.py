"""A print layout of one run: its two maps with their legends, the samples, and the verdict."""

from __future__ import annotations

import itertools
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont

from ..algorithms.host import compat
from ..algorithms.writing.grouping import OUTPUT, SAMPLES, VERDICT, run_groups
from ..engine.support.language import tr

_MAPS = ("OUTPUT", "OUTPUT_UNCERTAINTY")
#: In millimetres, on a page of 297 by 210 with margins that leave it whole on Letter paper too.
_LEFT, _TOP, _WIDTH, _HEIGHT, _LEGEND = 18.0, 26.0, 261.0, 140.0, 40.0


def _maps_of(group: Any) -> list[Any]:
    """The nodes of its prediction and uncertainty."""
    nodes = [one for one in group.findLayers() if isinstance(one.layer(), core.QgsRasterLayer)]
    named = {node.layer().customProperty(OUTPUT): node for node in nodes}
    return [named[name] for name in _MAPS if name in named] or nodes[:2]


def _chosen_run(iface: Any) -> Any:
    """The run that is selected in the layer panel, or else the uppermost."""
    runs = [one for one in run_groups(core.QgsProject.instance().layerTreeRoot()) if _maps_of(one)]
    node = iface.layerTreeView().currentNode()
    while node is not None and node not in runs:
        node = node.parent()
    return node or next(iter(runs), None)


def open_layout(iface: Any) -> None:
    """Make the layout and show it, or say what is missing."""
    group = _chosen_run(iface)
    if group is None:
        text = tr("No run has maps in this project. Run an interpolator, and let it load its maps.")
        iface.messageBar().pushWarning("Krigbox", text)
        return
    iface.openLayoutDesigner(make_layout(core.QgsProject.instance(), group))


def make_layout(project: Any, group: Any) -> Any:
    """Add it to the project, under a name that is free."""
    layout, manager = core.QgsPrintLayout(project), project.layoutManager()
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(core.QgsLayoutSize(297, 210))
    names = (group.name() + f" ({n})" * (n > 1) for n in itertools.count(1))
    layout.setName(next(name for name in names if not manager.layoutByName(name)))
    _label(layout, "title", group.name(), 18, QRectF(_LEFT, 12, _WIDTH, 11))
    nodes, samples = _maps_of(group), project.mapLayer(group.customProperty(SAMPLES, ""))
    width = _WIDTH / len(nodes)
    for index, node in enumerate(nodes):
        frame = QRectF(_LEFT + index * width, _TOP, width - _LEGEND, _HEIGHT)
        item = _map(layout, node.layer(), samples, frame)
        _legend(layout, item, node, frame)
        _scale_bar(layout, item, frame)
    verdict = group.customProperty(VERDICT, "") or tr("This map was not validated.")
    dots = " " + tr("Dots mark the samples.") if samples else ""
    _label(layout, "verdict", verdict + dots, 10, QRectF(_LEFT, _TOP + _HEIGHT + 14, _WIDTH, 22))
    manager.addLayout(layout)
    return layout


def _font(size: float) -> QFont:
    font = QFont()
    font.setPointSizeF(size)
    return font


def _place(layout: Any, item: Any, frame: QRectF) -> None:
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(frame)


def _label(layout: Any, name: str, text: str, size: float, frame: QRectF) -> None:
    label = core.QgsLayoutItemLabel(layout)
    label.setId(name)
    label.setText(text.replace("[%", "[ %"))
    if hasattr(label, "setTextFormat"):
        label.setTextFormat(core.QgsTextFormat.fromQFont(_font(size)))
    else:
        label.setFont(_font(size))
    _place(layout, label, frame)


def _flat(raster: Any) -> tuple[Any, Any]:
    """A CRS and extent in which it is not stretched, as degrees would have it."""
    crs, extent = raster.crs(), raster.extent()
    if not crs.isGeographic() or extent.width() > 60 or extent.xMaximum() > 180:
        return crs, extent
    local = (
        f"PROJ:+proj=laea +datum=WGS84 +lon_0={extent.center().x()} +lat_0={extent.center().y()}"
    )
    flat = core.QgsCoordinateReferenceSystem(local)
    return flat, core.QgsCoordinateTransform(
        crs, flat, core.QgsProject.instance()
    ).transformBoundingBox(extent)


def _map(layout: Any, raster: Any, samples: Any, frame: QRectF) -> Any:
    item = core.QgsLayoutItemMap(layout)
    _place(layout, item, frame)
    item.setId(raster.name())
    crs, extent = _flat(raster)
    item.setCrs(crs)
    item.setLayers([one for one in (samples, raster) if one is not None])
    item.setKeepLayerSet(True)
    if samples is not None:  # their own colours would have no legend here
        item.setLayerStyleOverrides({samples.id(): _plain_dots(samples)})
        item.setKeepLayerStyles(True)
    item.zoomToExtent(extent.buffered(0.02 * extent.width()))
    item.setFrameEnabled(True)
    return item


def _plain_dots(samples: Any) -> str:
    size = "1.3" if samples.featureCount() < 1500 else "0.3"
    looks = {"color": "white", "outline_color": "black", "outline_width": "0.15", "size": size}
    plain, style = core.QgsVectorLayer("Point", "", "memory"), core.QgsMapLayerStyle()
    plain.renderer().setSymbol(core.QgsMarkerSymbol.createSimple(looks))
    style.readFromLayer(plain)
    return style.xmlData()


def _legend(layout: Any, item: Any, node: Any, frame: QRectF) -> None:
    legend = core.QgsLayoutItemLegend(layout)
    legend.setLinkedMap(item)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.clear()
    entry = root.addLayer(node.layer())
    heading = core.QgsMapLayerLegendUtils.legendNodeUserLabel(node, 0) or node.name()
    core.QgsMapLayerLegendUtils.setLegendNodeUserLabel(entry, 0, heading.replace(" (", "\n("))
    core.QgsLegendRenderer.setNodeLegendStyle(entry, compat.HIDDEN_IN_LEGEND)
    legend.model().refreshLayerLegend(entry)
    legend.setStyleFont(compat.LEGEND_LABEL, _font(9))
    legend.setBackgroundEnabled(False)
    _place(layout, legend, QRectF(frame.right() + 1, frame.top(), _LEGEND - 3, 70))


def _scale_bar(layout: Any, item: Any, frame: QRectF) -> None:
    bar = core.QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(item)
    bar.applyDefaultSettings()
    bar.applyDefaultSize(bar.guessUnits())
    bar.setTextFormat(core.QgsTextFormat.fromQFont(_font(8)))
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(1)
    bar.setUnitsPerSegment(2 * bar.unitsPerSegment())
    bar.setHeight(1.5)
    layout.addLayoutItem(bar)
    bar.resizeToMinimumWidth()
    bar.attemptMove(core.QgsLayoutPoint(frame.left(), frame.bottom() + 1.5))
