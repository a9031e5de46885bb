"""Writes docs/algorithms.md from the code. Run it with the Python that has QGIS."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
_OPENING = """# Algorithm reference

`scripts/reference.py` writes this page from the code. A choice takes its key or its number from
0, and the default is in bold. Every file output is optional; the dialog creates those marked ✓.
"""


def _default(parameter: Any) -> str:
    if hasattr(parameter, "options"):
        default = getattr(parameter, "default_key", "")
        return ", ".join(f"**{key}**" if key == default else key for key in parameter.options)
    if hasattr(parameter, "usual"):
        return "✓" if parameter.usual else ""
    default = getattr(parameter, "default", None)
    if default is None:
        return "" if getattr(parameter, "optional", True) else "required"
    return str(default).lower().removesuffix(".0")


def _table(parameters: list[Any], values: list[Any]) -> Iterator[str]:
    if parameters or values:
        yield "\n| Name | Label | Default | Meaning |\n|---|---|---|---|"
    for one in parameters:
        yield f"| `{one.name}` | {one.label} | {_default(one)} | {one.help.replace('<', '&lt;')} |"
    for value in values:
        kind = "text" if value.text else "a number"
        yield f"| `{value.name}` | {value.label} | | Returned as {kind}. |"


def reference(tools: tuple[Any, ...]) -> str:
    """The page. What all interpolators share is listed once."""
    interpolators = [tool for tool in tools if hasattr(tool, "settings")]
    plainest = min(interpolators, key=lambda tool: len(tool.declared()))
    own = (*plainest.settings, *plainest.fine_settings, *plainest.extra_files)
    shared = [one for one in plainest.declared() if one not in own]
    lines = [_OPENING, "| Group | Id | Name |\n|---|---|---|"]
    lines += [f"| {t.section.title()} | [`{t.key}`](#{t.key}) | {t.title} |" for t in tools]
    lines += ["\n## Every interpolator", *_table(shared, plainest.returned)]
    for tool in tools:
        lines += [f"\n## {tool.key}\n", tool.summary.replace("\n", " ")]
        parameters, values = tool.declared(), tool.returned
        if tool in interpolators:
            lines.append("\nBesides those of [every interpolator](#every-interpolator):")
            parameters, values = [one for one in parameters if one not in shared], tool.extra_values
        lines += _table(parameters, values)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    sys.path.insert(0, str(ROOT.parent))
    provider = importlib.import_module(f"{ROOT.name}.algorithms.provider")
    (ROOT / "docs" / "algorithms.md").write_text(reference(provider.ALGORITHMS), encoding="utf-8")
