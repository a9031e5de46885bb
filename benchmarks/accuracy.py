"""Accuracy on held-out points, with default settings.

The folder holds `accuracy/<case>_train.csv` and `_test.csv` (x, y, z) with gstat's scores in
`accuracy/gstat_automatic.csv`, `satellite_train.csv.gz` and `_test.csv.gz`, and `wa_*.csv`.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np
import surveys
from common import print_table, to_geopackage

from krigbox.algorithms.pipeline.catalogue import CATALOGUE

STATIONARY = "0.05 nugget + 1 exponential(15, azimuth=30, ratio=0.5)"
WA_COVARIATES = ["Dlith", "Dfault", "Slope", "Water", "NDVI", "MainRd", "Road", "SOC", "pH"]


def on_targets(key: str, train: Any, test: Any, field: str, **settings: Any) -> dict[str, Any]:
    """The `targets` row of a method's validation table."""
    name, _, variant = key.partition(":")
    if variant:
        settings["DOMAIN_MODEL" if name == "stratifiedkriging" else "REGRESSOR"] = variant
    scored = {"TARGETS": test, "TARGET_FIELD": field, "OUTPUT_METRICS": "memory:"}
    results = harness.run(name, INPUT=train, FIELD=field, VALIDATION="none", **scored, **settings)
    return results.rows("OUTPUT_METRICS")[0]


def cases(folder: Path) -> None:
    """Each method that needs no covariates, against gstat's automatic fit."""
    peer = harness.read_csv(folder / "accuracy" / "gstat_automatic.csv")

    def layer(case: str, part: str) -> Any:
        rows = np.genfromtxt(folder / "accuracy" / f"{case}_{part}.csv", delimiter=",", names=True)
        return harness.features(np.c_[rows["x"], rows["y"]], "", z=rows["z"])

    layers = [(layer(one["case"], "train"), layer(one["case"], "test")) for one in peer]

    def row(key: str) -> tuple[str, ...]:
        found = [on_targets(key, *pair, "z") for pair in layers]
        rmse, crps = (
            np.array([ours[name] / float(theirs[name]) for ours, theirs in zip(found, peer)])
            for name in ("rmse", "crps")
        )
        coverage = np.array([one["coverage"] for one in found])
        ratios = (
            np.exp(np.log(rmse).mean()),
            np.median(rmse),
            rmse.max(),
            np.exp(np.log(crps).mean()),
        )
        held = (coverage.mean(), np.abs(coverage - 90).mean())
        return f"`{key}`", *(f"{r:.3f}" for r in ratios), *(f"{h:.1f}" for h in held)

    keys = [key for key, entry in CATALOGUE.items() if not entry.covariates]
    header = "Method | RMSE | Median RMSE | Worst RMSE | CRPS | Coverage (%) | Coverage off by"
    keys.append("regressionkriging:linear")
    print_table(header, map(row, [key for key in keys if key in sys.argv] or keys))


def satellite(folder: Path) -> None:
    """Heaton et al. (2019), with 95% intervals."""
    with tempfile.TemporaryDirectory() as work:
        layers = [
            to_geopackage(
                f"CSV:/vsigzip/{folder}/satellite_{part}.csv.gz",
                Path(work) / f"{part}.gpkg",
                "EPSG:4326",
                "lon",
                "lat",
            )
            for part in ("train", "test")
        ]

        def row(key: str) -> tuple[str, ...]:
            found = on_targets(key, *layers, "temperature", CONFIDENCE=95)
            scores = (f"{found[name]:.3f}" for name in ("mae", "rmse", "crps", "iscore"))
            return f"`{key}`", *scores

        header = "Method | MAE | RMSE | CRPS | Interval score"
        print_table(header, map(row, ("universalkriging", "autointerpolate")))


def australia(folder: Path) -> None:
    """Ten-fold R² of the log values, for every method."""
    scores = []
    for metal in ("Cu", "Zn", "Pb"):
        rows = harness.read_csv(folder / f"wa_{metal.lower()}.csv")
        columns = {name: [row[name] for row in rows] for name in WA_COVARIATES}
        places = [(row["lon"], row["lat"]) for row in rows]
        values = np.log([float(row[f"{metal}_ppm"]) for row in rows])
        results = harness.run(
            "comparemethods",
            INPUT=harness.features(places, "EPSG:4326", z=values, **columns),
            FIELD="z",
            COVARIATE_FIELDS=WA_COVARIATES,
            VALIDATION="kfold",
            OUTPUT_METRICS="memory:",
        )
        scores.append({row["method"]: row["r2"] for row in results.rows("OUTPUT_METRICS")})
    table = ((f"`{key}`", *(f"{one[key]:.3f}" for one in scores)) for key in CATALOGUE)
    print_table("Method | Cu | Zn | Pb", table)


def changing(_: Path) -> None:
    """Made-up fields of 1,500 samples and 1,000 test points, three of each kind."""
    points = datasets.layout("scattered", 2500)
    kinds = {
        "Turning axis, smooth": lambda seed: surveys.bending(points, seed, "matern", 0.25),
        "Turning axis, rough": lambda seed: surveys.bending(points, seed),
        "Stationary": lambda seed: datasets.field(STATIONARY, seed=seed, points=points),
    }

    def ratios(field: Any) -> Any:
        parts = field.take(slice(1500)), field.take(slice(1500, None))
        layers = [harness.features(one.coordinates, "", z=one.values) for one in parts]
        keys = "ordinarykriging", "localkriging", "autointerpolate"
        rows = (on_targets(key, *layers, "z") for key in keys)
        scores = np.array([(one["rmse"], one["crps"]) for one in rows])
        return (scores[1:] / scores[0]).ravel()

    def row(kind: str) -> tuple[str, ...]:
        found = np.mean([ratios(kinds[kind](seed)) for seed in (101, 102, 103)], axis=0)
        return kind, *(f"{ratio:.3f}" for ratio in found)

    print_table("Field | `localkriging`: RMSE | CRPS | Automatic: RMSE | CRPS", map(row, kinds))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for part in (cases, satellite, australia, changing):
        if part.__name__ in sys.argv or len(sys.argv) == 2:
            part(Path(sys.argv[1]).resolve())
