"""Builds the plugin zip. `scripts/package` fetches what it vendors, and calls this."""

from __future__ import annotations

import argparse
import hashlib
import re
import sys
import zipfile
from pathlib import Path

import manual

ROOT = Path(__file__).resolve().parents[1]
SHIPPED = (
    *("__init__.py", "plugin.py", "metadata.txt", "LICENSE", "README.md"),
    *("gui/**/*.py", "algorithms/**/*.py", "engine/**/*.py"),
    *("icons/*.svg", "i18n/*.qm", "models/*.model3"),
    *("sample_data/*.geojson", "sample_data/*.tif", "sample_data/*.csv", "sample_data/*.md"),
    *("docs/*.md", "docs/images/*.png"),
)
CONTACTS = ("email", "homepage", "repository", "tracker")
#: For each module: its hash, and the line from which it holds only tests or a command line.
VENDORED = {
    "minisom": (
        "74d8eccb536af2ecdac1c1f7bba2404d8b308f4151e45bd27cf902d90fcef4a9",
        "class TestMinisom",
    ),
    "threadpoolctl": (
        "12fb9526b6a74d2e686b7ec148dc165c3587999b14fa86984aa180e10802400b",
        "def _main():",
    ),
}
_TEST_IMPORTS = r"(?m)^(import (pickle|os|unittest)|from numpy\.testing .*|# for unit tests)\n"


def vendored(folder: Path) -> dict[str, bytes]:
    """The modules and their licences, less the `assert`, `pickle` and `exec` that Bandit blocks."""
    files = {"vendor/__init__.py": b'"""Code by others that the plugin zip carries."""\n'}
    for name, (pinned, end) in VENDORED.items():
        source = (folder / f"{name}.py").read_bytes()
        if hashlib.sha256(source).hexdigest() != pinned:
            sys.exit(f"{folder} does not hold the pinned {name}. Delete that folder and run again.")
        code = source.decode().partition(f"\n{end}")[0]
        if name == "minisom":
            code = re.sub(_TEST_IMPORTS, "", code)
        notice = f"# Shortened for Krigbox from '{end}' on. See {name}-LICENSE.txt.\n"
        licences = (
            p
            for p in folder.glob("*.dist-info/**/LICENSE*")
            if name in str(p.relative_to(folder)).lower()
        )
        files[f"vendor/{name}.py"] = (notice + code).encode()
        files[f"vendor/{name}-LICENSE.txt"] = next(licences).read_bytes()
    return files


def main() -> None:
    """Write the zip, and print its path."""
    parser = argparse.ArgumentParser("scripts/package", description="Writes the plugin zip.")
    parser.add_argument("--vendored", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="the folder for the zip")
    for name in CONTACTS:
        parser.add_argument(f"--{name}", default="", help=f"the {name} entry of metadata.txt")
    options = parser.parse_args()

    paths = [path for pattern in SHIPPED for path in ROOT.glob(pattern)]
    files = {path.relative_to(ROOT).as_posix(): path.read_bytes() for path in paths}
    files.update({**vendored(options.vendored), **manual.pages(ROOT)})
    metadata = files["metadata.txt"].decode()
    for name in CONTACTS:
        value = getattr(options, name).replace("%", "%%")
        metadata = metadata.replace(f"\n{name}=\n", f"\n{name}={value}\n")
    files["metadata.txt"] = metadata.encode()

    version = re.findall(r"(?m)^version=(.+)$", metadata)[0]
    target = options.output / f"krigbox-{version}.zip"
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_suffix(".part")
    with zipfile.ZipFile(partial, "w") as archive:
        for name, content in sorted(files.items()):
            entry = zipfile.ZipInfo(f"krigbox/{name}")  # undated, so that builds are identical
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    partial.replace(target)
    blank = [f"--{name}" for name in CONTACTS if f"\n{name}=\n" in metadata]
    if blank:
        print(f"To publish it in the plugin repository, give {', '.join(blank)}.", file=sys.stderr)
    print(target)


if __name__ == "__main__":
    main()
