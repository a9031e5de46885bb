import harness
import pytest


@pytest.fixture(scope="session")
def archive(tmp_path_factory):
    return harness.package(tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="session")
def installed(archive, tmp_path_factory):
    """A clean profile with the zip in it."""
    return harness.Profile(tmp_path_factory.mktemp("profile")).install(archive, "processing")
