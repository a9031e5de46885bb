"""On a system that lacks a package, the plugin loads, and says what to install."""

import json
import subprocess
import sys

import harness
import pytest
from tools import TOOLS

SCRIPT = """
import json, os, sys
sys.modules.update(dict.fromkeys(sys.argv[1].split()))  # importing these now fails
import conftest, harness, tools
found = {}
for key in sys.argv[3:]:
    try:
        results = tools.run(key, INPUT=tools.layer(key=key), METHODS=["idw", "svrkriging"],
                            METHOD="polygonal", CELL_SIZE=100, OUTPUT_REPORT=sys.argv[2])
        found[key] = [True, results.warnings]
    except harness.RefusedError as error:
        found[key] = [False, str(error)]
print(json.dumps(found), flush=True)
os._exit(0)
"""


def without(packages, folder):
    """For each tool: whether it ran, and its warnings or its refusal."""
    command = [sys.executable, "-c", SCRIPT, packages, folder / "report.html", *TOOLS]
    done = subprocess.run(command, cwd=harness.ROOT / "test", capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def test_numpy_and_scipy_alone(tmp_path):
    found = without("sklearn minisom threadpoolctl matplotlib shapely", tmp_path)
    refused = {key: message for key, (ran, message) in found.items() if not ran}
    needs = {
        "svrkriging": "apt install python3-sklearn",
        "stratifiedkriging": "scikit-learn",
        "som": "MiniSom",
        "somkriging": "MiniSom",
        "decluster": "shapely",
    }
    assert set(refused) == set(needs)
    assert all(needs[key] in message for key, message in refused.items())
    assert "svrkriging did not run" in found["comparemethods"][1]
    assert "no figures" in found["clusterweighted"][1]


def test_without_scipy(tmp_path):
    for ran, message in without("scipy", tmp_path).values():
        assert not ran
        assert "python3-scipy" in message


def test_windows_users_are_sent_to_the_installer(monkeypatch):
    from krigbox.engine import MissingPackageError
    from krigbox.engine.support.packages import LazyModule

    monkeypatch.setitem(sys.modules, "sklearn.svm", None)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(MissingPackageError, match=r"OSGeo4W Setup.*python3-scikit-learn"):
        LazyModule("sklearn.svm").require()
