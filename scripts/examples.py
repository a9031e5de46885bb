"""Writes the reports that the manual shows into a folder. `scripts/screenshots` calls it."""

from __future__ import annotations

import importlib
import os
import sys
from pathlib import Path

import numpy as np

os.environ["QT_QPA_PLATFORM"] = "offscreen"
_, datasets, harness, surveys = map(
    importlib.import_module, ("conftest", "datasets", "harness", "surveys")
)
CORNER = np.array([180_000, 331_000])


def reports(folder: Path) -> None:
    """Jura's parcels; and made-up data for a lake, boreholes and a network."""
    table, rng = datasets.jura(), np.random.default_rng(0)

    def run(page: str, key: str, layer: object, **given: object) -> None:
        harness.run(
            key,
            INPUT=layer,
            FIELD=layer.fields()[0].name(),
            OUTPUT_REPORT=folder / f"{page}.html",
            **given,
        )

    jura = harness.features(np.c_[table["long"], table["lat"]], "EPSG:4326", Cd=table["Cd"])
    parcels = harness.ROOT / "sample_data" / "jura_parcels.geojson"
    run("parcels", "areaaverages", jura, AREAS=parcels, TRANSFORM="log", THRESHOLD=0.8)

    xy = rng.permutation(surveys.horseshoe_cells())[:200]
    ring = ", ".join(f"{x} {y}" for x, y in 1000 * surveys.horseshoe_outline() + CORNER)
    lake = harness.features(
        1000 * xy + CORNER, level=5 + surveys.horseshoe(xy) + rng.normal(0, 0.3, 200)
    )
    mask = harness.features([f"Polygon (({ring}))"], kind="Polygon")
    run("barriers", "ordinarykriging", lake, MASK=mask, MASK_IS_BARRIER=True)

    xy, steps = np.repeat(datasets.layout("scattered", 40), 20, axis=0), np.tile(np.arange(20), 40)
    values = (
        9
        + datasets.field("0.02 nugget + 1 matern(15, vertical=0.2)", points=np.c_[xy, steps]).values
    )
    holes = harness.features(10 * xy + CORNER, clay=values + steps / 8, depth=steps)
    run("depth", "kriging3d", holes, ELEVATION_FIELD="depth")
    days = np.datetime_as_string(np.datetime64("2024-03-01") + 7 * steps)
    kept = rng.random(len(xy)) < 0.6
    network = harness.features(
        10 * xy[kept] + CORNER, nitrate=(values + np.sin(steps / 3))[kept], date=days[kept]
    )
    run("time", "spacetimekriging", network, TIME_FIELD="date")


if __name__ == "__main__":
    reports(Path(sys.argv[1]))
    os._exit(0)
