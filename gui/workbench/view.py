"""The workbench's widgets, and where they stand. It fits a screen of 1366 by 768."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QSpinBox,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ...algorithms.host import compat
from ...algorithms.parameters.maps import TRANSFORM
from ...engine.support.language import tr
from .history import History
from .lag_plot import LagPlot
from .model_panel import ModelPanel, NumberBox
from .pictures import Histogram, Picture, VariogramMap
from .scatter import Scatter
from .variogram_plot import VariogramPlot


def _button(text: str, tip: str = "") -> QPushButton:
    button = QPushButton(text)
    button.setAutoDefault(False)  # Enter belongs to the number that is being typed
    button.setToolTip(tip)
    return button


def _row(*parts: Any) -> QHBoxLayout:
    """A text is the label of the widget that follows it."""
    row = QHBoxLayout()
    for part, following in zip(parts, (*parts[1:], None)):
        if isinstance(part, str):
            part = QLabel(part)
            part.setBuddy(following)
        row.addWidget(part, int(isinstance(part, QLineEdit)))
    return row


class View(QDialog):
    """Nothing here acts."""

    def __init__(self, parent: QWidget | None, history: History) -> None:
        super().__init__(parent)
        self.setObjectName("KrigboxWorkbench")
        self.setWindowTitle(tr("Variogram workbench"))
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        columns, whole = QHBoxLayout(), QVBoxLayout(self)
        whole.addLayout(columns, 1)
        columns.addWidget(self._controls(history))
        columns.addLayout(self._plots(history), 1)
        self.text = QLineEdit()
        self.copy = _button(tr("&Copy"), tr("Copy the text, for VARIOGRAM in a model or a script."))
        self.use = _button(tr("&Krige…"), tr("Open ordinary kriging with this model."))
        self.help = _button(tr("Help"))
        whole.addLayout(_row(tr("Mod&el"), self.text, self.copy, self.use, self.help))
        line, room = self.fontMetrics().height(), self.screen().availableGeometry()
        self.resize(min(74 * line, room.width() - 40), min(42 * line, room.height() - 80))

    def _controls(self, history: History) -> QWidget:
        panel = QWidget()
        column, form = QVBoxLayout(panel), QFormLayout()
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(form)
        self.layer, self.field, self.transform = (
            QgsMapLayerComboBox(),
            QgsFieldComboBox(),
            QComboBox(),
        )
        self.layer.setFilters(compat.POINT_LAYERS)
        self.field.setAllowEmptyFieldName(True)
        for key, label in TRANSFORM.options.items():
            if key != "auto":  # a model holds under one transform
                self.transform.addItem(label, key)
        form.addRow(tr("&Layer"), self.layer)
        form.addRow(tr("&Field"), self.field)
        form.addRow(tr("&Transform"), self.transform)
        self.model = ModelPanel(history)
        self.automatic = _button(tr("&Automatic fit"), tr("Choose the families and all values."))
        self.refit = _button(tr("Fit t&he rest"), tr("Keep the structures and the held values."))
        self.undo, self.redo = _button(tr("Undo")), _button(tr("Redo"))
        self.notes = QPlainTextEdit()
        self.notes.setReadOnly(True)
        self.notes.setAccessibleName(tr("Notes"))
        self.notes.setMinimumHeight(2 * self.fontMetrics().height())
        column.addWidget(self.model)
        column.addLayout(_row(self.automatic, self.refit))
        column.addLayout(_row(self.undo, self.redo))
        column.addWidget(self.notes, 1)
        panel.setFixedWidth(
            max(18 * self.fontMetrics().height(), self.model.minimumSizeHint().width())
        )
        return panel

    def _cross_page(self) -> QWidget:
        page, self.partner = QWidget(), QgsFieldComboBox()
        self.partner.setAllowEmptyFieldName(True)
        self.cross = LagPlot(
            tr("The further from zero, the more that field can help in cokriging.")
        )
        column, row = QVBoxLayout(page), _row(tr("&With the field"), self.partner)
        row.addStretch()
        column.addLayout(row)
        column.addWidget(self.cross, 1)
        return page

    def _plots(self, history: History) -> QVBoxLayout:
        self.direction, self.lags, self.cutoff = QComboBox(), QSpinBox(), NumberBox(0, 1e30, None)
        self.direction.addItems(
            [
                tr("The model's axes"),
                tr("All together"),
                tr("Four directions"),
                "0°",
                "45°",
                "90°",
                "135°",
            ]
        )
        self.lags.setRange(3, 100)
        self.lags.setValue(15)
        self.lags.setKeyboardTracking(False)
        lags = _row(
            tr("&Directions"), self.direction, tr("La&gs"), self.lags, tr("Cut&off"), self.cutoff
        )
        lags.addStretch()
        self.variogram, self.surface = VariogramPlot(history), VariogramMap(history)
        self.cloud = Scatter(tr("Each dot is a pair. Click or box some to select their samples."))
        self.tabs = QTabWidget()
        self.tabs.addTab(self.variogram, tr("&Variogram"))
        self.tabs.addTab(self.cloud, tr("Cloud"))
        self.tabs.addTab(self._cross_page(), tr("Cross-variogram"))
        self.histogram, self.preview = Histogram(), Picture(tr("Preview"))
        self.agreement = Scatter(tr("Leave-one-out"), diagonal=True)
        grid, column = QGridLayout(), QVBoxLayout()
        grid.addWidget(self.tabs, 0, 0, 1, 2)
        grid.addWidget(self.surface, 0, 2)
        for place, plot in enumerate((self.histogram, self.agreement, self.preview)):
            grid.addWidget(plot, 1, place)
            grid.setColumnStretch(place, 1)
        grid.setRowStretch(0, 3)
        grid.setRowStretch(1, 2)
        self.scores = QLabel()
        self.scores.setTextFormat(Qt.TextFormat.PlainText)
        self.scores.setMinimumWidth(1)
        column.addLayout(lags)
        column.addLayout(grid, 1)
        column.addWidget(self.scores)
        return column
