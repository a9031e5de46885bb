"""The plugin's menu entries and its toolbar button."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QAction

from ..algorithms.host.manual import page_url
from ..algorithms.pipeline.algorithm import ICONS, Algorithm
from ..engine.support.language import tr
from .print_layout import open_layout
from .sample_data import add_jura_data, add_sample_data
from .workbench.launch import dialog_with_button, open_workbench
from .workbench.window import Workbench

_MENU = "&Krigbox"


class Menu:
    """Everything that the plugin adds to the desktop, until `remove`."""

    def __init__(self, iface: Any) -> None:
        self._iface, theme = iface, QgsApplication.getThemeIcon
        entries = (
            (QIcon(str(ICONS / "krigbox.svg")), tr("Add Sample Data"), add_sample_data),
            (QIcon(str(ICONS / "workbench.svg")), tr("Variogram Workbench…"), open_workbench),
            (theme("/mActionNewLayout.svg"), tr("Print Layout from a Run"), open_layout),
            (theme("/mActionOpenTable.svg"), tr("Add Jura Data"), add_jura_data),
            (theme("/mActionHelpContents.svg"), tr("Manual"), _open_manual),
        )
        self._actions = [QAction(icon, text, iface.mainWindow()) for icon, text, _ in entries]
        for action, (*_, act) in zip(self._actions, entries):
            action.triggered.connect(lambda _, act=act: act(iface))
            iface.addPluginToMenu(_MENU, action)
        iface.addToolBarIcon(self._actions[1])
        Algorithm.make_dialog = partial(dialog_with_button, iface)

    def remove(self) -> None:
        """Close any workbench too."""
        Algorithm.make_dialog = None
        self._iface.removeToolBarIcon(self._actions[1])
        for action in self._actions:
            self._iface.removePluginMenu(_MENU, action)
            action.deleteLater()
        for bench in self._iface.mainWindow().findChildren(Workbench):
            bench.reject()
            bench.deleteLater()


def _open_manual(_: Any) -> None:
    QDesktopServices.openUrl(QUrl(page_url("tutorial")))
