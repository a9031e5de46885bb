"""Time and peak memory of large runs, with default settings and all four usual outputs."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import Any

import datasets
import harness
import tools
from common import Measured, Survey, measure_inside, print_table, processing, survey

Rows = Iterator[tuple[Any, ...]]
FILES = {"OUTPUT_METRICS": "metrics.csv", "OUTPUT_REPORT": "report.html"}


def row(key: str, data: Survey, side: int, **settings: Any) -> tuple[Any, ...]:
    settings.update({name: str(data.folder / file) for name, file in FILES.items()})
    found = measure_inside(processing, key, data.parameters(side, **settings))
    return _described(key, data.count, side**2, found)


def _described(key: str, count: int, cells: int, found: Measured) -> tuple[Any, ...]:
    costs = f"{found.seconds:.1f} s", f"{found.megabytes:,.0f} MB"
    return f"`{key}`", f"{count:,}", f"{cells:,}", *costs


def meuse() -> Rows:
    with survey(3) as data:
        given = {"INPUT": str(harness.ROOT / "sample_data" / "meuse.geojson"), "FIELD": "zinc"}
        given.update({name: str(data.folder / file) for name, file in FILES.items()})
        given.update({n: str(data.folder / f"{n}.tif") for n in ("OUTPUT", "OUTPUT_UNCERTAINTY")})
        found = measure_inside(processing, "autointerpolate", given)
        cells = harness.raster(found.result["OUTPUT"]).cells.size
        yield _described("autointerpolate", len(datasets.meuse()), cells, found)


def million() -> Rows:
    for count, side in ((100_000, 1265), (1_000_000, 4000)):
        with survey(count) as data:
            yield row("ordinarykriging", data, side)


def ten_million() -> Rows:
    with survey(10_000_000) as data:
        yield row("ordinarykriging", data, 4000)


def _every_method(count: int) -> Rows:
    with survey(count) as data:
        for key in tools.INTERPOLATORS:
            if key != "cokriging":  # The survey has one variable; `wider` times it with five.
                yield row(key, data, 500)


def thousand() -> Rows:
    return _every_method(1000)


def hundred_thousand() -> Rows:
    return _every_method(100_000)


def realizations() -> Rows:
    with survey(500) as data:
        bands = str(data.folder / "realizations.tif")
        yield row("gaussiansimulation", data, 1000, OUTPUT_REALIZATIONS=bands)


if __name__ == "__main__":
    cases = (meuse, million, ten_million, thousand, hundred_thousand, realizations)
    chosen = [case for case in cases if case.__name__ in sys.argv or len(sys.argv) == 1]
    print_table("Method | Samples | Cells | Time | Memory", (r for case in chosen for r in case()))
