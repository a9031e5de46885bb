"""Whole Processing runs against the computation of their peers."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import harness
import numpy as np
import peers
from common import (
    VARIOGRAM,
    Measured,
    command_seconds,
    measure,
    measure_inside,
    print_table,
    processing,
    survey,
    to_geopackage,
)

from krigbox.engine import OrdinaryKriging, Samples

Rows = Iterator[tuple[Any, ...]]
GIVEN = {"VARIOGRAM": VARIOGRAM, "VALIDATION": "none"}


def ours(key: str, parameters: dict[str, Any], repeats: int = 3) -> Measured:
    found = measure_inside(processing, key, parameters, repeats=repeats)
    return replace(found, command=command_seconds(key, parameters))


def row(work: str, own: Measured, peer: str, seconds: float, note: str = "") -> tuple[Any, ...]:
    times = f"{own.seconds:.2f} s ({own.command:.1f})"
    ratios = f"{seconds / own.seconds:.1f} ({seconds / own.command:.1f})"
    return work, times, f"{peer} {seconds:.1f} s", ratios, note


def gap(own: Measured, theirs: np.ndarray) -> str:
    cells = harness.raster(own.result["OUTPUT"]).cells.ravel()
    return f"maps differ by at most {np.abs(cells - theirs).max():.0e}"


def all_samples() -> Rows:
    work = "500 samples to 250,000 cells, all samples"
    with survey(500) as data:
        own = ours("ordinarykriging", data.parameters(500, **GIVEN))
        peer = measure(peers.pykrige, data, 500)
        memory = f"{own.megabytes:,.0f} MB against {peer.megabytes:,.0f} MB"
        yield row(work, own, "PyKrige", peer.seconds, f"{memory}; {gap(own, peer.result)}")
        yield row("", own, "SAGA", peers.saga(data, 500))
        yield row("", own, "gstat", peers.gstat("krige", data, 500)[0])


def neighbourhoods() -> Rows:
    with survey(10_000) as data:
        seconds, theirs = peers.gstat("krige", data, 500, 32)
        own = ours("ordinarykriging", data.parameters(500, **GIVEN))
        found = harness.raster(own.result["OUTPUT"])
        everything = OrdinaryKriging(VARIOGRAM, neighbours=0).fit(Samples(*data.arrays()))
        exact = everything.predict(found.centres[::47]).mean
        errors = [np.sqrt(np.mean((m[::47] - exact) ** 2)) for m in (found.cells.ravel(), theirs)]
        note = "RMS gap to all-sample kriging {:.4f} against {:.4f}".format(*errors)
        yield row(
            "10,000 samples to 250,000 cells, automatic", own, "gstat, 32 nearest,", seconds, note
        )
        yield row("", own, "PyKrige", measure(peers.pykrige, data, 500, 32).seconds)
        yield row("", own, "SAGA", peers.saga(data, 500, 32))
        own = ours("ordinarykriging", data.parameters(500, NEIGHBOURS=32, **GIVEN))
        yield row("The same, exactly the 32 nearest", own, "gstat", seconds, gap(own, theirs))


def defaults() -> Rows:
    """With the fit and validation, against gstat's fit and its kriging from the 32 nearest."""
    for count in (1000, 10_000, 100_000):
        with survey(count) as data:
            given = data.parameters(500, OUTPUT_METRICS=str(data.folder / "metrics.csv"))
            seconds = peers.gstat("fit", data, 500, 32)[0]
            for key in ("ordinarykriging", "autointerpolate"):
                own = ours(key, given, 3 if key == "ordinarykriging" else 1)
                yield row(f"`{key}`, {count:,} samples", own, "gstat", seconds)


def leave_one_out() -> Rows:
    with survey(500) as data:
        own = ours("ordinarykriging", data.parameters(VARIOGRAM=VARIOGRAM))
        seconds, theirs = peers.gstat("loo", data)
        error = abs(np.sqrt(np.mean((theirs - data.arrays()[1]) ** 2)) - own.result["RMSE"])
        yield row(
            "Leave-one-out, 500 samples", own, "gstat", seconds, f"RMSE differs by {error:.0e}"
        )


def variogram() -> Rows:
    with survey(10_000) as data:
        seconds, table = peers.gstat("variogram", data)[0], str(data.folder / "lags.csv")
        own = ours("variogram", data.parameters(VARIOGRAM=VARIOGRAM, OUTPUT_TABLE=table))
        yield row("Experimental variogram, 10,000 samples", own, "gstat", seconds)
        own = ours("variogram", data.parameters(OUTPUT_TABLE=table))
        yield row("The same, and the automatic fit too", own, "gstat, no fit,", seconds)


def gaussian_process() -> Rows:
    with survey(3000) as data:
        (points, values), lines = data.arrays(), data.table.read_text().splitlines()
        layers = []
        for name, part in (("train", lines[1:2001]), ("test", lines[2001:])):
            table = data.folder / f"{name}.csv"
            table.write_text("\n".join([lines[0], *part]))
            layers.append(to_geopackage(table, table.with_suffix(".gpkg"), "EPSG:3857"))
        scored = {
            "TARGETS": layers[1],
            "TARGET_FIELD": "z",
            "OUTPUT_METRICS": str(data.folder / "m.csv"),
        }
        own = ours("gaussianprocess", data.parameters(INPUT=layers[0], VALIDATION="none", **scored))
        peer = measure(peers.scikit_learn, data, 2000)
        theirs = np.sqrt(np.mean((peer.result.predict(points[2000:]) - values[2000:]) ** 2))
        rmse = float(harness.read_csv(own.result["OUTPUT_METRICS"])[0]["rmse"])
        note = f"held-out RMSE {rmse:.4f} against {theirs:.4f}"
        yield row("Gaussian process fit, 2,000 samples", own, "scikit-learn", peer.seconds, note)


def simulation() -> Rows:
    with survey(500) as data:
        bands = str(data.folder / "realizations.tif")
        own = ours("gaussiansimulation", data.parameters(250, OUTPUT_REALIZATIONS=bands, **GIVEN))
        seconds = peers.gstat("simulate", data, 250, 32)[0]
        yield row("100 realizations of 62,500 cells, 500 samples", own, "gstat", seconds)


if __name__ == "__main__":
    cases = [defaults, all_samples, neighbourhoods, leave_one_out, variogram]
    cases += [gaussian_process, simulation]
    chosen = [case for case in cases if case.__name__ in sys.argv or len(sys.argv) == 1]
    header = "Work | Krigbox (whole command) | Peer | Times as fast | Also"
    print_table(header, (one for case in chosen for one in case()))
