"""How soon the variogram workbench answers a key, in the QGIS desktop on a virtual screen."""

from __future__ import annotations

import tempfile
from pathlib import Path

import harness
from common import print_table

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        found = harness.Profile(folder).desktop(
            harness.package(folder),
            folder,
            "desktop_workbench.py",
            KRIGBOX_TIMED_COUNTS="1000 100000",
        )
    rows = (
        (f"{int(count):,}", f"{first:.1f} s", f"{1000 * curve:.0f} ms", f"{preview:.2f} s")
        for count, (first, curve, preview) in found["seconds"].items()
    )
    print_table("Samples | First model | Curve | Scores and preview", rows)
