"""The ways into the workbench and out of it: the menu, and the dialogs of the algorithms."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingUtils, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QToolButton, QWidget

from ...algorithms.parameters.kriging import VARIOGRAM
from ...algorithms.parameters.maps import TRANSFORM
from ...engine import KrigboxError, parse_variogram
from ...engine.support.language import tr
from .memory import last_choice
from .window import Workbench

_TRANSFORMS = list(TRANSFORM.options)
#: Dialogs without a parent would be collected at once.
_dialogs: list[Any] = []


def _for_dialog(parameters: dict[str, Any]) -> dict[str, Any]:
    chosen = {
        "INPUT": parameters["INPUT"].id(),
        "TRANSFORM": _TRANSFORMS.index(parameters["TRANSFORM"]),
    }
    return {**parameters, **chosen}


def open_kriging(parameters: dict[str, Any]) -> None:
    """The dialog of ordinary kriging, filled in."""
    import processing

    filled = {**_for_dialog(parameters), "CLIP_TO_SAMPLES": True}  # as the preview is
    _dialogs[:] = [processing.createAlgorithmDialog("krigbox:ordinarykriging", filled)]
    _dialogs[0].show()


def open_workbench(iface: Any) -> Workbench:
    """One at a time, on what the project last worked on, or else on the active layer."""
    window = iface.mainWindow()
    bench = window.findChild(Workbench, options=Qt.FindChildOption.FindDirectChildrenOnly)
    bench = bench or Workbench(window, open_kriging)
    if not bench.isVisible():
        layer, field, transform = last_choice()
        bench.choose(*((layer, field, transform) if layer else (iface.activeLayer(), "", "none")))
    bench.show()
    bench.raise_()
    bench.activateWindow()
    return bench


def dialog_with_button(iface: Any, algorithm: Any, parent: Any) -> Any:
    """Processing's own dialog, with a button beside VARIOGRAM; None for one without that."""
    if algorithm.parameterDefinition(VARIOGRAM.name) is None or not algorithm.models_values:
        return None
    try:
        from processing.gui.AlgorithmDialog import AlgorithmDialog
    except ImportError:  # a QGIS that builds its dialogs in another way
        return None
    dialog = AlgorithmDialog(algorithm.create(), parent=parent or iface.mainWindow())
    panel = dialog.mainWidget()
    text, holder, button = panel.wrappers[VARIOGRAM.name].wrappedWidget(), QWidget(), QToolButton()
    text.parentWidget().layout().replaceWidget(text, holder)
    row = QHBoxLayout(holder)
    row.setContentsMargins(0, 0, 0, 0)
    row.addWidget(text)
    row.addWidget(button)
    QWidget.setTabOrder(text, button)
    button.setObjectName("KrigboxWorkbenchButton")
    button.setText(tr("Workbench…"))
    button.clicked.connect(lambda: _open_from(dialog))
    return dialog


def _open_from(dialog: Any) -> None:
    wrappers, context = dialog.mainWidget().wrappers, QgsProcessingContext()
    context.setProject(QgsProject.instance())

    def hand_back(parameters: dict[str, Any]) -> None:
        for name, value in _for_dialog(parameters).items():
            if name != "INPUT" or value != getattr(layer, "id", str)():  # which keeps a selection
                wrappers[name].setParameterValue(value, context)
        bench.accept()

    given = {name: wrappers[name].parameterValue() for name in ("INPUT", "FIELD", "TRANSFORM")}
    source = (
        given["INPUT"].source.staticValue() if hasattr(given["INPUT"], "source") else given["INPUT"]
    )
    layer, model = QgsProcessingUtils.mapLayerFromString(str(source), context), None
    if layer is not None and context.temporaryLayerStore().mapLayer(layer.id()):
        layer = QgsProject.instance().addMapLayer(layer.clone())  # a file that was not loaded
    with suppress(KrigboxError):
        model = parse_variogram(wrappers[VARIOGRAM.name].parameterValue() or "")
    bench = Workbench(dialog, hand_back)
    bench.use.setText(tr("Ta&ke this model"))
    bench.use.setToolTip(tr("Put the model, its samples and its transform into the dialog."))
    bench.choose(layer, given["FIELD"] or "", _TRANSFORMS[given["TRANSFORM"] or 0], model)
    bench.finished.connect(bench.deleteLater)
    bench.show()
