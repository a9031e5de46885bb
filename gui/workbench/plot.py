"""A small plot, painted by Qt in the colours of the user's theme. It redraws in milliseconds."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ...engine.support.arrays import Array

CENTRED = Qt.AlignmentFlag.AlignCenter
_SERIES = {
    False: ("#0072b2", "#d55e00", "#009e73", "#cc79a7"),
    True: ("#56b4e9", "#e69f00", "#3fd0a8", "#e79cc6"),
}


def ticks(low: float, high: float, most: float) -> list[float]:
    """Round values within the range."""
    least = (high - low) / max(most, 1.5)
    power = 10 ** math.floor(math.log10(least))
    step = next(power * lead for lead in (1, 2, 5, 10) if power * lead >= least)
    return [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def pointer(event: Any) -> Array:
    """Where a mouse event is, in pixels."""
    return np.array([event.pos().x(), event.pos().y()], dtype=float)


class Plot(QWidget):
    """A subclass sets `limits`, the lower left and upper right corners, and implements `draw`."""

    #: Whether it is a map: equal scales and no axes.
    is_map = False

    def __init__(self, title: str) -> None:
        super().__init__()
        self.title, self.labels = title, ("", "")
        self.limits: Array | None = None
        self.setAccessibleName(title)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumSize(9 * self.line, 8 * self.line)

    def draw(self, painter: QPainter) -> None:
        """Paint the data."""
        raise NotImplementedError

    @property
    def line(self) -> int:
        """The height of a line of text, by which everything is sized."""
        return self.fontMetrics().height()

    def set_limits(self, low: Any, high: Any) -> None:
        """A range of no width is widened."""
        corners = np.array([low, high], dtype=float)
        flat = np.ptp(corners, axis=0) <= 1e-12 * np.abs(corners).max(axis=0)
        corners[1, flat] += np.where(corners[1] != 0, np.abs(corners[1]), 1.0)[flat]
        self.limits = corners if np.isfinite(corners).all() else None
        self.update()

    def clear(self) -> None:
        """Show nothing."""
        self.limits = None
        self.update()

    def ink(self, alpha: int = 255) -> QColor:
        """A colour for text. A theme's style sheet may leave the palette's own unreadable."""
        colour = QColor(
            "#d4d4d4" if self.palette().window().color().lightness() < 128 else "#202020"
        )
        colour.setAlpha(alpha)
        return colour

    def series(self, index: int, alpha: int = 255) -> QColor:
        """A colour that stands out from the theme's background."""
        colour = QColor(_SERIES[self.ink().lightness() > 128][index % 4])
        colour.setAlpha(alpha)
        return colour

    def area(self) -> QRectF:
        """Where the data go."""
        line, whole = self.line, QRectF(self.rect())
        if not self.is_map or self.limits is None:
            return whole.adjusted(4.2 * line, 1.6 * line, -0.8 * line, -2.4 * line)
        room = whole.adjusted(0.4 * line, 1.6 * line, -0.4 * line, -1.4 * line)
        size = np.ptp(self.limits, axis=0)
        area = QRectF(0, 0, *(size * min(room.width() / size[0], room.height() / size[1])))
        area.moveCenter(room.center())
        return area

    def _scaling(self) -> tuple[Array, Array]:
        area, corners = self.area(), np.asarray(self.limits)
        scale = np.array([area.width(), -area.height()]) / np.ptp(corners, axis=0)
        return scale, np.array([area.left(), area.bottom()]) - corners[0] * scale

    def pixels(self, points: Any) -> Array:
        """Where data points lie on the widget."""
        scale, offset = self._scaling()
        return np.clip(np.asarray(points, dtype=float) * scale + offset, -1e5, 1e5)

    def values(self, pixels: Array) -> Array:
        """The reverse."""
        scale, offset = self._scaling()
        return (pixels - offset) / scale

    def polygon(self, points: Any) -> QPolygonF:
        """Data points, ready to draw."""
        return QPolygonF([QPointF(x, y) for x, y in self.pixels(points).tolist()])

    def dots(self, painter: QPainter, points: Any, colour: QColor, size: float) -> None:
        """Round dots, `size` lines across."""
        painter.setPen(QPen(colour, size * self.line, cap=Qt.PenCapStyle.RoundCap))
        painter.drawPoints(self.polygon(points))

    def handle(self, painter: QPainter, pixel: Array, active: bool = True) -> None:
        """Something to drag."""
        side = 0.7 * self.line
        painter.setPen(QPen(self.ink(), 1.5))
        painter.setBrush(self.palette().highlight() if active else self.palette().window())
        painter.drawRect(QRectF(pixel[0] - side / 2, pixel[1] - side / 2, side, side))

    def grabbed(self, event: Any, handles: Array) -> int | None:
        """The handle under the pointer, of those at these pixels."""
        gaps = np.linalg.norm(handles - pointer(event), axis=1)
        return int(gaps.argmin()) if len(gaps) and gaps.min() < self.line else None

    def paintEvent(self, _: Any) -> None:
        painter, line = QPainter(self), self.line
        try:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(self.ink())
            painter.drawText(QRectF(0, 0, self.width(), 1.5 * line), CENTRED, self.title)
            if self.limits is not None:
                below = QRectF(0, self.height() - 1.3 * line, self.width(), 1.2 * line)
                painter.drawText(below, CENTRED, self.labels[0])
                if not self.is_map:
                    self._axes(painter, self.limits)
                self.draw(painter)
            if self.hasFocus():
                painter.setClipping(False)
                painter.setPen(self.palette().highlight().color())
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(QRectF(self.rect()).adjusted(1, 1, -1, -1))
        finally:
            painter.end()

    def _axes(self, painter: QPainter, corners: Array) -> None:
        area, line = self.area(), self.line
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        for axis, room in enumerate((area.width() / (3.5 * line), area.height() / (1.8 * line))):
            for value in ticks(corners[0, axis], corners[1, axis], room):
                x, y = self.pixels([value, value]).tolist()
                painter.setPen(self.ink(40))
                if axis:
                    painter.drawLine(QPointF(area.left(), y), QPointF(area.right(), y))
                    box = QRectF(0, y - line, area.left() - 3, 2 * line)
                else:
                    painter.drawLine(QPointF(x, area.top()), QPointF(x, area.bottom()))
                    box = QRectF(x - 3 * line, area.bottom() + 2, 6 * line, line)
                painter.setPen(self.ink())
                text = f"{value:.7g}" if abs(value) < 1e6 else f"{value:.3g}"
                painter.drawText(box, right if axis else CENTRED, text)
        painter.setPen(self.ink(120))
        painter.drawRect(area)
        painter.setPen(self.ink())
        painter.rotate(-90)
        painter.drawText(
            QRectF(-self.height(), 0, self.height(), 1.2 * line), CENTRED, self.labels[1]
        )
        painter.rotate(90)
