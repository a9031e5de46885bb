"""What QGIS loads: the provider and, on the desktop, its menu."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

from .engine.support.language import set_translator


class KrigboxPlugin:
    """`algorithms` is imported late, because its labels are translated as it loads."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Any = None
        self._menu: Any = None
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
        """Register the provider, and add the menu."""
        from .gui.menu import Menu

        self.initProcessing()
        self._menu = Menu(self._iface)

    def unload(self) -> None:
        """Undo all of the above."""
        if self._menu is not None:
            self._menu.remove()
        registry = QgsApplication.processingRegistry()
        if self._provider is not None and registry.providerById("krigbox") is not None:
            registry.removeProvider("krigbox")
        QCoreApplication.removeTranslator(self._translator)
        self._provider = self._menu = None
