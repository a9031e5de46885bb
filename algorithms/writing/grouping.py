"""Gathers the layers of one run into a group of the layer panel, just beneath its samples."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis import core

from ..host.layers import Origin

#: Properties of a group, and of a layer, from which a print layout is made.
VERDICT, SAMPLES, OUTPUT = "krigbox/verdict", "krigbox/samples", "krigbox/output"
_MARK = "krigbox/run"


@dataclass
class Group:
    """Its layers arrive one at a time, on the main thread, and in any order."""

    name: str
    verdict: str = ""
    #: The samples, by their id in the project if they are in it, and by their source.
    samples_id: str = ""
    samples: Origin | None = None
    heights: dict[str, int] = field(default_factory=dict)

    def receive(self, project: Any, layer: Any, height: int, heading: str) -> None:
        """Move a loaded layer to its place. Greater heights lie on top."""
        root = project.layerTreeRoot()
        node = root.findLayer(layer.id())
        if node is None:
            return
        group = self._node(project, node)
        self.heights[layer.id()] = height
        ids = [child.layerId() for child in group.findLayers()]
        moved = node.clone()
        moved.setExpanded(height == 0)
        if heading:  # in place of "Band 1: prediction (Gray)"
            core.QgsMapLayerLegendUtils.setLegendNodeUserLabel(moved, 0, heading)
        group.insertChildNode(sum(self.heights.get(one, height) >= height for one in ids), moved)
        node.parent().removeChildNode(node)
        if isinstance(layer, core.QgsRasterLayer) and not project.mapLayer(self.samples_id):
            self._add_samples(project, group)

    def _node(self, project: Any, first: Any) -> Any:
        root = project.layerTreeRoot()
        for member in filter(None, map(root.findLayer, self.heights)):
            return member.parent()
        beside = root.findLayer(self.samples_id) or first
        parent = beside.parent()
        group = parent.insertGroup(parent.children().index(beside) + 1, self.name)
        for name, value in ((_MARK, True), (VERDICT, self.verdict), (SAMPLES, self.samples_id)):
            group.setCustomProperty(name, value)
        return group

    def _add_samples(self, project: Any, group: Any) -> None:
        """Those that were read straight from a file."""
        origin, self.samples = self.samples, None
        if origin and origin.path and origin.provider == "ogr" and not origin.additions:
            samples = core.QgsVectorLayer(origin.source, origin.table or Path(origin.path).stem)
            if samples.isValid():
                self.samples_id = project.addMapLayer(samples, False).id()
                group.insertLayer(0, samples)
                group.setCustomProperty(SAMPLES, self.samples_id)


def run_groups(node: Any) -> list[Any]:
    """The groups that runs have made at or under a node of the layer tree, from the top."""
    if not isinstance(node, core.QgsLayerTreeGroup):
        return []
    own = [node] if node.customProperty(_MARK) else []
    return own + [group for child in node.children() for group in run_groups(child)]
