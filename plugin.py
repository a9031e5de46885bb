"""What QGIS loads: the provider and, on the desktop, one menu entry."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

from .engine.support.language import set_translator, tr

_MENU = "&Krigbox"


class KrigboxPlugin:
    """`algorithms` is imported late, because its labels are translated as it loads."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Any = None
        self._action: Any = None
        self._translator = QTranslator()
        folder = str(Path(__file__).parent / "i18n")
        if self._translator.load(QLocale(QgsApplication.locale()), "krigbox", "_", folder):
            QCoreApplication.installTranslator(self._translator)
        set_translator(lambda text: QCoreApplication.translate("Krigbox", text.encode()))

    def initProcessing(self) -> None:
        """Register the provider. `qgis_process` calls this alone."""
        from .algorithms.provider import KrigboxProvider

        if self._provider is None:
            self._provider = KrigboxProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        """Register the provider and the menu entry."""
        from qgis.PyQt.QtWidgets import QAction

        from .gui.sample_data import add_sample_data

        self.initProcessing()
        self._action = QAction(
            self._provider.icon(), tr("Add Sample Data"), self._iface.mainWindow()
        )
        self._action.triggered.connect(lambda: add_sample_data(self._iface))
        self._iface.addPluginToMenu(_MENU, self._action)

    def unload(self) -> None:
        """Undo all of the above."""
        if self._action is not None:
            self._iface.removePluginMenu(_MENU, self._action)
            self._action.deleteLater()
        registry = QgsApplication.processingRegistry()
        if self._provider is not None and registry.providerById("krigbox") is not None:
            registry.removeProvider("krigbox")
        QCoreApplication.removeTranslator(self._translator)
        self._provider = self._action = None
