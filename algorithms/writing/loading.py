"""Names, styles and stacks the layers that QGIS loads when a run ends."""

from __future__ import annotations

from collections import deque
from typing import Any

from qgis.core import QgsProcessingLayerPostProcessorInterface

from ..host import compat
from .styles import Style

# QGIS calls a post-processor after the run is gone, and Python must still hold it then.
_alive: deque[_Presenter] = deque(maxlen=10_000)


class _Presenter(QgsProcessingLayerPostProcessorInterface):
    """Runs on the main thread. `stack` is shared by the layers of one run."""

    def __init__(self, style: Style | None, height: int, stack: dict[str, int]) -> None:
        super().__init__()
        self._style, self._height, self._stack = style, height, stack

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        if self._style:
            self._style(layer)
            layer.triggerRepaint()
        self._stack[layer.id()] = self._height
        if context.project():
            self._restack(context.project().layerTreeRoot(), layer.id())

    def _restack(self, root: Any, own: str) -> None:
        """Older QGIS loads layers in any order, so move this one to its place among the rest."""
        node = root.findLayer(own)
        if node is None:
            return
        node.setExpanded(self._height == 0)
        group = node.parent()
        ids = [getattr(child, "layerId", str)() for child in group.children()]
        above = [
            i for i, one in enumerate(ids) if self._stack.get(one, self._height) > self._height
        ]
        below = [
            i for i, one in enumerate(ids) if self._stack.get(one, self._height) < self._height
        ]
        here = ids.index(own)
        if max(above, default=-1) > here or min(below, default=len(ids)) < here:
            group.insertChildNode(max(above) + 1 if above else min(below), node.clone())
            group.removeChildNode(node)


def dress(details: Any, style: Style | None, height: int, stack: dict[str, int]) -> None:
    """Style and place a layer that is to be loaded. Greater heights lie on top."""
    compat.set_stacking(details, height)
    _alive.append(_Presenter(style, height, stack))
    details.setPostProcessor(_alive[-1])
