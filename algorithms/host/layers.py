"""Copies of what a run needs from a layer, taken on the main thread.

The user may remove a layer at any moment, so nothing here keeps one.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis import core

from ...engine.support.language import tr
from . import compat
from .address import Opened


@dataclass(frozen=True)
class Origin:
    """Where a layer's data are."""

    provider: str
    source: str
    #: The local file, and the layer in it if the source names one. Empty if there is none.
    path: str
    table: str
    #: A vector layer's place in its file, which counts if it has no name.
    number: int = 0
    #: What the project adds to those data, in words.
    additions: tuple[str, ...] = ()

    @staticmethod
    def of(layer: Any, additions: Iterable[str] = ()) -> Origin:
        """A database or web source has no path here, since it may hold a password."""
        provider, source = layer.providerType(), layer.source()
        parts = core.QgsProviderRegistry.instance().decodeUri(provider, source)
        path = parts.get("path") or ""
        if "://" in path or "password" in source.lower():
            path = ""
        if layer.dataProvider() and layer.crs() != layer.dataProvider().crs():
            additions = [*additions, tr("the CRS that is set on the layer")]
        table, number = parts.get("layerName") or "", parts.get("layerId") or 0
        return Origin(provider, source, path, table, number, tuple(additions))

    def table_in(self, opened: Opened) -> str:
        """Its table, where its file's path alone opens those; empty if that is none."""
        if self.table or self.provider == "gdal":
            return self.table or opened.raster
        return opened.vectors[self.number] if self.number < len(opened.vectors) else ""

    @property
    def address(self) -> str:
        """The text by which Processing opens the same data from any folder; empty if none does."""
        if not self.path:
            return ""
        if self.provider not in ("ogr", "gdal"):
            return f"{self.provider}://{self.source}"
        relative = self.source.startswith(self.path) and Path(self.path).exists()
        if relative and not Path(self.path).is_absolute():
            return str(Path(self.path).absolute()) + self.source[len(self.path) :]
        return self.source


class VectorSource:
    """The features of a layer as they were when the run began.

    `choice` is the `QgsProcessingFeatureSourceDefinition` with any selection, filter or limit,
    and `chosen` is the source that QGIS made of it.
    """

    def __init__(self, layer: Any, choice: Any = None, chosen: Any = None) -> None:
        self.name, self.crs, self.fields = layer.name(), layer.crs(), layer.fields()
        self.id = layer.id()
        self.kind, self.count = layer.wkbType(), layer.featureCount()
        limits = list(_limits(choice)) if choice else []
        self.origin = Origin.of(layer, [*limits, *_unsaved(layer)])
        #: The data of the layers that are joined to it.
        self.joined = [Origin.of(j.joinLayer()) for j in layer.vectorJoins() if j.joinLayer()]
        self._request = core.QgsFeatureRequest()
        if limits:
            ids = [
                f.id()
                for f in chosen.getFeatures(
                    core.QgsFeatureRequest().setNoAttributes(), compat.SKIP_VALIDITY_CHECKS
                )
            ]
            self._request.setFilterFids(ids)
            self.count = len(ids)
        self._source = core.QgsVectorLayerFeatureSource(layer)
        self._copied: list[Any] | None = None
        if layer.providerType() == "virtual" or self.joined:  # these read from other live layers
            self._copied = list(layer.getFeatures(self._request))

    def features(self, attributes: list[int] | None = None) -> Iterable[Any]:
        """The features, invalid geometries included, with at least the chosen attributes."""
        if self._copied is not None:
            return self._copied
        request = core.QgsFeatureRequest(self._request)
        if attributes is not None:
            request.setSubsetOfAttributes(attributes)
        return self._source.getFeatures(request)


def _limits(choice: Any) -> Iterator[str]:
    if choice.selectedFeaturesOnly:
        yield tr("the selection")
    if choice.featureLimit >= 0:
        yield tr("the limit of {count} features", count=choice.featureLimit)
    if getattr(choice, "filterExpression", ""):
        yield tr("the filter {expression}", expression=choice.filterExpression)


def _unsaved(layer: Any) -> Iterator[str]:
    if layer.isModified():
        yield tr("the unsaved edits")
    elif layer.fields().names() != layer.dataProvider().fields().names():
        yield tr("the joined or virtual fields")
    encoding = layer.dataProvider().encoding()
    if layer.providerType() == "ogr" and encoding not in ("UTF-8", "System"):
        plain = core.QgsVectorLayer(
            layer.source(), "", "ogr", core.QgsVectorLayer.LayerOptions(False)
        )
        if plain.isValid() and plain.dataProvider().encoding() != encoding:
            yield tr("the encoding {name} that is set on the layer", name=encoding)


class RasterSource:
    """A raster layer's grid and settings, and a provider of its own."""

    def __init__(self, layer: Any) -> None:
        self.name, self.crs, self.extent = layer.name(), layer.crs(), layer.extent()
        self.path = layer.source()
        self.columns, self.rows = layer.width(), layer.height()
        provider = layer.dataProvider()
        bands = range(1, provider.bandCount() + 1)
        #: The bands that hold data, from 1.
        self.bands = [b for b in bands if b == 1 or provider.colorInterpretation(b) != compat.ALPHA]
        #: By band: whether the file's own NoData value counts, and the ranges that the user added.
        self.own_no_data = {
            b: provider.useSourceNoDataValue(b) or not provider.sourceHasNoDataValue(b)
            for b in bands
        }
        self.no_data_ranges = {
            b: [core.QgsRasterRange(one) for one in provider.userNoDataValues(b)] for b in bands
        }
        changed = any(self.no_data_ranges.values()) or not all(self.own_no_data.values())
        additions = [tr("the layer's NoData settings")] if changed else []
        if layer.providerType() == "gdal" and not _opens_by_source(layer):
            additions.append(tr("the choice of one raster in its file, in this version of QGIS"))
        self.origin, self.provider = Origin.of(layer, additions), provider.clone()


def _opens_by_source(raster: Any) -> bool:
    """Older QGIS cannot open a source such as `GPKG:file:table` that is given as text."""
    if not re.match(r"\w\w+:", raster.source()):
        return True
    context, find = core.QgsProcessingContext(), core.QgsProcessingUtils.mapLayerFromString
    return find(raster.source(), context, True, compat.RASTER_HINT) is not None
