"""The manual as HTML pages for the zip, with one for each algorithm's Help button."""

from __future__ import annotations

import html
import re
from pathlib import Path

import markdown

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 980px; margin: 1em auto; padding: 0 1em;
       color: #1d2733; background: #fff }
nav { font-size: .9em } nav a { margin-right: 1em } img { max-width: 100% }
table { border-collapse: collapse; font-size: .9em }
th, td { padding: .25em .5em; border-bottom: 1px solid #e2e6eb; text-align: left;
         vertical-align: top }
pre { background: #f4f6f8; padding: .7em; overflow-x: auto }
"""
_MENU = {
    "index": "Krigbox",
    "tutorial": "Tutorial",
    "jura": "Parcels",
    "methods": "Choosing a method",
    "metrics": "Metrics",
    "input": "Input",
    "outputs": "Outputs",
    "algorithms": "Algorithms",
}


def _relinked(link: re.Match[str], folder: str) -> str:
    """A link of a page in that folder, as seen from `help/`."""
    path, mark, anchor = link[1].partition("#")
    if not path or ":" in path:
        return link[0]
    path = (folder + path).replace("docs/../", "")
    if path == "README.md" or (path.startswith("docs/") and path.endswith(".md")):
        return f"]({Path(path).stem.replace('README', 'index')}.html{mark}{anchor})"
    return f"](../{path})"


def _page(text: str, folder: str = "docs/") -> bytes:
    title = html.escape(text.partition("\n")[0].lstrip("# "))
    text = re.sub(r"\]\(([^)\s]+)\)", lambda link: _relinked(link, folder), text)
    body = markdown.markdown(text, extensions=["tables", "fenced_code", "toc"])
    menu = "".join(f'<a href="{name}.html">{label}</a>' for name, label in _MENU.items())
    head = f'<meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
    body = f"<nav>{menu}</nav>\n{body}"
    return f"<!DOCTYPE html>\n<html><head>{head}</head><body>{body}</body></html>\n".encode()


def pages(root: Path) -> dict[str, bytes]:
    """By their paths in the zip. Windows drops a file link's anchor, hence a page each."""
    texts = {path.stem: path.read_text("utf-8") for path in (root / "docs").glob("*.md")}
    opening, shared, *tools = texts["algorithms"].split("\n## ")
    titles = dict(re.findall(r"\(#(\w+)\) \| (.+) \|", opening))
    for key, _, text in (tool.partition("\n") for tool in tools):
        common = f"\n## {shared}" if "(#every-interpolator)" in text else ""
        texts[key] = f"# {titles[key]}\n\n`krigbox:{key}`\n{text}{common}"
    found = {f"help/{name}.html": _page(text) for name, text in texts.items()}
    return {**found, "help/index.html": _page((root / "README.md").read_text("utf-8"), "")}
