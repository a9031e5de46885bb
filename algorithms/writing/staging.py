"""Outputs are written aside and take their final places together, once all are whole."""

from __future__ import annotations

import itertools
import re
import tempfile
import time
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any, Callable, cast

from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ...engine.support.progress import checkpoint
from ..host.address import Address
from .claims import Claims, same_file
from .containers import require_same_crs
from .databases import Database, StagedLayer, forget_statistics, is_database
from .failures import require_room, unwritable
from .folders import WorkFolder

# Files that describe an old output, and would misdescribe the new one: after its whole name, and
# in place of its extension.
_STALE_ENDINGS = (
    *(".aux.xml", ".aux", ".ovr", ".ovr.aux.xml", ".msk", ".msk.ovr", ".msk.aux.xml"),
    *("-wal", "-shm", "-journal"),
)
_STALE_PARTS = {
    ".shp": (".qix", ".prj", ".qpj", ".sbn", ".sbx", ".cpg"),
    ".csv": (".csvt",),
    ".gml": (".gfs",),
    ".tab": (".ind",),
    ".img": (".rrd",),
    ".bil": (".prj", ".stx", ".clr"),
    **dict.fromkeys((".asc", ".sdat"), (".prj",)),
}


def replaced_by(path: Path) -> list[Path]:
    """The files that must go when a new one takes this path."""
    endings = [path.with_name(path.name + ending) for ending in _STALE_ENDINGS]
    parts = map(path.with_suffix, _STALE_PARTS.get(path.suffix.lower(), ()))
    return [one for one in (path, *endings, *parts) if one.exists()]


class Staging:
    """A hidden folder beside each destination, so that the last step is a rename."""

    def __init__(self) -> None:
        self.claims = Claims()
        self._folders: dict[Path, WorkFolder] = {}
        self._layers: dict[Path, list[StagedLayer]] = {}
        self._temporary: WorkFolder | None = None
        self._numbers = itertools.count()
        self._last_steps: list[Callable[[], Any]] = []
        self._exit = ExitStack()

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, *_: object) -> None:
        self._exit.close()

    def prepare(self, folder: Path) -> WorkFolder:
        """The working folder in a destination's folder, which is made if need be."""
        folder = folder.absolute()
        for known, work in self._folders.items():
            if same_file(known, folder):
                return work
        try:
            for missing in [one for one in (*reversed(folder.parents), folder) if not one.exists()]:
                missing.mkdir(exist_ok=True)
                self.on_exit(partial(_remove_if_empty, missing))
            work = self._folders[folder] = WorkFolder(folder)
        except OSError as error:
            raise unwritable(folder, error.strerror) from error
        self.on_exit(work.remove)
        return work

    def path(self, address: Address, raster: bool = False) -> Path:
        """Where to write what will go to `address`. Side files written there move with it."""
        if not address.table:
            return self.prepare(address.file.parent).new / address.file.name
        staged = self.scratch(re.sub(r"[^\w.-]", "_", address.table) + address.file.suffix, address)
        file = next((one for one in self._layers if same_file(one, address.file)), address.file)
        self._layers.setdefault(file, []).append(
            StagedLayer(staged, address.table, raster, address.owner)
        )
        return staged

    def scratch(self, name: str, beside: Address | None = None) -> Path:
        """A path, in a folder of its own, for a working file."""
        if beside is None and self._temporary is None:
            self._temporary = WorkFolder(Path(tempfile.gettempdir()), private=True)
            self.on_exit(self._temporary.remove)
        work = self.prepare(beside.file.parent) if beside else cast(WorkFolder, self._temporary)
        folder = work.path / str(next(self._numbers))
        folder.mkdir()
        return folder / name

    def on_exit(self, close: Callable[[], Any]) -> None:
        """Close something before cleaning up: Windows cannot delete an open file."""
        self._exit.callback(close)

    def last(self, step: Callable[[], Any]) -> None:
        """Put off a write that cannot be staged, as to a server, until all else is whole."""
        self._last_steps.append(step)

    def commit(self) -> None:
        """Put everything in its place. If that fails, all stays as it was, and is kept aside."""
        self._make_new_databases()
        for folder, work in self._folders.items():
            for path in work.new.iterdir():
                require_room(path, folder / path.name)
        try:
            self._exchange()
        except KrigboxError as error:
            raise KrigboxError(" ".join([str(error), *self._keep()])) from error
        for work in self._folders.values():
            work.discard_old()
        for path, layers in self._layers.items():
            for layer in filter(lambda one: one.raster, layers):
                forget_statistics(path, layer.table)

    def _exchange(self) -> None:
        with ExitStack() as undo:
            databases = [self._begin(path, undo) for path in self._layers]
            for step in self._last_steps:
                checkpoint()
                step()
            checkpoint()
            for source, target in self._moves():
                _move(source, target)
                undo.callback(_move_back, source, target)
            for database in databases:
                database.commit()
            undo.pop_all()

    def _make_new_databases(self) -> None:
        """One that does not exist yet is put together aside, and is then a file like any other."""
        for path in [one for one in self._layers if not is_database(one)]:
            first, *others = self._layers.pop(path)
            staged = first.path.replace(self.prepare(path.parent).new / path.name)
            if others:
                database = Database(staged, path)
                self.on_exit(database.close)
                database.begin(others)
                database.commit()

    def _begin(self, path: Path, undo: ExitStack) -> Database:
        database = Database(path)
        undo.callback(database.close)
        database.begin(self._layers[path])
        return database

    def _moves(self) -> list[tuple[Path, Path]]:
        moves = []
        for folder, work in self._folders.items():
            work.old.mkdir()
            new = sorted(work.new.iterdir())
            old = sorted({stale for path in new for stale in replaced_by(folder / path.name)})
            for path in old:
                self.claims.require_no_input(path)
                if path.suffix == ".prj":
                    require_same_crs(path, work.new / path.name)
            moves += [(path, work.old / path.name) for path in old]
            moves += [(path, folder / path.name) for path in new]
        return moves

    def _keep(self) -> list[str]:
        """Move the finished files to where the user can see them, and say where that is."""
        told = []
        for folder, work in self._folders.items():
            kept = (
                folder / f"krigbox-results-{time.strftime('%Y%m%d-%H%M%S')}-{work.path.name[-4:]}"
            )
            layers = [one.path for group in self._layers.values() for one in group]
            files = [*work.new.iterdir(), *(one for one in layers if work.path in one.parents)]
            if files:
                with suppress(OSError):
                    kept.mkdir()
                    for path in files:
                        path.replace(kept / path.name)
                    told.append(tr("The finished results are kept in '{folder}'.", folder=kept))
        return told


def _move(source: Path, target: Path) -> None:
    try:
        source.replace(target)
    except OSError as error:
        raise unwritable(source.name, error.strerror) from error


def _move_back(source: Path, target: Path) -> None:
    with suppress(OSError):  # the working folder then stays, for the next run to restore
        target.replace(source)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
