import subprocess
import zipfile
from pathlib import Path

import harness
import pytest


@pytest.fixture(scope="session")
def archive(tmp_path_factory):
    command = [harness.ROOT / "scripts" / "package", "--output", tmp_path_factory.mktemp("dist")]
    return Path(subprocess.check_output(command, text=True).splitlines()[-1])


@pytest.fixture(scope="session")
def installed(archive, tmp_path_factory):
    """A clean profile with the zip in it."""
    profile = harness.Profile(tmp_path_factory.mktemp("profile"))
    with zipfile.ZipFile(archive) as files:
        files.extractall(profile.plugins)
    for plugin in ("krigbox", "processing"):
        profile.process("plugins", "enable", plugin)
    return profile
