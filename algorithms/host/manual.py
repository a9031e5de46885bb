"""Where the manual is."""

from __future__ import annotations

from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]


def page_url(name: str) -> str:
    """A page, or an algorithm's, as HTML. A checkout has only the Markdown."""
    pages = (_ROOT / "help" / f"{name}.html", _ROOT / "docs" / f"{name}.md")
    return next((one for one in pages if one.exists()), _ROOT / "docs" / "algorithms.md").as_uri()
