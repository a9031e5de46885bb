"""Writes every message to a Qt Linguist file: `python3 scripts/translations.py LANGUAGE`.

Translations that the file already has are kept. `lrelease` turns it into the .qm that is loaded.
"""

from __future__ import annotations

import argparse
import ast
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[1]


def messages() -> list[str]:
    """The text of every call of `tr`, each once."""
    found = []
    for path in sorted(
        [
            ROOT / "plugin.py",
            *ROOT.glob("gui/**/*.py"),
            *ROOT.glob("algorithms/**/*.py"),
            *ROOT.glob("engine/**/*.py"),
        ]
    ):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr":
                found.append(ast.literal_eval(node.args[0]))
    return list(dict.fromkeys(found))


def update(path: Path, language: str) -> None:
    """Write the file, with the translations that it had."""
    old = ElementTree.parse(path).iter("message") if path.exists() else ()
    known = {message.findtext("source"): message.findtext("translation") for message in old}
    root = ElementTree.Element("TS", version="2.1", language=language)
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = "Krigbox"
    for text in messages():
        message = ElementTree.SubElement(context, "message")
        ElementTree.SubElement(message, "source").text = text
        state = {} if known.get(text) else {"type": "unfinished"}
        ElementTree.SubElement(message, "translation", state).text = known.get(text)
    ElementTree.indent(root)
    path.parent.mkdir(exist_ok=True)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("language", help="a code such as de or pt_BR")
    code = parser.parse_args().language
    update(ROOT / "i18n" / f"krigbox_{code}.ts", code)
