"""What a run tells its user: notes and progress."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsProcessingFeedback

from ...engine import Note
from .threads import Worker


class Log:
    """Keeps the notes for the report. It is also the engine's progress monitor."""

    def __init__(self, feedback: Any = None) -> None:
        self._feedback = feedback or QgsProcessingFeedback()
        self.worker = Worker()
        self.notes: list[Note] = []
        self._percent = 0.0
        #: Warnings of a symptom whose true cause has been named.
        self.explained: set[str] = set()

    def tell(self, notes: Iterable[Note]) -> None:
        """Log each note once, and keep it for the report."""
        for note in notes:
            if note not in self.notes and note.text not in self.explained:
                self.notes.append(note)
                push = self._feedback.pushWarning if note.warning else self._feedback.pushInfo
                self.worker.send(partial(push, note.text))

    def inform(self, text: str) -> None:
        """Log a fact for the report."""
        self.tell([Note(text)])

    def warn(self, text: str) -> None:
        """Log a warning for the report."""
        self.tell([Note(text, warning=True)])

    def about(self, subject: str) -> Log:
        """A log for one of several fields, whose notes come to this one under its name."""
        return _Part(self, subject)

    def explain(self, symptom: str) -> None:
        """Leave out that warning from now on."""
        self.explained.add(symptom)

    def mention(self, text: str) -> None:
        """Log a fact that the report gives in its own way."""
        self.worker.send(partial(self._feedback.pushInfo, text))

    def announce(self, step: str) -> None:
        """Name the current step beside the progress bar."""
        self.worker.send(partial(self._feedback.setProgressText, step))

    def report(self, fraction: float) -> None:
        """Move the progress bar, never backwards."""
        if 100 * fraction >= min(self._percent + 0.5, 100):
            self._percent = 100 * fraction
            self.worker.send(partial(self._feedback.setProgress, self._percent))

    def cancelled(self) -> bool:
        """Whether the user has pressed Cancel."""
        return self._feedback.isCanceled()


class _Part(Log):
    def __init__(self, whole: Log, subject: str) -> None:
        vars(self).update(vars(whole), explained=set())
        self._whole, self._subject = whole, subject

    def tell(self, notes: Iterable[Note]) -> None:
        kept = (note for note in notes if note.text not in self.explained)
        self._whole.tell(replace(note, text=f"{self._subject}: {note.text}") for note in kept)

    def mention(self, text: str) -> None:
        self._whole.mention(f"{self._subject}: {text}")
