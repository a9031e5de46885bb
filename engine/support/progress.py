"""Progress and cancellation.

A caller wraps its work in `monitored`. Engine code calls `checkpoint` and divides its share of
the progress bar with `stage` and `track`, so no signature has to carry a callback.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Protocol, TypeVar

from .errors import CancelledError

T = TypeVar("T")


class Monitor(Protocol):
    """Receives progress and may ask to stop. `cancelled` is called from any thread."""

    def report(self, fraction: float) -> None: ...

    def cancelled(self) -> bool: ...


@dataclass
class _Span:
    """The part of the progress bar that the running code may fill."""

    monitor: Monitor | None = None
    start: float = 0.0
    width: float = 0.0


_current: ContextVar[_Span | None] = ContextVar("krigbox_progress", default=None)


def _span() -> _Span:
    return _current.get() or _Span()


@contextmanager
def _using(span: _Span) -> Iterator[None]:
    token = _current.set(span)
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def monitored(monitor: Monitor) -> Iterator[None]:
    """Send the progress of the enclosed work to `monitor`, and let it cancel that work."""
    with _using(_Span(monitor, 0.0, 1.0)):
        yield


def cancelled() -> bool:
    """Whether the caller has asked to stop, for a library's callback, which must not raise."""
    monitor = _span().monitor
    return monitor is not None and monitor.cancelled()


def checkpoint(fraction: float | None = None) -> None:
    """Raise `CancelledError` if asked to stop; report how much of this stage is done."""
    span = _current.get()
    if span is None or span.monitor is None:
        return
    if span.monitor.cancelled():
        raise CancelledError
    if fraction is not None and span.width > 0:
        span.monitor.report(span.start + span.width * fraction)


@contextmanager
def stage(start: float, end: float) -> Iterator[None]:
    """Give the enclosed work a part of the current stage. An empty part can only be cancelled."""
    outer = _span()
    with _using(
        _Span(outer.monitor, outer.start + outer.width * start, outer.width * (end - start))
    ):
        checkpoint(0.0)
        yield


def track(items: Collection[T]) -> Iterator[T]:
    """Iterate, giving the work on each item an equal part of the current stage."""
    span = _span()
    start, width = span.start, span.width
    try:
        for done, item in enumerate(items):
            span.start, span.width = start + width * done / len(items), width / len(items)
            checkpoint(0.0)
            yield item
    finally:
        span.start, span.width = start, width
