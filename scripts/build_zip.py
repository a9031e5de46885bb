"""Builds the plugin zip. `scripts/package` fetches MiniSom and calls this."""

from __future__ import annotations

import argparse
import hashlib
import re
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHIPPED = (
    *("__init__.py", "plugin.py", "metadata.txt", "LICENSE", "README.md"),
    *("algorithms/**/*.py", "engine/**/*.py", "icons/*.svg", "i18n/*.qm", "models/*.model3"),
    *("sample_data/*.geojson", "sample_data/*.tif", "sample_data/*.md"),
    *("docs/*.md", "docs/images/*.png"),
)
CONTACTS = ("email", "homepage", "repository", "tracker")
MINISOM_SHA256 = "74d8eccb536af2ecdac1c1f7bba2404d8b308f4151e45bd27cf902d90fcef4a9"


def vendored_minisom(folder: Path) -> dict[str, bytes]:
    """MiniSom and its licence, less its tests, whose `assert` and `pickle` Bandit would block."""
    source = (folder / "minisom.py").read_bytes()
    if hashlib.sha256(source).hexdigest() != MINISOM_SHA256:
        sys.exit(f"{folder} does not hold the pinned MiniSom. Delete that folder and run again.")
    code = source.decode().partition("\nclass TestMinisom")[0]
    code = re.sub(
        r"(?m)^(import (pickle|os|unittest)|from numpy\.testing .*|# for unit tests)\n", "", code
    )
    notice = "# MiniSom 2.3.6, without its tests. See minisom-LICENSE.txt.\n"
    return {
        "vendor/__init__.py": b'"""Code by others that the plugin zip carries."""\n',
        "vendor/minisom.py": (notice + code).encode(),
        "vendor/minisom-LICENSE.txt": next(folder.glob("*.dist-info/**/LICENSE*")).read_bytes(),
    }


def main() -> None:
    """Write the zip, and print its path."""
    parser = argparse.ArgumentParser("scripts/package", description="Writes the plugin zip.")
    parser.add_argument("--minisom", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="the folder for the zip")
    for name in CONTACTS:
        parser.add_argument(f"--{name}", default="", help=f"the {name} entry of metadata.txt")
    options = parser.parse_args()

    paths = [path for pattern in SHIPPED for path in ROOT.glob(pattern)]
    files = {path.relative_to(ROOT).as_posix(): path.read_bytes() for path in paths}
    files.update(vendored_minisom(options.minisom))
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
