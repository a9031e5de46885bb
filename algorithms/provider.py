"""The Processing provider, and the list of its algorithms."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import ICONS, Algorithm
from .tools.gaussian_process import GaussianProcessAlgorithm
from .tools.ordinary_kriging import OrdinaryKrigingAlgorithm
from .tools.simple_kriging import SimpleKrigingAlgorithm
from .tools.universal_kriging import UniversalKrigingAlgorithm
from .tools.variogram import VariogramAlgorithm
from .version import VERSION

ALGORITHMS: tuple[type[Algorithm], ...] = (
    VariogramAlgorithm,
    OrdinaryKrigingAlgorithm,
    SimpleKrigingAlgorithm,
    UniversalKrigingAlgorithm,
    GaussianProcessAlgorithm,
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

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
