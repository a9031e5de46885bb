"""Reported against true error on field data, with default settings.

The folder holds `field/<case>.csv` and `<case>_truth.csv` (x, y, z in EPSG:32613), and the tables
that `PUBLIC` names.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import harness
import numpy as np
import surveys
from common import print_table

KEYS = ("ordinarykriging", "autointerpolate")
HEADER = "True RMSE | First row | Map row | Coverage (%)"
#: Each public table's coordinates, CRS and measured fields.
PUBLIC = {
    "meuse": ("x y", "EPSG:28992", "cadmium copper lead zinc elev om"),
    "jura_train": ("long lat", "EPSG:4326", "Cd Co Cr Cu Ni Pb Zn"),
    "jura_test": ("long lat", "EPSG:4326", "Cd Co Cr Cu Ni Pb Zn"),
    "walker": ("X Y", "", "V U"),
    "wa_cu": ("lon lat", "EPSG:4326", "Cu_ppm"),
    "wa_zn": ("lon lat", "EPSG:4326", "Zn_ppm"),
    "wa_pb": ("lon lat", "EPSG:4326", "Pb_ppm SOC pH NDVI"),
    "aral": ("long lat", "EPSG:4326", "chlorophyll"),
    "mackerel": ("long lat", "EPSG:4326", "eggs depth temperature"),
    "geochemistry": ("long lat", "EPSG:4326", "as_icp as_aa hg cr cu ni pb zn"),
    "corn_yield": ("long lat", "EPSG:4326", "yield elevation"),
    "resistivity": ("x y", "", "resistivity"),
}
#: Words of the warnings that claim a fault in the data or the settings.
ALARMS = (
    *("are outliers", "class codes", "like directions", "different dates", "of totals"),
    *("thousands separator", "like degrees", "code for no data", "set MAXIMUM", "a transect"),
    *("those on the ground", "give it in that unit", "far from the samples"),
)


def table(path: Path) -> dict[str, np.ndarray]:
    rows = harness.read_csv(path)
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def places(columns: dict[str, np.ndarray], names: str = "x y") -> np.ndarray:
    return np.column_stack([columns[name].astype(float) for name in names.split()])


def scored(key: str, train: Any, test: Any, **settings: Any) -> dict[str, dict[str, Any]]:
    """The validation table by scheme, for a map over the test points."""
    given = {"TARGETS": test, "TARGET_FIELD": "z", "EXTENT": test, "OUTPUT_METRICS": "memory:"}
    rows = harness.run(key, INPUT=train, FIELD="z", **{**given, **settings}).rows("OUTPUT_METRICS")
    return {row["validation"]: row for row in rows}


def ratios(rows: dict[str, dict[str, Any]]) -> tuple[float, float, float, float]:
    """The true RMSE; the first row's and the map row's over it; and the true coverage."""
    true, first = rows["targets"], next(iter(rows.values()))
    return (
        true["rmse"],
        first["rmse"] / true["rmse"],
        rows["map"]["rmse"] / true["rmse"],
        true["coverage"],
    )


def _pairs(folder: Path) -> Iterator[tuple[str, Any, Any]]:
    for truth in sorted(folder.glob("field/*_truth.csv")):
        name = truth.stem.removesuffix("_truth")
        parts = map(table, (truth.with_name(f"{name}.csv"), truth))
        yield (
            name,
            *(harness.features(places(p), "EPSG:32613", z=p["z"].astype(float)) for p in parts),
        )
    corn, soil = table(folder / "corn_yield.csv"), table(folder / "resistivity.csv")
    # The harvester turns where its direction of travel changes.
    xy = places(corn, "long lat")
    passes = np.r_[0, 0, np.cumsum(np.diff(np.sign(np.diff(xy[:, 1]))) != 0)]
    for name, at, crs, values, tracks in (
        ("corn_yield", xy, "EPSG:4326", corn["yield"], passes),
        ("resistivity", places(soil), "", soil["resistivity"], soil["track"].astype(int)),
    ):
        for every in (2, 3):
            kept = tracks % every == 0
            parts = (harness.features(at[r], crs, z=values[r].astype(float)) for r in (kept, ~kept))
            yield f"{name}, one track in {every}", *parts


def cases(folder: Path) -> None:
    """The cases with a truth, and whole tracks held out."""

    def row(name: str, train: Any, test: Any) -> list[str]:
        found = [ratios(scored(key, train, test)) for key in KEYS]
        return [
            name,
            *(f"{v:{form}}" for one in found for v, form in zip(one, (".3g", ".2f", ".2f", ".0f"))),
        ]

    print_table(f"Case | {HEADER} | {HEADER}", (row(*pair) for pair in _pairs(folder)))


def layouts(folder: Path) -> None:
    """Ordinary kriging of made-up surveys: five kinds of ground, and four seeds for each."""

    def row(layout: str) -> tuple[str, ...]:
        found = []
        for made in (
            surveys.survey(layout, kind, seed)
            for kind in surveys.GROUNDS
            for seed in range(100, 104)
        ):
            train = harness.features(made.samples.coordinates, "", z=made.samples.values)
            found.append(
                ratios(scored(KEYS[0], train, harness.features(surveys.CELLS, "", z=made.truth)))
            )
        _, first, ours, held = np.transpose(found)
        within = (np.sum((ours >= 0.6) & (ours <= 1.7)), np.sum((held >= 75) & (held <= 98)))
        return (
            layout,
            f"{np.median(first):.2f}",
            f"{np.median(ours):.2f}",
            *map(str, (within[0], round(np.median(held)), within[1])),
        )

    header = "Layout | First row | Map row | 0.6 to 1.7, of 20 | Coverage (%) | 75 to 98, of 20"
    print_table(header, map(row, ("scattered", "clusters", "lines", "contours")))


def limits(folder: Path) -> None:
    """Censored arsenic, judged by the finer method at a quarter of the samples that is held out."""
    found = table(folder / "geochemistry.csv")
    usable = (found["as_icp"] != "NA") & (found["as_aa"] != "NA")
    xy, held = places(found, "long lat"), np.arange(len(usable)) % 4 == 0

    def layer(rows: np.ndarray, field: str) -> Any:
        return harness.features(xy[rows & usable], "EPSG:4326", z=found[field][rows & usable])

    def row(key: str) -> list[str]:
        settings = {"VALIDATION": "none", "TRANSFORM": "log" if key == KEYS[0] else "auto"}
        scores = [
            scored(key, layer(~held, field), layer(held, "as_aa"), BELOW_LIMIT=rule, **settings)[
                "targets"
            ]["crps"]
            for field, rule in (("as_aa", "half"), ("as_icp", "half"), ("as_icp", "censored"))
        ]
        return [f"`{key}`", *(f"{score / scores[0]:.2f}" for score in scores[1:])]

    print_table("CRPS over that from `as_aa` | `half` | `censored`", map(row, KEYS))


def alarms(folder: Path) -> None:
    """Warnings of a fault, in ordinary kriging of every measured field of the public tables."""
    raised: list[str] = []
    for name, (axes, crs, fields) in PUBLIC.items():
        found = table(folder / f"{name}.csv")
        for field in fields.split():
            layer = harness.features(places(found, axes), crs, **{field: found[field]})
            with TemporaryDirectory() as work:
                told = harness.run(
                    KEYS[0], INPUT=layer, FIELD=field, DECIMAL="point", OUTPUT=f"{work}/a.tif"
                ).warnings
            raised.extend(f"{name}: {field}: {words}" for words in ALARMS if words in told)
    count = sum(len(fields.split()) for _, _, fields in PUBLIC.values())
    print_table(f"Alarms in {count} fields", [[one] for one in raised] or [["none"]])


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for part in (cases, layouts, limits, alarms):
        if part.__name__ in sys.argv or len(sys.argv) == 2:
            part(Path(sys.argv[1]).resolve())
