"""Layers as QGIS holds them."""

from __future__ import annotations

from typing import Any

from qgis import core


def file_of(layer: Any) -> str:
    """The path of the local file behind a layer; empty if there is none."""
    registry = core.QgsProviderRegistry.instance()
    path = registry.decodeUri(layer.providerType(), layer.source()).get("path") or ""
    return "" if "://" in path or "password" in layer.source().lower() else path
