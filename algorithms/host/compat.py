"""Everything that differs between QGIS 3.22, later 3.x releases and QGIS 4, or between GDALs."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from osgeo import gdal
from qgis import core
from qgis.PyQt import QtCore


def _first(*paths: str) -> Any:
    """The first of these names in `qgis.core` that exists."""
    for path in paths:
        found = core
        for name in path.split("."):
            found = getattr(found, name, None)
        if found is not None:
            return found
    raise AttributeError(paths[0])


def _source_type(name: str) -> Any:
    return _first(f"Qgis.ProcessingSourceType.{name}", f"QgsProcessing.SourceType.Type{name}")


POINTS, LINES, POLYGONS, TABLE, RASTER = map(
    _source_type, ("VectorPoint", "VectorLine", "VectorPolygon", "Vector", "Raster")
)
ADVANCED = _first(
    "Qgis.ProcessingParameterFlag.Advanced", "QgsProcessingParameterDefinition.Flag.FlagAdvanced"
)
DOUBLE, INTEGER = (
    _first(
        f"Qgis.ProcessingNumberParameterType.{name}", f"QgsProcessingParameterNumber.Type.{name}"
    )
    for name in ("Double", "Integer")
)
SKIP_VALIDITY_CHECKS = _first(
    "Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks",
    "QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks",
)
WKB_POINT, WKB_MULTIPOLYGON, WKB_NONE = (
    _first(f"Qgis.WkbType.{name}", f"QgsWkbTypes.Type.{name}")
    for name in ("Point", "MultiPolygon", "NoGeometry")
)
POINT_GEOMETRY, LINE_GEOMETRY, POLYGON_GEOMETRY = (
    _first(f"Qgis.GeometryType.{name}", f"QgsWkbTypes.GeometryType.{name}Geometry")
    for name in ("Point", "Line", "Polygon")
)
INTERPOLATED = _first(
    "Qgis.ShaderInterpolationMethod.Linear", "QgsColorRampShader.Type.Interpolated"
)
POINT_LAYERS = _first("Qgis.LayerFilter.PointLayer", "QgsMapLayerProxyModel.Filter.PointLayer")
HIDDEN_IN_LEGEND, LEGEND_LABEL = (
    _first(f"Qgis.LegendComponent.{name}", f"QgsLegendStyle.Style.{name}")
    for name in ("Hidden", "SymbolLabel")
)
DIAMOND = _first("Qgis.MarkerShape.Diamond", "QgsSimpleMarkerSymbolLayerBase.Shape.Diamond")
WKT_FOR_GDAL = _first(
    "Qgis.CrsWktVariant.PreferredGdal", "QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL"
)
ALPHA = _first(
    "Qgis.RasterColorInterpretation.AlphaBand", "QgsRaster.ColorInterpretation.AlphaBand"
)
PICTURES = tuple(_first(f"Qgis.DataType.{name}") for name in ("ARGB32", "ARGB32_Premultiplied"))
RASTER_HINT, VECTOR_HINT = (
    _first(f"QgsProcessingUtils.LayerHint.{name}") for name in ("Raster", "Vector")
)


def new_field(name: str, kind: type) -> Any:
    """A field for Python's `float`, `int` or `str`."""
    if core.Qgis.QGIS_VERSION_INT >= 33800:
        types = QtCore.QMetaType.Type
        return core.QgsField(name, {float: types.Double, int: types.Int, str: types.QString}[kind])
    old = QtCore.QVariant.Type
    return core.QgsField(name, {float: old.Double, int: old.Int, str: old.String}[kind])


def is_whole(field: Any) -> bool:
    """Whether a field holds integers."""
    return field.isNumeric() and field.type() != new_field("", float).type()


def is_null(value: object) -> bool:
    """Whether an attribute or parameter is NULL, which Qt 5 gives as a `QVariant`."""
    return value is None or (isinstance(value, QtCore.QVariant) and value.isNull())


def thread_limit(context: Any) -> int | None:
    """The user's limit on threads, if any."""
    limit = getattr(context, "maximumThreads", core.QgsApplication.maxThreads)()
    return limit if limit > 0 else None


def set_stacking(details: Any, height: int) -> None:
    """Ask for a loaded layer to go above those of lesser height, where QGIS can do that."""
    if hasattr(details, "layerSortKey"):
        details.layerSortKey = height


def play_bands(properties: Any, periods: Sequence[tuple[datetime, datetime]]) -> bool:
    """Give each band of a raster its time, if this QGIS can: from 3.38 on."""
    if not hasattr(properties, "setFixedRangePerBand"):
        return False
    ranges = {}
    for band, period in enumerate(periods, 1):
        ends = (
            QtCore.QDateTime.fromString(f"{one:%Y-%m-%dT%H:%M:%S}Z", QtCore.Qt.DateFormat.ISODate)
            for one in period
        )
        ranges[band] = core.QgsDateTimeRange(*ends, True, False)
    properties.setMode(core.Qgis.RasterTemporalMode.FixedRangePerBand)
    properties.setFixedRangePerBand(ranges)
    properties.setIsActive(True)
    return True


def chosen_format(output: Any) -> str:
    """The GDAL driver that QGIS 4 lets the user choose beside a file's name."""
    return output.format() if hasattr(output, "format") else ""


def format_choices(pairs: list[tuple[str, str]]) -> list[Any]:
    """Drivers and extensions as QGIS 4 asks for them, which changed after 4.0."""
    pair = getattr(core, "QgsProcessingFormatExtensionPair", None)
    return [pair(*one) for one in pairs] if pair else pairs


def memory_vector_dataset() -> Any:
    """An empty GDAL vector data set. GDAL 3.11 merged its two memory drivers."""
    name = "MEM" if int(gdal.VersionInfo()) >= 3_110_000 else "Memory"
    return gdal.GetDriverByName(name).Create("", 0, 0, 0, gdal.GDT_Unknown)


def in_model(context: Any) -> bool:
    """Whether the run is a step of a model, which only the expression context tells."""
    return context.expressionContext().hasVariable("model_name")
