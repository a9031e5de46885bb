"""The longest that Cancel could wait: the widest gap between two looks at it, in any thread."""

from __future__ import annotations

import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any

import harness
import numpy as np
import tools
from common import SIDE, measure_inside, print_table, survey

from krigbox.algorithms.host.log import Log

CASES = [("ordinarykriging", 1_000_000), *((key, 20_000) for key in tools.OF_QUANTITIES)]


def watched(key: str, parameters: dict[str, Any]) -> Callable[[], Any]:
    """A thread that is handed work waits for the others, so its gaps count from any last look."""
    last: dict[int, float] = {}
    worst = [0.0, ""]

    def look(_: Log) -> bool:
        now, thread = time.perf_counter(), threading.get_ident()
        main = threading.current_thread() is threading.main_thread()
        since = max(last.values(), default=now) if main else last.get(thread, now)
        if now - since > worst[0]:
            frames = [f for f in traceback.extract_stack() if "progress" not in f.filename]
            worst[:] = now - since, " < ".join(frame.name for frame in frames[-2:-6:-1])
        if main:
            last.clear()
        last[thread] = now
        return False

    Log.cancelled = look
    given = {**tools.own_inputs(key, "z", parameters), **parameters}
    if "AREAS" in given:
        strips = [harness.box(x, 0, x + SIDE / 50, SIDE) for x in np.arange(0, SIDE, SIDE / 50)]
        given["AREAS"] = harness.features(strips, "EPSG:3857", kind="Polygon")
    return lambda: harness.run(key, **given) and worst


def longest_wait(key: str, count: int) -> tuple[Any, ...]:
    with survey(count) as data:
        files = tools.files(key, data.folder, usual=True)
        given = {
            **data.parameters(500),
            **files,
            "PRIMARY_FIELD": "z",
            "FOLDS": 2,
            "METHODS": [0, 5],
        }
        own = {name: given[name] for name in tools.names(key) if name in given}
        worst = measure_inside(watched, key, own).result
    return f"`{key}`", f"{count:,}", f"{worst[0]:.1f} s", worst[1]


if __name__ == "__main__":
    chosen = [case for case in CASES if case[0] in sys.argv or len(sys.argv) == 1]
    print_table("Algorithm | Samples | Longest wait | Ends in", (longest_wait(*c) for c in chosen))
