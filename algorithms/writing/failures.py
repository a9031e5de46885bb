"""How a write fails: in the user's words, and never silently."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from osgeo import gdal

from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr


def unwritable(path: object, reason: object) -> KrigboxError:
    """The refusal for a file that cannot be written."""
    return KrigboxError(
        tr(
            "Cannot write '{path}': {reason}. Choose another name or folder, free some space, or "
            "close the file in other programs and remove its layer from the project.",
            path=path,
            reason=str(reason).rstrip("."),
        )
    )


def cut_short() -> str:
    """The reason for a file that does not give back what was written."""
    return tr("it does not read back whole, so the disk may be full")


@contextmanager
def checked(path: object) -> Iterator[None]:
    """Turn any failure of GDAL's into ours, whether or not its exceptions are switched on."""
    failures: list[str] = []

    def note(level: int, _: int, text: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(text)

    gdal.PushErrorHandler(note)
    try:
        yield
    except RuntimeError as error:
        failures.append(str(error))
    except AttributeError:  # without exceptions, GDAL gives None for what it could not make
        if not failures:
            raise
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise unwritable(path, failures[0])


@contextmanager
def quietly() -> Iterator[None]:
    """For a question to GDAL whose answer may well be no."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        with suppress(RuntimeError):
            yield
    finally:
        gdal.PopErrorHandler()


def require_room(staged: Path, destination: object, more: int = 4096) -> None:
    """Refuse a file that cannot grow, since it was then most likely cut short.

    Several of GDAL's drivers ignore a failed write.
    """
    try:
        with staged.open("ab") as file:
            size = file.tell()
            file.write(bytes(more))
    except OSError as error:
        raise unwritable(destination, error.strerror) from error
    os.truncate(staged, size)


def require_unlocked(path: Path) -> None:
    """Refuse a file that could not be replaced. Windows denies even a rename to its own name."""
    if not path.exists():
        return
    if not (path.is_file() and os.access(path, os.W_OK)):
        raise unwritable(path, tr("it is a folder or is read-only"))
    try:
        path.open("r+b").close()
        path.replace(path)
    except OSError as error:
        raise unwritable(path, error.strerror) from error
