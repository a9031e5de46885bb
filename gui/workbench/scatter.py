"""Dots that stand for samples, and select them."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QPainter, QPen

from ...engine.support.arrays import Array
from .plot import Plot, pointer

_MOST_DRAWN = 4000


class Scatter(Plot):
    """A click or a box selects, and Shift adds. The arrow keys step from the oddest dot on."""

    #: The rows of the samples.
    selected = pyqtSignal(object)

    def __init__(self, title: str, diagonal: bool = False) -> None:
        super().__init__(title)
        self._diagonal = diagonal
        self.points, self._samples = np.empty((0, 2)), np.empty((0, 1), dtype=int)
        self._chosen, self._step = np.empty(0, dtype=int), -1
        self._box: list[Array] = []
        self._drawn = np.empty(0, dtype=int)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def show_points(self, points: Array, samples: Array, labels: tuple[str, str]) -> None:
        """`samples` has a row for each point, with the one or two samples behind it."""
        rows = np.flatnonzero(np.isfinite(points).all(axis=1))
        if not len(rows):
            self.clear()
            return
        oddness = np.abs(points[rows, 1] - self._diagonal * points[rows, 0])
        rows = rows[np.argsort(-oddness, kind="stable")]
        self.points, self._samples, self.labels = points[rows], samples[rows], labels
        thinned = np.arange(0, len(rows), len(rows) // _MOST_DRAWN + 1)
        self._drawn, self._step = np.union1d(np.arange(min(len(rows), 200)), thinned), -1
        low, high = np.zeros(2), self.points.max(axis=0)
        if self._diagonal:
            low, high = np.full(2, self.points.min()), np.full(2, self.points.max())
        self.set_limits(low - 0.03 * (high - low) * self._diagonal, high + 0.03 * (high - low))

    def highlight(self, rows: Array) -> None:
        """Mark the dots all of whose samples are among these; or, for one sample, all its dots."""
        self._chosen = rows
        self.update()

    def draw(self, painter: QPainter) -> None:
        if self._diagonal:
            painter.setPen(QPen(self.ink(120), 1))
            painter.drawPolyline(self.polygon(self.limits))
        size = 0.3 if len(self.points) < 500 else 0.18
        self.dots(painter, self.points[self._drawn], self.series(0, 150), size)
        among = np.isin(self._samples, self._chosen)
        marked = among.all(axis=1) if len(self._chosen) > 1 else among.any(axis=1)
        self.dots(painter, self.points[marked][:_MOST_DRAWN], self.series(1), 0.5)
        if self._box:
            painter.setPen(QPen(self.ink(), 1, Qt.PenStyle.DashLine))
            painter.drawRect(QRectF(*(QPointF(*corner) for corner in self._box)))

    def mousePressEvent(self, event: Any) -> None:
        self._box = [] if self.limits is None else [pointer(event)] * 2

    def mouseMoveEvent(self, event: Any) -> None:
        if self._box:
            self._box[1] = pointer(event)
            self.update()

    def mouseReleaseEvent(self, event: Any) -> None:
        box, self._box = self._box, []
        if not box or self.limits is None:
            return
        pixels, corners = self.pixels(self.points), np.sort([box[0], pointer(event)], axis=0)
        inside = np.flatnonzero(((pixels >= corners[0]) & (pixels <= corners[1])).all(axis=1))
        if np.ptp(corners, axis=0).max() < 4:
            index = self.grabbed(event, pixels)
            inside = np.array([] if index is None else [index], dtype=int)
        rows = np.unique(self._samples[inside])
        adds = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        self.selected.emit(np.union1d(rows, self._chosen) if adds else rows)

    def keyPressEvent(self, event: Any) -> None:
        move = {Qt.Key.Key_Right: 1, Qt.Key.Key_Left: -1}.get(event.key())
        if not move or self.limits is None:
            super().keyPressEvent(event)
            return
        self._step = min(max(self._step + move, 0), len(self.points) - 1)
        self.selected.emit(self._samples[self._step])
