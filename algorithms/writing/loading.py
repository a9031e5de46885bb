"""Names, styles and stacks the layers that QGIS loads when a run ends."""

from __future__ import annotations

from collections import deque
from typing import Any

from qgis.core import QgsProcessingLayerPostProcessorInterface

from ...engine.language import tr
from .. import compat
from ..parameters.samples import FIELD
from ..run import Run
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


def present(
    run: Run, name: str, destination: str, title: str, style: Style | None, height: int
) -> None:
    """Return an output, and dress its layer if it is to be loaded. Greater heights lie on top."""
    if name:
        run.results[name] = destination
    if not run.context.willLoadLayerOnCompletion(destination):
        return
    details = run.context.layerToLoadOnCompletionDetails(destination)
    # A name that the user gave, as in a model, stays.
    if not name or details.name in ("", run.algorithm.parameterDefinition(name).description()):
        details.name = tr(
            "{field}: {title} ({method})",
            field=run[FIELD],
            title=title,
            method=run.algorithm.displayName(),
        )
        details.forceName = True
    compat.set_stacking(details, height)
    _alive.append(_Presenter(style, height, run.stack))
    details.setPostProcessor(_alive[-1])
