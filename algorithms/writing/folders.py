"""Hidden working folders, and the clearing of those that a killed run left behind."""

from __future__ import annotations

import secrets
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QLockFile

PREFIX = ".krigbox-"
_ATTEMPTS = 5


def _locked(folder: Path) -> Any:
    """The folder's lock; None if a live run holds it, or one on another computer may."""
    lock = QLockFile(str(folder / "lock"))
    lock.setStaleLockTime(0)  # however old, it holds while its process lives
    return lock if lock.tryLock(0) else None


class WorkFolder:
    """`new` holds what will move out, and `old` what that replaces until all has moved.

    Unless `private`, it has its parent's permissions, which on Windows its files take along.
    """

    def __init__(self, parent: Path, private: bool = False) -> None:
        for abandoned in parent.glob(PREFIX + "*"):
            with suppress(OSError):
                _clear(abandoned)
        for _ in range(_ATTEMPTS):  # another run may clear it before it is locked
            self.path = parent / (PREFIX + secrets.token_hex(4))
            self.path.mkdir(0o700 if private else 0o777)
            self._lock = _locked(self.path)
            if self._lock:
                break
            with suppress(OSError):
                self.path.rmdir()
        self.new, self.old = self.path / "new", self.path / "old"
        self.path.mkdir(0o700 if private else 0o777, exist_ok=True)  # some drives have no locks
        self.new.mkdir()

    def discard_old(self) -> None:
        """All has moved, so what it replaced is never to be put back."""
        with suppress(OSError):
            self.old.replace(self.path / "replaced")

    def remove(self) -> None:
        """Put back any old file whose place is empty, and delete the rest."""
        _remove(self.path, self._lock)


def _clear(folder: Path) -> None:
    names = {path.name for path in folder.iterdir()}
    if folder.is_symlink() or (names and not names & {"lock", "new"}):
        return  # not one of ours
    lock = _locked(folder)
    if lock:
        _remove(folder, lock)


def _remove(folder: Path, lock: Any) -> None:
    try:
        for path in folder.glob("old/*"):  # the moves were broken off: these are still the user's
            if not (folder.parent / path.name).exists():
                path.replace(folder.parent / path.name)
    except OSError:
        return  # better some litter than a lost file; the next run tries again
    finally:
        if lock:
            lock.unlock()
    shutil.rmtree(folder, ignore_errors=True)
