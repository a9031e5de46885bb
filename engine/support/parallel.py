"""Work on several cores, with threads: inside QGIS, a new process would open a new window."""

from __future__ import annotations

import os
import sys
import threading
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from functools import cache
from pathlib import Path
from typing import Any, Callable, TypeVar

from .memory import keep_working_memory
from .packages import cython_blas, scipy, threadpoolctl
from .progress import checkpoint, stage

T = TypeVar("T")
R = TypeVar("R")

# Beyond this, threads wait for Python's interpreter lock more than they compute.
_MOST_THREADS = 8
# Each BLAS that has threads of its own, and the environment variable that limits them.
_THREADED = {
    "accelerate": "VECLIB_MAXIMUM_THREADS",
    "blis": "BLIS_NUM_THREADS",
    "mkl": "MKL_NUM_THREADS",
    "openblas": "OPENBLAS_NUM_THREADS",
}
#: Where Linux lists the libraries that are loaded.
_LOADED = Path("/proc/self/maps")

_threads: ContextVar[int | None] = ContextVar("krigbox_threads", default=None)


def thread_count() -> int:
    """How many threads the current work may use."""
    if _blas_runs_free():
        return 1  # BLAS then uses the cores, and more threads would only contend with it
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return _threads.get() or min(cores or 1, _MOST_THREADS)


@contextmanager
def use_threads(count: int | None) -> Iterator[None]:
    """Limit the enclosed work to `count` threads. Results do not depend on it."""
    token = _threads.set(min(count, _MOST_THREADS) if count else None)
    try:
        yield
    finally:
        _threads.reset(token)


@cache
def _blas_controller() -> Any:
    """False where threadpoolctl is missing, or older than version 3."""
    cython_blas.require()  # scipy may bring a BLAS of its own
    usable = threadpoolctl.installed() and hasattr(threadpoolctl, "ThreadpoolController")
    if not usable or not _LOADED.exists():
        return usable and threadpoolctl.ThreadpoolController()
    safe = {"_find_libraries_with_dl_iterate_phdr": _find_libraries}
    return type("Controller", (threadpoolctl.ThreadpoolController,), safe)()


def _find_libraries(controller: Any) -> None:
    """threadpoolctl's own way calls into Python while it holds the loader's lock.

    If another thread imports a package just then, each waits for the other, and QGIS freezes.
    """
    lines = os.fsdecode(_LOADED.read_bytes()).splitlines()
    for path in dict.fromkeys(
        line[line.index("/") :] for line in lines if ".so" in line and "/" in line
    ):
        if Path(path).exists():
            controller._make_controller_from_path(path)


@cache
def _blas_runs_free() -> bool:
    controller, name = _blas_controller(), ""
    held = {one["internal_api"] for one in controller.info()} if controller else None
    with suppress(TypeError, KeyError):  # scipy says it only from version 1.11 on
        name = scipy.show_config(mode="dicts")["Build Dependencies"]["blas"]["name"]
    return runs_free(name, held, sys.platform, os.environ)


def runs_free(
    built_on: str, held: set[str] | None, system: str, settings: Mapping[str, str]
) -> bool:
    """Whether scipy's BLAS has threads that cannot be limited.

    `built_on` is what scipy says of it, if anything. `held` names the libraries that threadpoolctl
    controls, and is None without it. Any BLAS but those in `_THREADED` has no threads.
    """
    named = [kind for kind in _THREADED if kind in built_on.lower()]
    if not named and held is None:
        named = ["accelerate" if system == "darwin" else "openblas"]
    elif not named and system == "darwin" and not set(_THREADED) & (held or set()):
        named = ["accelerate"]
    return any(kind not in (held or ()) and settings.get(_THREADED[kind]) != "1" for kind in named)


class _SerialBlas:
    """Holds BLAS to one thread while anyone is inside, where threadpoolctl allows.

    The engine's own threads fill the cores; BLAS threads on top of them only contend. The limit
    is process-wide and runs may overlap, hence the count.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users and _blas_controller():
                self._limit = _blas_controller().limit(limits=1, user_api="blas")
            self._users += 1
            keep_working_memory()

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if self._limit and not self._users:
                self._limit.restore_original_limits()


serial_blas = _SerialBlas()


def _in_worker(work: Callable[[T], R], item: T) -> R:
    with use_threads(1), stage(0.0, 0.0):
        return work(item)


def parallel_stream(
    work: Callable[[T], R], items: Iterable[T], count: int, part: tuple[float, float] = (0.0, 1.0)
) -> Iterator[R]:
    """Results for `count` items, in order, with few in memory at once.

    `items` is read in the calling thread. Work that is itself parallel runs serially inside.
    Progress fills `part` of the current stage.
    """
    threads = min(thread_count(), count)

    def reached(done: int) -> float:
        return part[0] + (part[1] - part[0]) * done / count

    with serial_blas:
        if threads <= 1:
            for done, item in enumerate(items):
                with stage(reached(done), reached(done + 1)):
                    result = work(item)
                yield result
            return
        waiting: deque[Future[R]] = deque()
        with ThreadPoolExecutor(threads) as pool:
            try:
                for started, item in enumerate(items, 1):
                    waiting.append(pool.submit(copy_context().run, _in_worker, work, item))
                    while len(waiting) > (threads + 1 if started < count else 0):
                        checkpoint(reached(started - len(waiting)))
                        yield waiting.popleft().result()
            finally:
                for future in waiting:
                    future.cancel()


def parallel_map(work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """The results of `work` on every item, in order."""
    return list(parallel_stream(work, items, len(items)))


def quiet_map(work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """`parallel_map` for a step that is repeated, and so must not move the progress bar."""
    with stage(0.0, 0.0):
        return parallel_map(work, items)
