"""The command that repeats a run, for the shell of the system that ran it."""

from __future__ import annotations

import re
import shlex
import sys
from dataclasses import dataclass


@dataclass(frozen=True)
class Command:
    """`lacking` names what shaped the run and cannot be given on a command line."""

    algorithm: str
    settings: dict[str, list[str]]
    lacking: list[str]

    def line(self) -> str:
        """A list is given by repeating its parameter."""
        quote = _for_windows if sys.platform == "win32" else shlex.quote
        words = [f"{name}={quote(one)}" for name, texts in self.settings.items() for one in texts]
        return f"qgis_process run {self.algorithm} -- {' '.join(words)}"


def _for_windows(text: str) -> str:
    """For cmd, which the OSGeo4W Shell is, and then for the program's own parser."""
    if re.fullmatch(r"[\w.:/\\+-]+", text):
        return text
    # Backslashes double before a quotation mark. An escaped mark still ends cmd's own quoting.
    escaped = re.sub(r'(\\*)("|\Z)', lambda m: 2 * m[1] + (m[2] and '\\"'), text)
    parts = " ".join(escaped.splitlines()).split('"')
    parts[1::2] = [re.sub(r"[&|<>^()]", r"^\g<0>", part) for part in parts[1::2]]
    return '"' + '"'.join(parts) + '"'
