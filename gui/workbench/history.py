"""The model being edited, with its undo steps."""

from __future__ import annotations

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...engine import Variogram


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
