"""Third-party packages, imported on first use.

The plugin must load on a system that lacks any of these, and say what to install only when an
algorithm needs one. It never runs pip, because a second numpy breaks QGIS.
"""

from __future__ import annotations

import importlib
import os
import sys
from typing import Any

from .errors import MissingPackageError
from .language import tr

_PROJECT_NAMES = {"sklearn": "scikit-learn", "minisom": "MiniSom"}


def _advice(package: str) -> str:
    project = _PROJECT_NAMES.get(package, package)
    if package == "minisom":
        return tr(
            "Install Krigbox from its zip, which carries MiniSom, or install the Python package "
            "minisom, version 2.3.6 or later."
        )
    if sys.platform == "win32":
        return tr(
            "Close QGIS, start 'OSGeo4W Setup' from the Start menu, choose Advanced Install, "
            "select python3-{project} and finish the setup.",
            project=project,
        )
    if os.environ.get("FLATPAK_ID"):
        return tr(
            "Run 'flatpak run --command=pip3 org.qgis.qgis install --user {project}', then "
            "restart QGIS.",
            project=project,
        )
    if sys.platform == "darwin":
        return tr(
            "Install {project} with the Python inside the QGIS application, keeping its numpy "
            "version, then restart QGIS.",
            project=project,
        )
    return tr(
        "Install it with your package manager (Debian and Ubuntu: sudo apt install "
        "python3-{package}), then restart QGIS.",
        package=package,
    )


class LazyModule:
    """Stands for a module, and imports it when an attribute is first read."""

    def __init__(self, *names: str) -> None:
        self._names = names

    def __reduce__(self) -> tuple[type[LazyModule], tuple[str, ...]]:
        return LazyModule, self._names

    def require(self) -> Any:
        """The module, or a refusal that says how to install it."""
        failure = None
        for name in self._names:
            try:
                return importlib.import_module(name, __package__)
            except (ImportError, ValueError) as error:  # ValueError: built for another numpy
                failure = error
        package = self._names[-1].split(".")[0]
        raise MissingPackageError(
            tr(
                "This needs the Python package {project}, which cannot be loaded ({reason}). "
                "{advice}",
                project=_PROJECT_NAMES.get(package, package),
                reason=failure,
                advice=_advice(package),
            )
        ) from failure

    def installed(self) -> bool:
        """Whether the module can be imported."""
        try:
            self.require()
        except MissingPackageError:
            return False
        return True

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        value = getattr(self.require(), attribute)
        setattr(self, attribute, value)
        return value


cython_blas = LazyModule("scipy.linalg.cython_blas")
cython_lapack = LazyModule("scipy.linalg.cython_lapack")
scipy = LazyModule("scipy")
csgraph = LazyModule("scipy.sparse.csgraph")
sparse_linalg = LazyModule("scipy.sparse.linalg")
fft = LazyModule("scipy.fft")
linalg = LazyModule("scipy.linalg")
ndimage = LazyModule("scipy.ndimage")
optimize = LazyModule("scipy.optimize")
sparse = LazyModule("scipy.sparse")
spatial = LazyModule("scipy.spatial")
special = LazyModule("scipy.special")
threadpoolctl = LazyModule("...vendor.threadpoolctl", "threadpoolctl")
sklearn_ensemble = LazyModule("sklearn.ensemble")
sklearn_svm = LazyModule("sklearn.svm")
sklearn_tree = LazyModule("sklearn.tree")
shapely_geometry = LazyModule("shapely.geometry")
shapely_ops = LazyModule("shapely.ops")
shapely_prepared = LazyModule("shapely.prepared")
minisom = LazyModule("...vendor.minisom", "minisom")
