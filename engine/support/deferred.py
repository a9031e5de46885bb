"""A costly value that is made when it is first needed, by whichever thread comes first."""

from __future__ import annotations

import threading
from typing import Any, Callable, Generic, TypeVar

from .parallel import thread_count, use_threads
from .progress import stage

T = TypeVar("T")


class Deferred(Generic[T]):
    """Its maker may use as many threads as its owner could, since the others end up waiting."""

    def __init__(self, make: Callable[[], T]) -> None:
        self._make, self._threads, self._lock = make, thread_count(), threading.Lock()
        #: Empty until it is made.
        self.made: list[T] = []

    def get(self) -> T:
        """The value, once any other thread has finished making it."""
        with self._lock, use_threads(self._threads), stage(0.0, 0.0):
            if not self.made:
                self.made.append(self._make())
        return self.made[0]

    def start(self) -> None:
        """Make it now, unless another thread is at it."""
        if not self._lock.locked():
            self.get()

    def __getstate__(self) -> dict[str, Any]:
        """Made first, or every worker of a cluster would make it again."""
        return {"made": [self.get()], "_threads": 1}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())
