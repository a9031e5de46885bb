"""The manual's examples run, its links lead somewhere, and its reference is current."""

import re
import runpy
import shlex
import subprocess
import sys

import pytest
from harness import ROOT, read_csv

from krigbox.algorithms.provider import ALGORITHMS
from krigbox.engine import format_variogram, parse_variogram

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
CONSOLE = """
import os, sys, conftest, harness
from qgis.core import QgsApplication
harness.start()
sys.path.append(QgsApplication.pkgDataPath() + "/python/plugins")
"""


def examples(language):
    text = (ROOT / "docs" / "scripting.md").read_text("utf-8")
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "sample_data").symlink_to(ROOT / "sample_data")
    return tmp_path


def test_commands(installed, folder):
    for line in filter(None, examples("sh").replace("\\\n", "").splitlines()):
        done = installed.process(*shlex.split(line)[1:], cwd=folder)
        assert done.returncode == 0 or "already enabled" in done.stderr, done.stderr
    assert (folder / "zinc_sd.tif").exists()
    assert [row["method"] for row in read_csv(folder / "ranking.csv")] == [
        "ordinarykriging",
        "idw",
    ] * 2


def test_python(folder):
    script = f"import sys; sys.path.append({str(ROOT / 'test')!r}){CONSOLE}{examples('python')}"
    command = [sys.executable, "-c", script + "\nsys.stdout.flush(); os._exit(0)"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert (folder / "z.tif").exists()


def test_variogram_text():
    lines = list(filter(None, examples("text").splitlines()))
    assert lines
    assert [format_variogram(parse_variogram(line)) for line in lines] == lines


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_scripts_exist(page):
    text = page.read_text("utf-8")
    paths = [page.parent / link for link in re.findall(r"\]\(([^)#]+)", text)]
    paths += [ROOT / script for script in re.findall(r"\b(?:scripts|benchmarks)/[\w.-]*\w", text)]
    assert [path for path in paths if not path.exists()] == []


def test_the_reference_is_current():
    reference = runpy.run_path(ROOT / "scripts" / "reference.py")["reference"]
    assert (ROOT / "docs" / "algorithms.md").read_text("utf-8") == reference(ALGORITHMS)
