"""What the project keeps of the workbench: the model of each field, and the last choice."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject

from ...engine import KrigboxError, Variogram, format_variogram, parse_variogram

_SCOPE = "krigbox"
_CHOICE = ("workbench/layer", "workbench/field", "workbench/transform")


def _key(field: str, transform: str) -> str:
    return f"krigbox/variogram/{transform}/{field}"


def remember(layer: Any, field: str, transform: str, model: Variogram) -> None:
    """As variogram text on the layer, which is saved with the project."""
    project, text = QgsProject.instance(), format_variogram(model)
    if layer.customProperty(_key(field, transform)) != text:
        layer.setCustomProperty(_key(field, transform), text)
        project.setDirty(True)
    for name, value in zip(_CHOICE, (layer.id(), field, transform)):
        project.writeEntry(_SCOPE, name, value)


def remembered(layer: Any, field: str, transform: str) -> Variogram | None:
    """The last model for that field under that transform."""
    try:
        return parse_variogram(str(layer.customProperty(_key(field, transform), "")))
    except KrigboxError:
        return None


def last_choice() -> tuple[Any, str, str]:
    """The layer, field and transform that were last worked on in this project."""
    project = QgsProject.instance()
    layer, field, transform = (project.readEntry(_SCOPE, name)[0] for name in _CHOICE)
    return project.mapLayer(layer), field, transform
