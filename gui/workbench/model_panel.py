"""The model as numbers: to type, and to hold while the rest is fitted."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QEvent, pyqtSignal
from qgis.PyQt.QtGui import QKeySequence, QValidator
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QToolButton,
    QWidget,
)

from ...algorithms.parameters.kriging import MODEL
from ...engine import KrigboxError
from ...engine.covariance.families import FAMILIES
from ...engine.fitting.refit import NUGGET, Slot, value_of, with_value
from ...engine.support.language import tr
from .history import History

#: Each value's label, limits, and step; none for a step in proportion.
_VALUES = {
    "nugget": (tr("&Nugget"), 0.0, 1e30, None),
    "sill": (tr("Partial &sill"), 0.0, 1e30, None),
    "range": (tr("&Range"), 1e-20, 1e30, None),
    "azimuth": (tr("A&zimuth"), -360.0, 360.0, 5.0),
    "ratio": (tr("Rat&io"), 0.001, 1.0, 0.05),
    "shape": (tr("Sha&pe"), 0.05, 50.0, 0.1),
}


class NumberBox(QDoubleSpinBox):
    """Shows a few significant digits at any size, and takes a decimal point or comma."""

    def __init__(self, least: float, most: float, step: float | None) -> None:
        super().__init__()
        self._step = step
        #: The first step up from zero.
        self.smallest = 1.0
        self.setDecimals(40)
        self.setRange(least, most)
        self.setKeyboardTracking(False)

    def event(self, event: Any) -> bool:
        """Undo and Redo are the model's, unless a number is being typed."""
        if event.type() == QEvent.Type.ShortcutOverride and not self.lineEdit().isModified():
            keys = QKeySequence.StandardKey
            if event.matches(keys.Undo) or event.matches(keys.Redo):
                return False
        return super().event(event)

    def textFromValue(self, value: float) -> str:
        return f"{float(f'{value:.5g}'):.9g}"

    def valueFromText(self, text: str) -> float:
        if text == self.textFromValue(self.value()):  # or leaving the box would round the model
            return self.value()
        if re.fullmatch(
            r"\s*[1-9]\d{0,2},\d{3}\s*", text
        ):  # a thousand and more, or one and a bit?
            return math.nan
        try:
            return float(text.replace(",", "."))
        except ValueError:
            return math.nan

    def validate(self, text: str, position: int) -> tuple[Any, str, int]:
        sound = self.minimum() <= self.valueFromText(text) <= self.maximum()
        return (
            QValidator.State.Acceptable if sound else QValidator.State.Intermediate,
            text,
            position,
        )

    def stepBy(self, steps: int) -> None:
        step = self._step or max(0.05 * self.value(), self.smallest)
        self.setValue(float(f"{self.value() + steps * step:.4g}"))


class ModelPanel(QWidget):
    """The nugget, and one structure at a time."""

    refused = pyqtSignal(str)

    def __init__(self, history: History) -> None:
        super().__init__()
        self._history = history
        self.held: set[Slot] = set()
        self.structure, self.family = QComboBox(), QComboBox()
        self.add, self.remove = QToolButton(), QToolButton()
        self.boxes = {name: NumberBox(*entry[1:]) for name, entry in _VALUES.items()}
        self.holds = {name: QCheckBox(tr("Hold")) for name in _VALUES}
        for key in FAMILIES:
            self.family.addItem(MODEL.options[key], key)
        self._lay_out()
        for name in _VALUES:
            self.boxes[name].valueChanged.connect(partial(self._set, name))
            self.holds[name].clicked.connect(partial(self._hold, name))
        self.family.activated.connect(lambda _: self._set("family", self.family.currentData()))
        self.structure.currentIndexChanged.connect(self._refresh)
        self.remove.clicked.connect(self._remove)
        history.changed.connect(self._refresh)
        self._refresh()

    def _lay_out(self) -> None:
        grid, chooser = QGridLayout(self), QHBoxLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnStretch(1, 1)
        chooser.addWidget(self.structure, 1)
        for button, sign, name in (
            (self.add, "+", tr("Add a structure")),
            (self.remove, "−", tr("Remove this structure")),
        ):
            button.setText(sign)
            button.setToolTip(name)
            button.setAccessibleName(name)
            chooser.addWidget(button)
        rows = [
            (label, self.boxes[name], self.holds[name]) for name, (label, *_) in _VALUES.items()
        ]
        rows[1:1] = [(tr("Struct&ure"), self.structure, None), (tr("Famil&y"), self.family, None)]
        for row, (text, field, hold) in enumerate(rows):
            label = QLabel(text)
            label.setBuddy(field)
            grid.addWidget(label, row, 0)
            if field is self.structure:
                grid.addLayout(chooser, row, 1, 1, 2)
            else:
                grid.addWidget(field, row, 1, 1, 1 if hold else 2)
            if hold:
                hold.setAccessibleName(tr("Hold {name}", name=text.replace("&", "")))
                grid.addWidget(hold, row, 2)
        self.boxes["range"].setToolTip(tr("The practical range, along the azimuth."))
        self.boxes["ratio"].setToolTip(tr("The short range over the long one. 1 is isotropic."))

    def _slot(self, name: str) -> Slot:
        return NUGGET if name == "nugget" else (self.structure.currentIndex(), name)

    def _set(self, name: str, value: float | str) -> None:
        if self._history.model:
            try:
                self._history.commit(with_value(self._history.model, self._slot(name), value))
            except KrigboxError as error:
                self._refresh()
                self.refused.emit(str(error))

    def _hold(self, name: str, held: bool) -> None:
        (self.held.add if held else self.held.discard)(self._slot(name))

    def _remove(self) -> None:
        model, gone = self._history.model, self.structure.currentIndex()
        if model:
            self.held = {(i - (i > gone), name) for i, name in self.held if i != gone}
            kept = model.structures[:gone] + model.structures[gone + 1 :]
            self._history.commit(replace(model, structures=kept))

    def _refresh(self) -> None:
        model = self._history.model
        self.setEnabled(model is not None)
        if model is None:
            return
        count = len(model.structures)
        if count != self.structure.count():
            self.structure.blockSignals(True)
            self.structure.clear()
            self.structure.addItems(
                [tr("{n} of {count}", n=n + 1, count=count) for n in range(count)]
            )
            self.structure.setCurrentIndex(count - 1)
            self.structure.blockSignals(False)
            self.structure.currentIndexChanged.emit(count - 1)
        one = model.structures[self.structure.currentIndex()] if count else None
        for widget in (self.family, self.remove):
            widget.setEnabled(bool(one))
        self.family.setCurrentIndex(self.family.findData(one.family) if one else -1)
        for name, box in self.boxes.items():
            applies = name == "nugget" or bool(one and (name != "shape" or one.shape))
            box.blockSignals(True)
            box.smallest = model.sill / 200 if name != "range" else 0.0
            box.setValue(value_of(model, self._slot(name)) if applies else box.minimum())
            box.blockSignals(False)
            box.setEnabled(applies)
            if not applies:
                box.clear()
            self.holds[name].setEnabled(applies)
            self.holds[name].setChecked(self._slot(name) in self.held)
