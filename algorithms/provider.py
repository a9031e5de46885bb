"""The Processing provider, and the list of its algorithms."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .host import compat
from .host.address import Address
from .host.version import VERSION
from .pipeline.algorithm import ICONS, Algorithm
from .tools.area_averages import AreaAveragesAlgorithm
from .tools.auto_interpolate import AutoInterpolateAlgorithm
from .tools.class_kriging import ClassKrigingAlgorithm
from .tools.cluster_weighted import ClusterWeightedAlgorithm
from .tools.cokriging import CokrigingAlgorithm
from .tools.compare_methods import CompareMethodsAlgorithm
from .tools.debias import DebiasAlgorithm
from .tools.decluster import DeclusterAlgorithm
from .tools.direction_kriging import DirectionKrigingAlgorithm
from .tools.explore import ExploreAlgorithm
from .tools.feature_free_kriging import FeatureFreeKrigingAlgorithm
from .tools.gaussian_process import GaussianProcessAlgorithm
from .tools.gaussian_simulation import GaussianSimulationAlgorithm
from .tools.grnn import GrnnAlgorithm
from .tools.idw import IdwAlgorithm
from .tools.indicator_kriging import IndicatorKrigingAlgorithm
from .tools.interpolate_fields import InterpolateFieldsAlgorithm
from .tools.kriging_3d import Kriging3DAlgorithm
from .tools.local_kriging import LocalKrigingAlgorithm
from .tools.next_samples import NextSamplesAlgorithm
from .tools.ordinary_kriging import OrdinaryKrigingAlgorithm
from .tools.regression_kriging import RegressionKrigingAlgorithm
from .tools.simple_kriging import SimpleKrigingAlgorithm
from .tools.som import SomAlgorithm
from .tools.som_kriging import SomKrigingAlgorithm
from .tools.space_time_kriging import SpaceTimeKrigingAlgorithm
from .tools.stratified_kriging import StratifiedKrigingAlgorithm
from .tools.svr_kriging import SvrKrigingAlgorithm
from .tools.universal_kriging import UniversalKrigingAlgorithm
from .tools.variogram import VariogramAlgorithm
from .tools.zones import ZonesAlgorithm
from .writing.formats import raster_formats, vector_extensions

ALGORITHMS: tuple[type[Algorithm], ...] = (
    ExploreAlgorithm,
    VariogramAlgorithm,
    DeclusterAlgorithm,
    DebiasAlgorithm,
    SomAlgorithm,
    AutoInterpolateAlgorithm,
    OrdinaryKrigingAlgorithm,
    SimpleKrigingAlgorithm,
    UniversalKrigingAlgorithm,
    LocalKrigingAlgorithm,
    GaussianProcessAlgorithm,
    SomKrigingAlgorithm,
    ClusterWeightedAlgorithm,
    GrnnAlgorithm,
    SvrKrigingAlgorithm,
    RegressionKrigingAlgorithm,
    FeatureFreeKrigingAlgorithm,
    StratifiedKrigingAlgorithm,
    IdwAlgorithm,
    CokrigingAlgorithm,
    IndicatorKrigingAlgorithm,
    ClassKrigingAlgorithm,
    DirectionKrigingAlgorithm,
    Kriging3DAlgorithm,
    SpaceTimeKrigingAlgorithm,
    AreaAveragesAlgorithm,
    InterpolateFieldsAlgorithm,
    GaussianSimulationAlgorithm,
    CompareMethodsAlgorithm,
    NextSamplesAlgorithm,
    ZonesAlgorithm,
)


class KrigboxProvider(QgsProcessingProvider):
    """Offers every algorithm under the id `krigbox`."""

    def id(self) -> str:
        return "krigbox"

    def name(self) -> str:
        return "Krigbox"

    def versionInfo(self) -> str:
        return VERSION

    def svgIconPath(self) -> str:
        return str(ICONS / "krigbox.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return list(dict.fromkeys(extension for _, extension in raster_formats()))

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[Any]:
        return compat.format_choices(raster_formats())

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return vector_extensions()

    def isSupportedOutputValue(self, value: Any, parameter: Any, context: Any) -> tuple[bool, str]:
        """The dialog asks this, and would take the name of a layer for part of an extension."""
        text = value.sink.staticValue() if hasattr(value, "sink") else value
        if isinstance(text, str) and Address().at(text):
            return True, ""
        return super().isSupportedOutputValue(value, parameter, context)

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
