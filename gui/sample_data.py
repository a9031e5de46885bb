"""Adds the bundled data to the project."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsProject, QgsRasterLayer, QgsRenderContext, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from ..algorithms.writing.styles import graduated_style, outline_style
from ..engine.support.language import tr

FOLDER = Path(__file__).resolve().parents[1] / "sample_data"


def add_sample_data(iface: Any) -> None:
    """Add the samples, the study area and a covariate, read-only, and show them."""
    distance = QgsRasterLayer(
        str(FOLDER / "meuse_river_distance.tif"), tr("Meuse distance to river")
    )
    area = QgsVectorLayer(str(FOLDER / "meuse_area.geojson"), tr("Meuse study area"))
    samples = QgsVectorLayer(str(FOLDER / "meuse.geojson"), tr("Meuse samples"))
    outline_style(area)
    graduated_style("zinc", np.array([feature["zinc"] for feature in samples.getFeatures()]))(
        samples
    )
    for symbol in samples.renderer().symbols(QgsRenderContext()):  # to stand out on a map of them
        symbol.symbolLayer(0).setStrokeColor(QColor("white"))
        symbol.symbolLayer(0).setStrokeWidth(0.25)
    area.setReadOnly(True)
    samples.setReadOnly(True)
    project = QgsProject.instance()
    for layer in (distance, area, samples):
        project.addMapLayer(layer)
        project.layerTreeRoot().findLayer(layer).setExpanded(False)
    project.layerTreeRoot().findLayer(distance).setItemVisibilityChecked(False)
    iface.setActiveLayer(samples)
    iface.zoomToActiveLayer()


def add_jura_data(iface: Any) -> None:
    """Add the table of the second tutorial, and its parcels."""
    parcels = QgsVectorLayer(str(FOLDER / "jura_parcels.geojson"), tr("Jura parcels"))
    outline_style(parcels)
    parcels.setReadOnly(True)
    address = (FOLDER / "jura.csv").as_uri() + "?geomType=none"
    table = QgsVectorLayer(address, tr("Jura table"), "delimitedtext")
    QgsProject.instance().addMapLayers([table, parcels])
    iface.setActiveLayer(parcels)
    iface.zoomToActiveLayer()
