"""The histogram, the variogram map, and the preview of the kriged map."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPen

from ...algorithms.reports.page import number
from ...algorithms.writing.colours import colours, stops
from ...engine import Structure
from ...engine.fitting.refit import with_value
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from .history import History
from .plot import Plot, pointer


class Histogram(Plot):
    """Of the values under the transform."""

    def __init__(self) -> None:
        super().__init__(tr("Histogram"))
        self._counts = self._edges = np.zeros(0)

    def show_counts(self, counts: Array, edges: Array, name: str) -> None:
        """As `numpy.histogram` gives them."""
        self._counts, self._edges, self.labels = counts, edges, (name, tr("Samples"))
        self.set_limits((edges[0], 0), (edges[-1], 1.05 * counts.max()))

    def draw(self, painter: QPainter) -> None:
        tops = self.pixels(np.c_[self._edges[:-1], self._counts]).tolist()
        feet = self.pixels(np.c_[self._edges[1:], 0 * self._counts]).tolist()
        for top, foot in zip(tops, feet):
            bar = QRectF(QPointF(*top), QPointF(*foot)).adjusted(0.5, 0, -0.5, 0)
            painter.fillRect(bar, self.series(0, 200))


class Picture(Plot):
    """Cells in the colours of the outputs, with dots over them."""

    is_map = True

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self._image, self._dots = QImage(), np.empty((0, 2))

    def show_cells(self, cells: Array, box: Any, scale: Array, dots: Array | None = None) -> None:
        """North row first. The colours follow the values in `scale`."""
        known = np.isfinite(cells)
        if not known.any():
            self.clear()
            return
        levels = stops(scale[np.isfinite(scale)], "value")
        palette = np.array([QColor(one).getRgb() for one in colours("value")])
        bands = [np.interp(np.nan_to_num(cells), levels, band) * known for band in palette.T]
        data = np.dstack(bands).astype(np.uint8).tobytes()
        self._image = QImage(data, *cells.shape[::-1], QImage.Format.Format_RGBA8888).copy()
        self._dots = np.empty((0, 2)) if dots is None or len(dots) > 1000 else dots
        low, high = (number(one, 3) for one in (cells[known].min(), cells[known].max()))
        self.labels = tr("{low} (dark) to {high}", low=low, high=high), ""
        self.set_limits(*box)

    def draw(self, painter: QPainter) -> None:
        painter.drawImage(self.area(), self._image)
        self.dots(painter, self._dots, QColor(255, 255, 255, 170), 0.12)


class VariogramMap(Picture):
    """The ellipse shows a structure's direction and ratio. Its two handles set them."""

    def __init__(self, history: History) -> None:
        super().__init__(tr("Variogram map"))
        self._history, self.structure = history, 0
        self._held: int | None = None
        history.changed.connect(self.update)

    def _shown(self) -> Structure | None:
        model = self._history.model
        known = model and self.limits is not None and 0 <= self.structure < len(model.structures)
        return model.structures[self.structure] if model and known else None

    def _axes_of(self, one: Structure) -> Array:
        sine, cosine = math.sin(math.radians(one.azimuth)), math.cos(math.radians(one.azimuth))
        return 0.85 * np.array([[sine, cosine], [cosine * one.ratio, -sine * one.ratio]])

    def handles(self) -> Array:
        """The pixels of the ends of the long and the short axis."""
        one = self._shown()
        return self.pixels(self._axes_of(one)) if one else np.empty((0, 2))

    def draw(self, painter: QPainter) -> None:
        super().draw(painter)
        if one := self._shown():
            turns = np.linspace(0, 2 * np.pi, 73)
            ellipse = self.polygon(np.c_[np.cos(turns), np.sin(turns)] @ self._axes_of(one))
            for colour, width in ((Qt.GlobalColor.black, 3.5), (Qt.GlobalColor.white, 1.5)):
                painter.setPen(QPen(QColor(colour), width))
                painter.drawPolyline(ellipse)
            for index, pixel in enumerate(self.handles()):
                self.handle(painter, pixel, not index)

    def mousePressEvent(self, event: Any) -> None:
        self._held = self.grabbed(event, self.handles())

    def mouseMoveEvent(self, event: Any) -> None:
        model, one = self._history.model, self._shown()
        if self._held is None or not model or not one:
            return
        east, north = self.values(pointer(event)).tolist()
        name, value = "azimuth", float(round(math.degrees(math.atan2(east, north))) % 180)
        if self._held:
            name, value = "ratio", min(max(round(math.hypot(east, north) / 0.85, 2), 0.02), 1.0)
        self._history.show(with_value(model, (self.structure, name), value))

    def mouseReleaseEvent(self, _: Any) -> None:
        held, self._held = self._held, None
        if held is not None and self._history.model:
            self._history.commit(self._history.model)
