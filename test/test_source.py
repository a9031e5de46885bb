"""Rules that the source itself must keep."""

import ast
import doctest
import re
import runpy
import string
from xml.etree import ElementTree

import pytest
from datasets import ROOT
from qgis import core
from qgis.PyQt import QtCore, QtGui, QtWidgets

from krigbox.engine.covariance import base
from krigbox.engine.kriging import methods

SOURCES = [
    ROOT / "plugin.py",
    *ROOT.glob("gui/**/*.py"),
    *ROOT.glob("algorithms/**/*.py"),
    *ROOT.glob("engine/**/*.py"),
]
TREES = {
    path.relative_to(ROOT): ast.parse(path.read_text("utf-8"), feature_version=(3, 9))
    for path in SOURCES
}


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module or ""


def test_the_engine_knows_nothing_of_qgis():
    engine = [tree for path, tree in TREES.items() if path.parts[0] == "engine"]
    used = {name.partition(".")[0] for tree in engine for name in imports(tree)}
    assert "numpy" in used
    assert not used & {"algorithms", "qgis", "osgeo", "matplotlib", "processing"}


def test_nothing_starts_a_process_or_imports_an_optional_package_early():
    used = {name.partition(".")[0] for tree in TREES.values() for name in imports(tree)}
    assert not used & {"multiprocessing", "subprocess", "joblib", "PyQt5", "PyQt6", "sip"}
    assert not used & {"scipy", "sklearn", "shapely", "matplotlib", "minisom"}


def test_nothing_that_qt_6_removed():
    """Chiefly enum members without their scope, such as `Qt.red` for `Qt.GlobalColor.red`."""
    classes = {**vars(core), **vars(QtCore), **vars(QtGui), **vars(QtWidgets)}
    found = []
    for path, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute):
                owner = getattr(node.value, "id", None) or getattr(node.value, "attr", "")
                member = getattr(classes.get(owner), node.attr, None) if owner[:1] == "Q" else None
                unscoped = isinstance(member, int) and type(member) is not int
                if unscoped or node.attr in ("exec_", "QRegExp", "QDesktopWidget", "fromTime_t"):
                    found.append(f"{path}: {owner}.{node.attr}")
                if node.attr == "QVariant" and path.name != "compat.py":
                    found.append(f"{path}: QVariant")
    assert found == []


def test_every_message_gets_the_fields_that_it_names():
    for path, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr":
                named = {part[1] for part in string.Formatter().parse(node.args[0].value)}
                given = {keyword.arg for keyword in node.keywords}
                assert None in given or named - {None} == given, f"{path}:{node.lineno}"


def test_a_translation_file_keeps_its_translations(tmp_path):
    update, path = (
        runpy.run_path(ROOT / "scripts" / "translations.py")["update"],
        tmp_path / "de.ts",
    )
    update(path, "de")
    empty = r'(<source>Cell size</source>\s*)<translation type="unfinished" />'
    path.write_text(
        re.sub(empty, r"\1<translation>Zellgröße</translation>", path.read_text("utf-8")), "utf-8"
    )
    update(path, "de")
    texts = {
        m.findtext("source"): m.findtext("translation")
        for m in ElementTree.parse(path).iter("message")
    }
    assert len(texts) > 500
    assert texts["Cell size"] == "Zellgröße"


@pytest.mark.parametrize("module", [methods, base])
def test_docstring_examples(module):
    failed, tried = doctest.testmod(module)
    assert tried > failed == 0
