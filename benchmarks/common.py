"""Simulated surveys, and work measured in a process of its own: ours in `qgis_process`."""

from __future__ import annotations

import inspect
import json
import multiprocessing
import os
import re
import statistics
import sysconfig
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np
from osgeo import gdal

HERE = Path(__file__).resolve().parent
SIDE = 10_000.0
#: About that of `Survey`, whose values come from random cosines.
VARIOGRAM = "0.05 nugget + 1 exponential(1000)"


@dataclass(frozen=True)
class Survey:
    """Random samples on a square, as a CSV for the peers and a GeoPackage for Krigbox."""

    folder: Path
    count: int

    @property
    def table(self) -> Path:
        return self.folder / "samples.csv"

    def arrays(self) -> tuple[np.ndarray, np.ndarray]:
        rows = np.loadtxt(self.table, delimiter=",", skiprows=1)
        return rows[:, :2], rows[:, 2]

    def parameters(self, side: int = 0, **more: Any) -> dict[str, Any]:
        """With `side`, the prediction and uncertainty are written on that many cells square."""
        found = {"INPUT": str(self.folder / "samples.gpkg"), "FIELD": "z", **more}
        if side:
            found.update(EXTENT=f"0,{SIDE},0,{SIDE}", CELL_SIZE=SIDE / side)
            found.update(
                {n: str(self.folder / f"{n}.tif") for n in ("OUTPUT", "OUTPUT_UNCERTAINTY")}
            )
        return found


@contextmanager
def survey(count: int) -> Iterator[Survey]:
    """A survey in a temporary folder."""
    points = np.random.default_rng(count).uniform(0, SIDE, (count, 2))
    parts = np.array_split(points, count // 20_000 + 1)
    values = np.concatenate([datasets.waves(part, 0, 1000.0, 0.0).values for part in parts])
    values += 10 + 0.05**0.5 * np.random.default_rng(1).standard_normal(count)
    with tempfile.TemporaryDirectory() as folder:
        made = Survey(Path(folder), count)
        np.savetxt(made.table, np.c_[points, values], "%.9f", ",", header="x,y,z", comments="")
        to_geopackage(made.table, made.folder / "samples.gpkg", "EPSG:3857")
        yield made


def to_geopackage(
    table: Path | str, target: Path, crs: str | None, x: str = "x", y: str = "y"
) -> str:
    """A CSV file's points."""
    options = [f"X_POSSIBLE_NAMES={x}", f"Y_POSSIBLE_NAMES={y}", "AUTODETECT_TYPE=YES"]
    source = gdal.OpenEx(str(table), gdal.OF_VECTOR, open_options=options)
    gdal.VectorTranslate(str(target), source, dstSRS=crs, reproject=False)
    return str(target)


@dataclass(frozen=True)
class Measured:
    """The time of each repeat, the process's peak memory, and the last result."""

    times: list[float]
    megabytes: float
    result: Any
    #: The time of the same run as a command of its own, where that was measured.
    command: float = 0.0

    @property
    def seconds(self) -> float:
        return statistics.median(self.times)


def repeat(prepare: Callable[..., Callable[[], Any]], arguments: Any, repeats: int) -> Measured:
    """Time the function that `prepare` returns, here."""
    work, times = prepare(*arguments), []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return Measured(times, int(peak) * 1024 / 1e6, result)


def measure(
    prepare: Callable[..., Callable[[], Any]], *arguments: Any, repeats: int = 1
) -> Measured:
    """Time a peer's work in a new Python process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(repeat, prepare, arguments, repeats).result()


@cache
def profile() -> harness.Profile:
    """A new QGIS profile with the plugin's zip and the stopwatch."""
    folder = Path(tempfile.mkdtemp(dir=os.environ["XDG_RUNTIME_DIR"]))
    made = harness.Profile(folder)
    (made.plugins / "stopwatch").symlink_to(HERE / "stopwatch")
    return made.install(harness.package(folder), "stopwatch")


def measure_inside(
    prepare: Callable[..., Callable[[], Any]], *arguments: Any, repeats: int = 1
) -> Measured:
    """Time our own work in a new `qgis_process`, with the libraries that the program loads."""
    path = profile().plugins / "job.json"
    job = {
        "folders": [str(HERE), str(HERE.parent / "test"), sysconfig.get_path("purelib")],
        "module": Path(inspect.getfile(prepare)).stem,
        "function": prepare.__name__,
        "arguments": arguments,
        "repeats": repeats,
    }
    path.write_text(json.dumps(job))
    done = profile().process("run", "stopwatch:time", "--", f"JOB={path}")
    found = json.loads(path.read_text())
    if "times" not in found:
        raise RuntimeError(done.stdout + done.stderr)
    return Measured(**found)


def command_seconds(key: str, parameters: dict[str, Any]) -> float:
    """The time of a whole `qgis_process` command, which includes starting QGIS."""
    words = [f"{name}={value}" for name, value in parameters.items()]
    run, start = profile().process, time.perf_counter()
    run("run", f"krigbox:{key}", "--", *words).check_returncode()
    return time.perf_counter() - start


def processing(key: str, parameters: dict[str, Any]) -> Callable[[], Any]:
    """A whole Processing run, from opening the layer to the last file."""
    return lambda: dict(harness.run(key, **parameters))


def print_table(header: str, rows: Iterable[Iterable[Any]]) -> None:
    """Markdown, a row at a time."""
    print(f"\n| {header} |\n" + "|---" * (header.count("|") + 1) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
