"""Layers and extents. They are read on the main thread, as copies that outlive their layers."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from qgis import core

from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ..host import compat
from ..host.layers import RasterSource, VectorSource
from .kinds import Parameter, evaluated, is_blank


@dataclass(frozen=True, eq=False)
class Source(Parameter[Any]):
    """A vector layer with its selection and filter; None if not given."""

    polygons: bool = False
    optional: bool = True
    #: Whether only its attributes are read, so that any geometry or none will do.
    table: bool = False
    #: Whether lines will do as well as polygons.
    lines: bool = False

    def define(self) -> Any:
        kind = compat.TABLE if self.table else compat.POLYGONS if self.polygons else compat.POINTS
        return core.QgsProcessingParameterFeatureSource(
            self.name, self.label, [compat.LINES] * self.lines + [kind], optional=self.optional
        )

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> Any:
        given = values.get(self.name)
        choice = given if isinstance(given, core.QgsProcessingFeatureSourceDefinition) else None
        given = evaluated(choice.source if choice else given, context)
        if self.optional and is_blank(given):
            return None
        layer = core.QgsProcessingParameters.parameterAsVectorLayer(
            definition, {self.name: given}, context
        )
        source = core.QgsProcessingParameters.parameterAsSource(definition, values, context)
        if layer is None or source is None or not layer.isValid():
            raise KrigboxError(
                tr("The layer for {name} cannot be opened. Check its path.", name=self.name)
            )
        wanted = [compat.POLYGON_GEOMETRY if self.polygons else compat.POINT_GEOMETRY]
        wanted += [compat.LINE_GEOMETRY] * self.lines
        anything = self.table or not int(source.wkbType())
        if core.QgsWkbTypes.geometryType(source.wkbType()) not in wanted and not anything:
            raise KrigboxError(self._wrong_geometry(source))
        return VectorSource(layer, choice, source)

    def _wrong_geometry(self, source: Any) -> str:
        if self.lines:
            return tr("{name} has no lines or polygons. Choose a layer of those.", name=self.name)
        if self.polygons:
            return tr("{name} has no polygons. Choose a polygon layer.", name=self.name)
        if source.wkbType() == compat.WKB_NONE:
            return tr(
                "{name} is a table without geometry. Make points from its coordinate columns with "
                "'Create points layer from table' first.",
                name=self.name,
            )
        if core.QgsWkbTypes.geometryType(source.wkbType()) == compat.POLYGON_GEOMETRY:
            return tr(
                "{name} holds polygons, not points. Make a point in each with 'Point on surface' "
                "first; or if they are contours, use 'Extract vertices'.",
                name=self.name,
            )
        return tr(
            "{name} holds lines, not points. If they are contours, make points along them with "
            "'Extract vertices' first, which keeps their values.",
            name=self.name,
        )


class Extent(Parameter[Any]):
    """A rectangle with its own CRS, which may be invalid; None if not given."""

    def define(self) -> Any:
        return core.QgsProcessingParameterExtent(self.name, self.label, optional=True)

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> Any:
        given = evaluated(values.get(self.name), context)
        if is_blank(given):
            return None
        box = core.QgsProcessingParameters.parameterAsExtent(
            definition, {self.name: given}, context
        )
        if box.isEmpty() or not box.isFinite():
            raise KrigboxError(
                tr("{name} has no area. Give it as xmin,xmax,ymin,ymax [CRS].", name=self.name)
            )
        return core.QgsReferencedRectangle(box, self._crs(given, context))

    def _crs(self, given: Any, context: Any) -> Any:
        """QGIS would answer with the project's, where an extent has none or a wrong one."""
        if isinstance(given, core.QgsProcessingFeatureSourceDefinition):
            given = evaluated(given.source, context)
        if isinstance(given, str):
            typed = re.fullmatch(r"[-+.,\deE\s]+(?:\[(.*)\])?\s*", given, re.DOTALL)
            if typed:
                return self._named_crs((typed[1] or "").strip())
            given = core.QgsProcessingUtils.mapLayerFromString(given, context)
        return given.crs() if hasattr(given, "crs") else core.QgsCoordinateReferenceSystem()

    def _named_crs(self, name: str) -> Any:
        crs = core.QgsCoordinateReferenceSystem(name)
        if name and not crs.isValid():
            raise KrigboxError(
                tr(
                    "{name} is in '{crs}', which is no known CRS. Name it as in [EPSG:4326], or "
                    "leave it out for that of the samples.",
                    name=self.name,
                    crs=name,
                )
            )
        return crs


class Raster(Parameter[Any]):
    """A raster layer; None if not given."""

    def define(self) -> Any:
        return core.QgsProcessingParameterRasterLayer(self.name, self.label, optional=True)

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> Any:
        if is_blank(values.get(self.name)):
            return None
        layer = core.QgsProcessingParameters.parameterAsRasterLayer(definition, values, context)
        return _opened(self.name, [layer], 1)[0]


class Rasters(Parameter["list[Any]"]):
    """Any number of raster layers."""

    def define(self) -> Any:
        return core.QgsProcessingParameterMultipleLayers(
            self.name, self.label, compat.RASTER, optional=True
        )

    def read(self, definition: Any, values: Mapping[str, Any], context: Any) -> list[Any]:
        given = values.get(self.name)
        if is_blank(given):
            return []
        layers = core.QgsProcessingParameters.parameterAsLayerList(definition, values, context)
        return _opened(self.name, layers, len(given) if isinstance(given, list) else 1)


def _opened(name: str, layers: list[Any], expected: int) -> list[RasterSource]:
    if len(layers) < expected or not all(
        isinstance(one, core.QgsRasterLayer) and one.isValid() for one in layers
    ):
        raise KrigboxError(tr("A raster for {name} cannot be opened. Check its path.", name=name))
    return list(map(RasterSource, layers))
