"""Which thread does what: the main one, one of Qt's pool, or one of Python's own."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from queue import SimpleQueue
from typing import Callable

from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QThread, pyqtSignal, pyqtSlot


class _Errand(QObject):
    """Lives on the main thread until it has run."""

    due = pyqtSignal()

    def __init__(self, work: Callable[[], None]) -> None:
        super().__init__()
        self._work = work
        self.moveToThread(QCoreApplication.instance().thread())
        self.due.connect(self._run, Qt.ConnectionType.QueuedConnection)

    @pyqtSlot()
    def _run(self) -> None:
        _waiting.discard(self)
        self._work()


_waiting: set[_Errand] = set()


def _is_main_thread() -> bool:
    return QThread.currentThread() == QCoreApplication.instance().thread()


def on_main_thread(work: Callable[[], None]) -> None:
    """Do it now, or have it done soon: older QGIS runs all of a model in the background."""
    if _is_main_thread():
        work()
        return
    errand = _Errand(work)
    _waiting.add(errand)
    errand.due.emit()


class Worker:
    """Takes work off a thread of Qt's pool, which then only passes messages on to QGIS.

    Such a thread gets a new Python thread state for each task. A package built with pybind11,
    as parts of scipy and matplotlib are, remembers the state in which the first of them was
    imported, by any plugin. When a later task uses the dead state, Python ends the thread with
    the interpreter lock held, and QGIS freezes. A thread of Python's own has one state for life.
    """

    def __init__(self) -> None:
        self._messages: SimpleQueue[Callable[[], None] | None] | None = None

    def run(self, work: Callable[[], None]) -> None:
        """Return when the work is done, or raise what it raised."""
        if _is_main_thread():
            work()
            return
        messages = self._messages = SimpleQueue()
        try:
            with ThreadPoolExecutor(1, "krigbox") as pool:
                done = pool.submit(copy_context().run, work)
                done.add_done_callback(lambda _: messages.put(None))
                while message := messages.get():
                    message()
        finally:
            self._messages = None
        done.result()

    def send(self, message: Callable[[], None]) -> None:
        """Call it on the thread that QGIS gave the run, where a model listens for progress."""
        if self._messages is None:
            message()
        else:
            self._messages.put(message)
