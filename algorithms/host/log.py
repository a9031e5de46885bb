"""What a run tells its user: notes and progress."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsProcessingFeedback

from ...engine import Note


class Log:
    """Keeps the notes for the report. It is also the engine's progress monitor."""

    def __init__(self, feedback: Any = None) -> None:
        self.feedback = feedback or QgsProcessingFeedback()
        self.notes: list[Note] = []
        self._percent = 0.0

    def tell(self, notes: Iterable[Note]) -> None:
        """Log each note once, and keep it for the report."""
        for note in notes:
            if note not in self.notes:
                self.notes.append(note)
                (self.feedback.pushWarning if note.warning else self.feedback.pushInfo)(note.text)

    def inform(self, text: str) -> None:
        """Log a fact for the report."""
        self.tell([Note(text)])

    def warn(self, text: str) -> None:
        """Log a warning for the report."""
        self.tell([Note(text, warning=True)])

    def report(self, fraction: float) -> None:
        """Move the progress bar, never backwards."""
        if 100 * fraction >= self._percent + 0.5:
            self._percent = 100 * fraction
            self.feedback.setProgress(self._percent)

    def cancelled(self) -> bool:
        """Whether the user has pressed Cancel."""
        return self.feedback.isCanceled()
