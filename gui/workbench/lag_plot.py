"""Experimental variograms and cross-variograms, as dots with their counts of pairs."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QPainter, QPen

from ...engine.covariance import Experimental
from ...engine.support.language import tr
from .plot import CENTRED, Plot


class LagPlot(Plot):
    """Its values may be negative."""

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.curves: list[Experimental] = []
        self._cutoff, self._variance = 1.0, 1.0

    def show_curves(
        self, curves: list[Experimental], cutoff: float, variance: float, unit: str
    ) -> None:
        """`variance` is that of the samples, or the covariance of two variables."""
        self.curves, self._cutoff, self._variance = curves, cutoff, variance
        self.labels = tr("Distance ({unit})", unit=unit), tr("Semivariance")
        self._rescale()

    def clear(self) -> None:
        self.curves = []
        super().clear()

    def _rescale(self) -> None:
        levels = 1.15 * np.concatenate(
            [[0, self._variance], *(c.semivariance for c in self.curves)]
        )
        self.set_limits((0, levels.min()), (1.05 * self._cutoff, levels.max()))

    def draw(self, painter: QPainter) -> None:
        painter.setClipRect(self.area())
        painter.setPen(QPen(self.ink(110), 1, Qt.PenStyle.DashLine))
        painter.drawPolyline(
            self.polygon([(0, self._variance), (2 * self._cutoff, self._variance)])
        )
        for index, curve in enumerate(self.curves):
            self._draw_measured(painter, curve, index)

    def _draw_measured(self, painter: QPainter, curve: Experimental, index: int) -> None:
        line, points = self.line, np.c_[curve.distance, curve.semivariance]
        most = max(one.pairs.max(initial=1) for one in self.curves)
        font, small = painter.font(), painter.font()
        small.setPixelSize(max(round(0.62 * line), 7))
        painter.setFont(small)
        for point, pairs in zip(points, curve.pairs.tolist()):
            self.dots(painter, [point], self.series(index, 200), 0.3 + 0.45 * (pairs / most) ** 0.5)
            if len(self.curves) <= 2 and len(points) <= 30:
                x, y = self.pixels(point).tolist()
                box = QRectF(x - 2 * line, y + (0.3 if index else -1.3) * line, 4 * line, line)
                painter.drawText(
                    box, CENTRED, str(pairs) if pairs < 10_000 else f"{pairs // 1000}k"
                )
        painter.setFont(font)
        if curve.azimuth is not None:
            painter.setPen(self.series(index))
            top = self.area().top() if self._variance >= 0 else self.area().bottom() - 4.5 * line
            corner = QPointF(self.area().left() + 0.5 * line, top + (index + 1) * line)
            painter.drawText(corner, f"● {curve.azimuth:.0f}°")
