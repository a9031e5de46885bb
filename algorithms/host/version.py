"""The plugin's version, which metadata.txt states."""

from __future__ import annotations

from configparser import ConfigParser
from pathlib import Path

_metadata = ConfigParser(interpolation=None)
_metadata.read(Path(__file__).resolve().parents[2] / "metadata.txt", encoding="utf-8")
VERSION = _metadata["general"]["version"]
