"""Work that belongs to the main thread."""

from __future__ import annotations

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


def on_main_thread(work: Callable[[], None]) -> None:
    """Do it now, or have it done soon: older QGIS runs all of a model in the background."""
    if QThread.currentThread() == QCoreApplication.instance().thread():
        work()
        return
    errand = _Errand(work)
    _waiting.add(errand)
    errand.due.emit()
