"""Which files and layers a run reads or writes, so that no output replaces one of them."""

from __future__ import annotations

import html
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from osgeo import gdal
from qgis.core import QgsDataSourceUri, QgsProviderRegistry

from ...engine.support.errors import KrigboxError
from ...engine.support.language import tr
from ..host.layers import Origin
from .containers import opened_by
from .failures import quietly
from .folders import PREFIX

# Any other format may keep its CRS in a .prj file, which files of one stem would share.
_SELF_CONTAINED = ".tif .tiff .gpkg .html .csv .xlsx .ods .geojson .fgb .nc .img .vrt .sqlite"
_VIRTUAL_SOURCE = re.compile(r"<(?:SourceFilename|SourceDataset|SrcDataSource)\b[^>]*>([^<]+)<")


class Place(NamedTuple):
    """A file or a server's schema, and one table in it; no table stands for the whole of it."""

    store: Path | str
    table: str = ""

    def overlaps(self, other: Place) -> bool:
        """Whether writing one would change the other."""
        if self.table and other.table and self.table.lower() != other.table.lower():
            return False
        if isinstance(self.store, Path) and isinstance(other.store, Path):
            return same_file(self.store, other.store)
        return self.store == other.store


def same_file(first: Path, second: Path) -> bool:
    """As the file system sees it: through links, and whatever the case where it ignores that."""
    first, second = first.resolve(), second.resolve()
    if os.path.normcase(first) == os.path.normcase(second):
        return True
    with suppress(OSError):  # some network drives give every file the number zero
        return first.samefile(second) and first.stat().st_ino != 0
    alike = _folded(first.name) == _folded(second.name)
    return alike and same_file(first.parent, second.parent) and _ignores_case(first.parent)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _ignores_case(folder: Path) -> bool:
    """Tried on the working folder that an output's folder has by now."""
    return any(one.with_name(one.name.upper()).exists() for one in folder.glob(PREFIX + "*"))


class Claims:
    """Places, each with the name of the parameter that uses it."""

    def __init__(self) -> None:
        self._inputs: list[tuple[Place, str]] = []
        self._outputs: list[tuple[Place, str]] = []

    def protect(self, name: str, origin: Origin) -> None:
        """Keep outputs off an input, and off every file behind it."""
        self._inputs += [(place, name) for place in _places_of(origin)]

    def written(self, place: Place) -> bool:
        """Whether another output goes there."""
        return any(place.overlaps(other) for other, _ in self._outputs)

    def claim(self, name: str, places: list[Place]) -> None:
        """Take places for an output, or refuse it."""
        for place in places:
            _require_free(name, place, self._inputs + self._outputs)
        self._outputs += [(place, name) for place in places]

    def require_no_input(self, path: Path) -> None:
        """The last check, for side files whose names only their driver knew."""
        _require_free(tr("An output"), Place(path), self._inputs)


def _require_free(name: str, place: Place, taken: list[tuple[Place, str]]) -> None:
    for other, owner in taken:
        if place.overlaps(other):
            raise KrigboxError(
                tr(
                    "{name} would replace '{path}', which is also {other} or part of it. Choose "
                    "another name.",
                    name=name,
                    path="|".join(filter(None, map(str, place))),
                    other=owner,
                )
            )


def file_places(path: Path, table: str = "") -> list[Place]:
    """A file or a table in it, and the file that may hold its CRS."""
    shares = path.suffix.lower() not in _SELF_CONTAINED.split()
    return [Place(path, table), *([Place(path.with_suffix(".prj"))] if shares else [])]


def table_places(source: str) -> list[Place]:
    """For text such as `postgres:dbname='a' table="b"`, with or without its provider."""
    uri = QgsDataSourceUri(re.sub(r"^\w+:(//)?", "", source))
    if not uri.table():
        return []
    if source.startswith(("ogr:", "spatialite:")):
        return [Place(Path(uri.database()), uri.table())]
    return [Place(f"{uri.service()}{uri.host()}/{uri.database()}/{uri.schema()}", uri.table())]


def _places_of(origin: Origin) -> list[Place]:
    if not origin.path:
        return table_places(origin.source)
    path = Path(origin.path)
    if origin.provider == "spatialite":
        return [Place(path, origin.table)]
    places = file_places(path, origin.table or origin.table_in(opened_by(path)))
    seen = {path}
    return places + [Place(one) for one in _files_behind(path, seen)]


def _files_behind(path: Path, seen: set[Path]) -> Iterator[Path]:
    """A data set's other files, and those of the sources of a virtual one."""
    names: list[str] = []
    with quietly():
        dataset = gdal.OpenEx(str(path)) if path.suffix.lower() != ".csv" else None
        names = [] if dataset is None else dataset.GetFileList() or []
    files = [Path(name) for name in names]
    virtual = path.suffix.lower() == ".vrt" and path.is_file()
    if virtual:  # GDAL does not list a source that is part of a file, such as a netCDF variable
        for name in _VIRTUAL_SOURCE.findall(path.read_text("utf-8", "replace")):
            inner = QgsProviderRegistry.instance().decodeUri("gdal", html.unescape(name))["path"]
            files += [one for one in (path.parent / inner, Path(inner)) if one.is_file()]
    for file in files:
        if file not in seen:
            seen.add(file)
            yield file
            if virtual and file.suffix.lower() != ".tif":
                yield from _files_behind(file, seen)
