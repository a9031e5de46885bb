"""The experimental variogram and the model, whose nugget, sills and ranges can be dragged."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QPainter, QPen

from ...engine import Variogram
from ...engine.covariance import Experimental
from ...engine.fitting.refit import NUGGET, with_value
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from .history import History
from .lag_plot import LagPlot
from .plot import pointer


class VariogramPlot(LagPlot):
    """A handle beyond the plot waits at its edge, and a drag from there scales its values."""

    #: The number of the structure that the user took hold of.
    picked = pyqtSignal(int)

    def __init__(self, history: History) -> None:
        super().__init__(tr("Drag the squares. Larger dots have more pairs."))
        self._history, self.structure = history, 0
        self._drag: tuple[int, Variogram, Array] | None = None
        self._start = np.zeros(2)
        self.setMouseTracking(True)
        history.changed.connect(self._rescale)

    def clear(self) -> None:
        self._drag = None
        super().clear()

    def _rescale(self) -> None:
        if self.curves and not self._drag:
            top = max(one.semivariance.max(initial=self._variance) for one in self.curves)
            sill = self._history.model.sill if self._history.model else 0.0
            self.set_limits((0, 0), (1.05 * self._cutoff, 1.15 * max(top, min(sill, 1.5 * top))))
        self.update()

    def _corners(self, model: Variogram) -> Array:
        """The nugget; and each structure's range, with the sill reached by then."""
        ranges = np.array([one.practical_range for one in model.structures])
        sills = np.array([one.sill for one in model.structures])
        reached = [model.nugget + sills[ranges <= reach].sum() for reach in ranges]
        return np.c_[[0.0, *ranges], [model.nugget, *reached]]

    def handles(self) -> Array:
        """Their pixels: the nugget's, and then each structure's."""
        if self.limits is None or not self._history.model:
            return np.empty((0, 2))
        return self.pixels(np.minimum(self._corners(self._history.model), 0.98 * self.limits[1]))

    def draw(self, painter: QPainter) -> None:
        super().draw(painter)
        model = self._history.model
        distances = np.linspace(1e-6, 1.05, 160) * self._cutoff
        for index, curve in enumerate(self.curves):
            if not model:
                continue
            painter.setPen(QPen(self.series(index), 2))
            for azimuth in self._azimuths(curve, model):
                painter.drawPolyline(
                    self.polygon(np.c_[distances, model.along(azimuth, distances)])
                )
        painter.setClipping(False)
        for index, pixel in enumerate(self.handles()):
            self.handle(painter, pixel, index - 1 in (-1, self.structure))

    def _azimuths(self, curve: Experimental, model: Variogram) -> list[float]:
        """Beside dots of all directions, an anisotropic model shows its two extremes."""
        turned = [one.azimuth for one in model.structures if not one.isotropic]
        if curve.azimuth is None and turned:
            return [turned[0], turned[0] + 90]
        return [curve.azimuth or 0.0]

    def mousePressEvent(self, event: Any) -> None:
        handles = self.handles()
        index = self.grabbed(event, handles)
        if index is not None and self._history.model:
            self._drag = index - 1, self._history.model, handles[index] - pointer(event)
            self._start = self.values(handles[index])
            if index:
                self.picked.emit(index - 1)

    def mouseMoveEvent(self, event: Any) -> None:
        if not self._drag:
            over = self.grabbed(event, self.handles()) is not None
            self.setCursor(Qt.CursorShape.SizeAllCursor if over else Qt.CursorShape.ArrowCursor)
            return
        index, model, offset = self._drag
        corner = self._corners(model)[index + 1]
        beyond = np.divide(
            corner,
            self._start,
            out=np.ones(2),
            where=(self._start > 1e-6 * corner) & (corner > 1.0001 * self._start) & (corner > 0),
        )
        reach, level = (float(f"{v:.4g}") for v in beyond * self.values(pointer(event) + offset))
        if index < 0:
            self._history.show(with_value(model, NUGGET, max(level, 0.0)))
            return
        sill = max(float(f"{model.structures[index].sill + level - corner[1]:.4g}"), 0.0)
        model = with_value(model, (index, "sill"), sill)
        self._history.show(with_value(model, (index, "range"), max(reach, self._cutoff / 500)))

    def mouseReleaseEvent(self, _: Any) -> None:
        dragged, self._drag = self._drag, None
        if dragged and self._history.model:
            self._history.commit(self._history.model)
