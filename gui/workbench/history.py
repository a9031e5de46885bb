"""The model being edited, with its undo steps, and its place in the project."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...engine import KrigboxError, Variogram, format_variogram, parse_variogram

_SCOPE = "krigbox"
_CHOICE = ("workbench/layer", "workbench/field", "workbench/transform")


class History(QObject):
    """A drag shows many models, and is one step."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._steps: list[Variogram] = []
        self._place = -1
        self.model: Variogram | None = None

    def clear(self) -> None:
        """For other samples."""
        self._steps, self._place = [], -1
        self.show(None)

    def show(self, model: Variogram | None) -> None:
        """Change the model without making a step."""
        self.model = model
        self.changed.emit()

    def commit(self, model: Variogram) -> None:
        """Change the model, as a step."""
        if self._place < 0 or model != self._steps[self._place]:
            self._steps = [*self._steps[: self._place + 1], model]
            self._place += 1
        self.show(model)

    def can_move(self, steps: int) -> bool:
        """-1 is to undo, and 1 to redo."""
        return 0 <= self._place + steps < len(self._steps)

    def move(self, steps: int) -> None:
        """Undo or redo."""
        if self.can_move(steps):
            self._place += steps
            self.show(self._steps[self._place])


def _key(field: str, transform: str) -> str:
    return f"krigbox/variogram/{transform}/{field}"


def remember(layer: Any, field: str, transform: str, model: Variogram) -> None:
    """As variogram text on the layer, which is saved with the project."""
    project, text = QgsProject.instance(), format_variogram(model)
    if layer.customProperty(_key(field, transform)) != text:
        layer.setCustomProperty(_key(field, transform), text)
        project.setDirty(True)
    for name, value in zip(_CHOICE, (layer.id(), field, transform)):
        project.writeEntry(_SCOPE, name, value)


def remembered(layer: Any, field: str, transform: str) -> Variogram | None:
    """The last model for that field under that transform."""
    try:
        return parse_variogram(str(layer.customProperty(_key(field, transform), "")))
    except KrigboxError:
        return None


def last_choice() -> tuple[Any, str, str]:
    """The layer, field and transform that were last worked on in this project."""
    project = QgsProject.instance()
    layer, field, transform = (project.readEntry(_SCOPE, name)[0] for name in _CHOICE)
    return project.mapLayer(layer), field, transform
