"""Imports the checkout as `krigbox`, whatever its folder is called."""

import importlib.util
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parents[1]

_spec = importlib.util.spec_from_file_location("krigbox", ROOT / "__init__.py")
sys.modules["krigbox"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["krigbox"])

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def meuse():
    """Log zinc."""
    import datasets

    return datasets.meuse()
