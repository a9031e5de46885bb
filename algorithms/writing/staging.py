"""Outputs are written aside and take their final names together, once all are whole."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path
from typing import Any, Callable

from ...engine.errors import KrigboxError
from ...engine.language import tr
from ...engine.progress import checkpoint

# Files that describe an old output, and would misdescribe the new one.
_STALE_ENDINGS = (".aux.xml", ".ovr", "-wal", "-shm")
_STALE_SHAPEFILE_PARTS = (".qix", ".prj", ".qpj", ".sbn", ".sbx")


class Staging:
    """A hidden folder beside each destination, so that the last step is a rename."""

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}
        self._made: list[Path] = []
        self._scratch: Path | None = None
        self._closers: list[Callable[[], Any]] = []
        self._last_steps: list[Callable[[], Any]] = []

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, *_: object) -> None:
        for close in self._closers:
            close()
        for folder in filter(None, (*self._folders.values(), self._scratch)):
            shutil.rmtree(folder, ignore_errors=True)
        for folder in reversed(self._made):
            if folder.is_dir() and not any(folder.iterdir()):
                folder.rmdir()

    def path(self, destination: str | Path) -> Path:
        """Where to write what will become `destination`. Side files written there move with it."""
        final = Path(destination).absolute()
        if final.parent not in self._folders:
            try:
                self._made += [folder for folder in reversed(final.parents) if not folder.exists()]
                final.parent.mkdir(parents=True, exist_ok=True)
                folder = Path(tempfile.mkdtemp(prefix=".krigbox-", dir=final.parent))
                self._folders[final.parent] = folder
                (folder / "new").mkdir()
            except OSError as error:
                raise KrigboxError(unwritable(final, error.strerror)) from error
        return self._folders[final.parent] / "new" / final.name

    def scratch(self, name: str, beside: str | None = None) -> Path:
        """A path for a working file that never becomes an output."""
        if beside:
            return self.path(beside).parents[1] / name
        self._scratch = self._scratch or Path(tempfile.mkdtemp(prefix="krigbox-"))
        return self._scratch / name

    def on_exit(self, close: Callable[[], Any]) -> None:
        """Close something before cleaning up: Windows cannot delete an open file."""
        self._closers.append(close)

    def last(self, step: Callable[[], Any]) -> None:
        """Put off a write that cannot be staged, as to a database, until all else is whole."""
        self._last_steps.append(step)

    def commit(self) -> None:
        """Give every file its final name. If one fails, put back all that was there."""
        for step in self._last_steps:
            checkpoint()
            step()
        checkpoint()
        moves = []
        for parent, folder in self._folders.items():
            (folder / "old").mkdir()
            new = sorted((folder / "new").iterdir())
            old = {stale for path in new for stale in _replaced_by(parent / path.name)}
            moves += [(path, folder / "old" / path.name) for path in sorted(old) if path.exists()]
            moves += [(path, parent / path.name) for path in new]
        for done, (source, target) in enumerate(moves):
            try:
                source.replace(target)
            except OSError as error:
                for back, moved in reversed(moves[:done]):
                    moved.replace(back)
                raise KrigboxError(unwritable(source.name, error.strerror)) from error


def _replaced_by(path: Path) -> list[Path]:
    parts = _STALE_SHAPEFILE_PARTS if path.suffix.lower() == ".shp" else ()
    endings = [path.with_name(path.name + ending) for ending in _STALE_ENDINGS]
    return [path, *endings, *map(path.with_suffix, parts)]


def unwritable(path: object, reason: object) -> str:
    """The refusal for a file that cannot be written."""
    return tr(
        "Cannot write '{path}': {reason}. Choose another name or folder, or close the file in "
        "other programs and remove its layer from the project.",
        path=path,
        reason=str(reason).rstrip("."),
    )
