"""Work off the main thread, of which only the newest counts."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from ...engine import CancelledError, KrigboxError, monitored
from ...engine.support.language import tr


@dataclass(eq=False)
class _Job:
    work: Callable[[], Any]
    then: Callable[[Any], None]
    stopped: bool = False

    def report(self, fraction: float) -> None:
        pass

    def cancelled(self) -> bool:
        return self.stopped


class Background(QObject):
    """Uses a thread of Python's own, for the reason that the algorithms' `Worker` gives."""

    failed = pyqtSignal(str)
    changed = pyqtSignal()
    _ended = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self._pool = ThreadPoolExecutor(1, "krigbox-workbench")
        self._job: _Job | None = None
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        """Whether a result is awaited."""
        return self._job is not None

    def start(self, work: Callable[[], Any], then: Callable[[Any], None]) -> None:
        """Cancel what is running. `then` gets the result on the main thread."""
        self.cancel()
        self._job = _Job(work, then)
        self._pool.submit(self._run, self._job)
        self.changed.emit()

    def cancel(self) -> None:
        """Its result is never delivered."""
        if self._job:
            self._job.stopped, self._job = True, None
            self.changed.emit()

    def _run(self, job: _Job) -> None:
        if job.stopped:
            return
        try:
            with monitored(job):
                result = job.work()
        except Exception as error:  # or the window would wait for ever
            result = error
        self._ended.emit(job, result)

    def _deliver(self, job: _Job, result: Any) -> None:
        if job is not self._job or isinstance(result, CancelledError):
            return
        self._job = None
        if isinstance(result, KrigboxError):
            self.failed.emit(str(result))
        elif isinstance(result, Exception):
            self.failed.emit(tr("This could not be computed: {error!r}", error=result))
        else:
            job.then(result)
        self.changed.emit()
