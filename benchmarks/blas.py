"""What a poor BLAS under numpy costs: GSL's in `qgis_process`, or none at all.

For the second table, give two Pythons that differ only in that the first one's numpy has no BLAS.
"""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterator
from ctypes.util import find_library
from typing import Any

from common import measure_inside, print_table, processing, profile, survey

CASES = (
    ("ordinarykriging", "OrdinaryKriging", 500),
    ("ordinarykriging", "OrdinaryKriging", 1000),
    ("ordinarykriging", "OrdinaryKriging", 10_000),
    ("autointerpolate", "Automatic", 1000),
)
_ENGINE_RUN = """
import sys, time, numpy as np, scipy.optimize, scipy.spatial
from krigbox import engine
table = np.loadtxt(sys.argv[2], delimiter=",", skiprows=1)
cells = 20.0 * np.indices((500, 500)).reshape(2, -1).T + 10
start = time.perf_counter()
fitted = getattr(engine, sys.argv[1])().fit(engine.Samples(table[:, :2], table[:, 2]))
fitted.predict(cells).sd
print(time.perf_counter() - start)
"""


def row(name: str, count: int, pairs: list[list[float]]) -> tuple[Any, ...]:
    poor, sound = map(min, zip(*pairs))
    return f"`{name}`", f"{count:,}", f"{poor:.2f} s", f"{sound:.2f} s", f"{poor / sound:.2f}"


def in_the_program() -> Iterator[tuple[Any, ...]]:
    """Loading OpenBLAS before the program's own libraries makes numpy bind to it."""

    def seconds(key: str, parameters: dict[str, Any], first: str) -> float:
        profile().environment["LD_PRELOAD"] = first
        return measure_inside(processing, key, parameters).seconds

    for key, _, count in CASES:
        with survey(count) as data:
            libraries = "", find_library("openblas")
            given = data.parameters(500, VALIDATION="none")
            pairs = [[seconds(key, given, one) for one in libraries] for _ in range(2)]
            yield row(key, count, pairs)


def without_any(pythons: list[str]) -> Iterator[tuple[Any, ...]]:
    for _, name, count in CASES:
        with survey(count) as data:
            runs = [[python, "-c", _ENGINE_RUN, name, data.table] for python in pythons]
            pairs = [[float(subprocess.check_output(run)) for run in runs] for _ in range(2)]
            yield row(name, count, pairs)


if __name__ == "__main__":
    print_table("Algorithm | Samples | As it comes | OpenBLAS first | Ratio", in_the_program())
    if sys.argv[1:]:
        print_table("Engine | Samples | No BLAS | OpenBLAS | Ratio", without_any(sys.argv[1:]))
