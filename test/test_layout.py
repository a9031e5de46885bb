"""Each folder imports only from those below it, and only two of them see the whole run."""

import ast

import pytest
from datasets import ROOT

#: From the top down. Folders on one level do not import each other.
LEVELS = {
    "": ["gui", "algorithms", "engine"],
    "algorithms": ["tools", "pipeline", "reports", "writing", "reading", "parameters", "host"],
    "engine": [
        "simulation design exploration",
        "methods",
        "learning validation",
        "kriging",
        "fitting",
        "covariance",
        "core",
        "support",
    ],
}
ENTRY_POINTS = {"": {"plugin"}, "algorithms": {"provider"}, "engine": set()}


def imported(path):
    """The names that a module takes from the plugin, as paths from its root."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (*package[: len(package) + 1 - node.level], *(node.module or "").split("."))
            yield from (tuple(filter(None, (*base, alias.name))) for alias in node.names)


@pytest.mark.parametrize("package", LEVELS)
def test_folders_import_only_from_below(package):
    levels = {name: i for i, level in enumerate(LEVELS[package]) for name in level.split()}
    depth, upward, seen = int(bool(package)), [], 0
    for folder, level in levels.items():
        for path in (ROOT / package / folder).rglob("*.py"):
            for target in imported(path):
                if "".join(target[:depth]) == package and target[depth] != folder:
                    seen += 1
                    if levels.get(target[depth], -1) <= level:
                        upward.append(f"{path.relative_to(ROOT)}: {'.'.join(target)}")
    assert seen
    assert upward == []


@pytest.mark.parametrize("package", LEVELS)
def test_no_module_lies_loose(package):
    loose = {path.stem for path in (ROOT / package).glob("*.py")} - {"__init__"}
    assert loose == ENTRY_POINTS[package]
    folders = {path.parent.name for path in (ROOT / package).glob("*/__init__.py")}
    assert folders - {"vendor"} == set(" ".join(LEVELS[package]).split())


def test_only_tools_and_the_pipeline_take_the_run():
    takers = {
        path.parent.name
        for path in ROOT.glob("algorithms/**/*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.arg) and node.arg == "run"
    }
    assert takers == {"tools", "pipeline"}
