"""Shows what a run has written: new layers named, styled and stacked, and old ones afresh."""

from __future__ import annotations

from collections import deque
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis import core
from qgis.core import QgsProcessingLayerPostProcessorInterface

from ..host import compat
from ..host.address import Address
from ..host.layers import Origin
from .claims import same_file
from .grouping import OUTPUT, Group
from .styles import Style

_GIVEN_NAME = "krigbox/name"


@dataclass(frozen=True)
class Delivery:
    """A layer that a run has written. Greater heights lie on top."""

    address: Address
    source: str
    raster: bool
    #: The output's parameter, and the layer's name unless the user gave one.
    output: str
    name: str
    style: Style | None
    height: int


# QGIS calls a post-processor after the run is gone, and Python must still hold it then.
_alive: deque[_Presenter] = deque(maxlen=10_000)


class _Presenter(QgsProcessingLayerPostProcessorInterface):
    """Runs on the main thread."""

    def __init__(self, delivery: Delivery, group: Group) -> None:
        super().__init__()
        self._style, self._height, self._group = delivery.style, delivery.height, group
        self._output = delivery.output

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        _dress(layer, self._style)
        layer.setCustomProperty(OUTPUT, self._output)
        if context.project():
            heading = self._style.heading if self._style else ""
            self._group.receive(context.project(), layer, self._height, heading)


def _dress(layer: Any, style: Style | None) -> None:
    layer.setCustomProperty(_GIVEN_NAME, layer.name())
    if style:
        style(layer)
    layer.triggerRepaint()


def load(deliveries: list[Delivery], group: Group, context: Any) -> None:
    """Have QGIS load those that the user asked to see, and let a model's next step find all."""
    for one in deliveries:
        if one.address.shared and (one.raster or compat.in_model(context)):
            # Left to itself, Processing fails on such a raster, or opens the file's vector layers.
            kind = core.QgsRasterLayer if one.raster else core.QgsVectorLayer
            context.temporaryLayerStore().addMapLayer(kind(one.source, one.address.table))
        if one.address.project is not None:
            details = core.QgsProcessingContext.LayerDetails(
                one.address.layer_name or one.name,
                one.address.project,
                one.output,
                compat.RASTER_HINT if one.raster else compat.VECTOR_HINT,
            )
            details.forceName = not one.address.layer_name
            compat.set_stacking(details, one.height)
            _alive.append(_Presenter(one, group))
            details.setPostProcessor(_alive[-1])
            context.addLayerToLoadOnCompletion(one.source, details)


def refresh(deliveries: list[Delivery], project: Any) -> None:
    """Make the layers of a project that show a replaced file show the new one."""
    for layer in project.mapLayers().values():
        origin, raster = Origin.of(layer), isinstance(layer, core.QgsRasterLayer)
        same = [
            one
            for one in deliveries
            if origin.path and same_file(one.address.file, Path(origin.path))
        ]
        if not same:
            continue
        address, source = same[0].address, layer.source()
        table = origin.table_in(address.opened)
        if raster and table and not origin.table and address.shared:
            # A file with a second raster no longer opens by its path alone.
            source = replace(address, table=table).source(True)
        own = [
            d for d in same if d.raster == raster and d.address.table.lower() in (table.lower(), "")
        ]
        if own or source != layer.source():
            _reopen(layer, source, address.file)
        if own and layer.isValid():
            _renew(layer, own[0])


def _reopen(layer: Any, source: str, file: Path) -> None:
    # As it closes the old raster, GDAL saves that one's statistics beside the new one.
    beside = Path(f"{file}.aux.xml")
    ours = beside.read_bytes() if beside.exists() else None
    layer.reload()
    with suppress(OSError):
        beside.unlink(missing_ok=True)
        if ours is not None:
            beside.write_bytes(ours)
    if not layer.isEditable():  # the extent and fields may have changed too
        options, crs = core.QgsDataProvider.ProviderOptions(), layer.crs()
        layer.setDataSource(source, layer.name(), layer.providerType(), options)
        layer.setCrs(crs)
    layer.triggerRepaint()


def _renew(layer: Any, delivery: Delivery) -> None:
    """The new data's CRS; and their name and style, unless the user has renamed the layer."""
    layer.setCrs(layer.dataProvider().crs())
    if layer.customProperty(_GIVEN_NAME) == layer.name():
        layer.setName(delivery.address.layer_name or delivery.name)
        _dress(layer, delivery.style)
