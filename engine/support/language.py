"""Translatable messages, without Qt. The plugin installs Qt's lookup when it loads."""

from __future__ import annotations

from typing import Callable

_lookups: list[Callable[[str], str]] = [str]


def set_translator(lookup: Callable[[str], str]) -> None:
    """Translate every later message through `lookup`."""
    _lookups[0] = lookup


def tr(text: str, /, **fields: object) -> str:
    """Translate `text`, then fill in its named `{fields}`."""
    translated = _lookups[0](text)
    return translated.format(**fields) if fields else translated
