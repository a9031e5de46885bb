"""The failures that a user can mend."""

from __future__ import annotations

from collections.abc import Collection

from .language import tr


class KrigboxError(Exception):
    """Bad input or settings. The message names the cause and the remedy."""


class MissingPackageError(KrigboxError):
    """A Python package that the chosen method needs is not installed."""


class CancelledError(Exception):
    """The caller's monitor asked to stop. No `KrigboxError`, so that no fallback swallows it."""


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a setting that is none of its keys."""
    if value not in choices:
        raise KrigboxError(
            tr(
                "'{value}' is not a known {name}. Use one of: {choices}.",
                value=value,
                name=name,
                choices=", ".join(choices),
            )
        )


def require_positive(name: str, value: float | None) -> None:
    """Refuse a setting that is given but not a finite number above zero."""
    if value is not None and not 0 < value < float("inf"):
        raise KrigboxError(
            tr(
                "The {name} is {value:g}, but must be above zero. Give a positive number or "
                "leave it blank.",
                name=name,
                value=value,
            )
        )
