"""Parcels, several variables, barriers, depth and time: accuracy and seconds, with the defaults.

Usage: benchmarks/run wider FOLDER [PART...]. The folder holds `edgeroi.csv` (profile, long, lat,
top, bottom, ph) and `pm10.csv.gz` (station, x, y, date, pm10), from the R packages GSIF and gstat.
"""

from __future__ import annotations

import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np
from common import print_table

from krigbox.engine import OrdinaryKriging, Samples

Rows = Iterator[tuple[str, str]]
CORNER = np.array([180_000, 331_000])


def timed(key: str, **given: Any) -> tuple[Any, str]:
    """With the outputs that the dialog makes."""
    with tempfile.TemporaryDirectory() as work:
        files = {"OUTPUT_METRICS": "memory:", "OUTPUT_REPORT": f"{work}/report.html"}
        if key == "areaaverages":
            files["OUTPUT"] = f"{work}/areas.gpkg"
        elif key == "interpolatefields":
            files["OUTPUT_FOLDER"] = work
        else:
            files.update(OUTPUT=f"{work}/map.tif", OUTPUT_UNCERTAINTY=f"{work}/sd.tif")
        began = time.perf_counter()
        return harness.run(
            key, **{"FIELD": "z", **files, **given}
        ), f"{time.perf_counter() - began:.0f} s"


def table(path: Path) -> Any:
    """A CSV file's columns."""
    return np.genfromtxt(
        path, delimiter=",", names=True, dtype=None, encoding="utf-8", missing_values="NA"
    )


def variables(_: Path) -> Rows:
    """Five related fields."""
    xy = datasets.layout("scattered", 2000)
    own = [datasets.waves(xy, seed).values for seed in range(6)]
    fields = {name: 9 + own[5] + one / 2 for name, one in zip("zabcd", own)}
    layer = harness.features(10 * xy + CORNER, **fields)
    yield (
        "Cokriging of five variables at 2,000 places",
        timed("cokriging", INPUT=layer, SECONDARY_FIELDS="a,b,c,d")[1],
    )
    singles = sum(
        float(timed("ordinarykriging", INPUT=layer, FIELD=name)[1][:-2]) for name in fields
    )
    together = timed("interpolatefields", INPUT=layer, FIELDS=list(fields))[1]
    yield "Those five fields in one run; and one by one", f"{together}; {singles:.0f} s"


def parcels(_: Path) -> Rows:
    """Under a logarithm."""
    boxes = [harness.box(*one, *(one + 10)) for one in datasets.grid(100, 0, 990) + CORNER]
    areas = harness.features(boxes, kind="Polygon")
    for count in (1000, 5000):
        xy = datasets.layout("scattered", count)
        layer = harness.features(10 * xy + CORNER, z=np.exp(datasets.waves(xy).values))
        seconds = timed("areaaverages", INPUT=layer, AREAS=areas, TRANSFORM="log")[1]
        yield f"10,000 parcels from {count:,} samples", seconds


def shore(_: Path) -> Rows:
    """A lake with deep inlets and a ragged edge."""
    rng, turns = np.random.default_rng(0), np.linspace(0, 2 * np.pi, 20_000, endpoint=False)

    def radius(angles: Any) -> Any:
        return 370 + 100 * np.sin(7 * angles) + 25 * np.sin(53 * angles) + 4 * np.sin(701 * angles)

    def places(points: Any) -> Any:
        return np.c_[points.real, points.imag] + CORNER + 500

    ring = places(radius(turns) * np.exp(1j * turns))
    lake = "Polygon ((" + ", ".join(f"{x} {y}" for x, y in [*ring, ring[0]]) + "))"
    points = rng.uniform(-500, 500, (20_000, 2)) @ [1, 1j]
    xy = places(points[np.abs(points) < radius(np.angle(points))][:5000])
    given = {
        "INPUT": harness.features(xy, z=datasets.waves(xy, scale=150).values),
        "CELL_SIZE": 1.34,
    }
    given.update(MASK=harness.features([lake], kind="Polygon"), MASK_IS_BARRIER=True)
    for key in ("ordinarykriging", "autointerpolate"):
        yield (
            f"`{key}`: 5,000 samples, a shore of 20,000 vertices, 250,000 cells",
            timed(key, **given)[1],
        )


def depth(folder: Path) -> Rows:
    """Against a cubic in depth for the whole region."""
    rows = table(folder / "edgeroi.csv")
    rows = rows[np.isfinite(rows["ph"])]
    columns = {name: rows[name] for name in ("top", "bottom", "profile")}
    layer = harness.features(np.c_[rows["long"], rows["lat"]], "EPSG:4326", z=rows["ph"], **columns)
    given = {"ELEVATION_FIELD": "top", "BOTTOM_FIELD": "bottom", "HOLE_FIELD": "profile"}
    results, seconds = timed("kriging3d", INPUT=layer, **given)
    middles, found = (
        np.log(5 + (rows["top"] + rows["bottom"]) / 2),
        results.rows("OUTPUT_METRICS")[0],
    )
    curve = datasets.rms(np.polyval(np.polyfit(middles, rows["ph"], 3), middles) - rows["ph"])
    yield (
        "Edgeroi pH, whole profiles held out: RMSE over that of one depth curve; coverage; run",
        (f"{found['rmse'] / curve:.2f}; {found['coverage']:.0f}%; {seconds}"),
    )


def times(folder: Path) -> Rows:
    """German PM10 in 2005."""
    rows = table(folder / "pm10.csv.gz")
    xy, hidden = np.c_[rows["x"], rows["y"]], np.random.default_rng(0).random(len(rows)) < 2 / 3

    def layer(kept: Any) -> Any:
        return harness.features(
            xy[kept], "EPSG:32632", z=rows["pm10"][kept], date=rows["date"][kept]
        )

    results, seconds = timed("spacetimekriging", INPUT=layer(slice(None)), TIME_FIELD="date")
    found = results.rows("OUTPUT_METRICS")[0]
    yield (
        "PM10, one station held out: RMSE; coverage; run",
        f"{found['rmse']:.3f}; {found['coverage']:.0f}%; {seconds}",
    )
    given = {
        "TARGETS": layer(hidden),
        "TARGET_FIELD": "z",
        "OUTPUT_METRICS": "memory:",
        "VALIDATION": "none",
    }
    results = harness.run(
        "spacetimekriging", INPUT=layer(~hidden), FIELD="z", TIME_FIELD="date", **given
    )
    errors = []
    for day in (rows["date"] == one for one in np.unique(rows["date"])):
        fitted = OrdinaryKriging().fit(Samples(xy[day & ~hidden], rows["pm10"][day & ~hidden]))
        errors += list(fitted.predict(xy[day & hidden]).mean - rows["pm10"][day & hidden])
    ratio = results.rows("OUTPUT_METRICS")[0]["rmse"] / datasets.rms(errors)
    yield "PM10, two thirds hidden: RMSE over that of kriging each day alone", f"{ratio:.2f}"


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    parts = [
        p
        for p in (variables, parcels, shore, depth, times)
        if p.__name__ in sys.argv or len(sys.argv) == 2
    ]
    print_table("Work | Result", (row for part in parts for row in part(Path(sys.argv[1]))))
