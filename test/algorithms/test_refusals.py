"""Bad input is refused with its cause and its remedy, and nothing is lost."""

import re

import harness
import numpy as np
import pytest
import tools
from harness import RefusedError, box, contents, features
from tools import every_algorithm

XY, Z = tools.survey()
TEXTS = [str(round(value)) for value in Z]


def far_raster(folder):
    return [harness.write_raster(folder / "far.tif", np.ones((4, 4)), 10_000, 500_000, 10)]


#: For each: the parameters, and what the message must say.
CASES = {
    "ambiguous": (
        lambda _: {"INPUT": features(XY, z=["1,234", *TEXTS[1:]])},
        r"ambiguous.*feature 1: '1,234'.*Set DECIMAL",
    ),
    "words": (
        lambda _: {"INPUT": features(XY, z=[*TEXTS[1:], "see note"])},
        r"not numbers.*feature 60: 'see note'.*Correct them",
    ),
    "logarithm": (
        lambda _: {"INPUT": features(XY, z=[0, -1, *Z[2:]]), "TRANSFORM": "log"},
        r"2 value.*zero or negative.*square root.*feature 1: 0; feature 2: -1",
    ),
    "one place": (
        lambda _: {"INPUT": features([XY[0]] * 60, z=Z)},
        r"only 1 distinct location.*Add samples.*feature 1",
    ),
    "no values": (
        lambda _: {"INPUT": features(XY, z=[None] * 60)},
        r"None of the 60 features.*Check the field",
    ),
    "latitude": (
        lambda _: {"INPUT": features(XY, "EPSG:4326", z=Z)},
        r"latitude beyond 90.*feature 1.*set the right CRS",
    ),
    "table": (
        lambda _: {"INPUT": features([None] * 60, kind="None", z=Z)},
        r"table without geometry.*Create points layer",
    ),
    "field": (lambda _: {"field": "zinc"}, r"no field 'zinc'.*one of: z"),
    "duplicates": (
        lambda _: {"INPUT": features([*XY[1:], XY[1]], z=Z), "DUPLICATES": "error"},
        r"2 samples share a location.*feature 60",
    ),
    "mask": (
        lambda _: {"MASK": features([box(0, 0, 900, 900)], kind="Polygon")},
        r"mask does not overlap.*Check the CRS",
    ),
    "covariate": (
        lambda folder: {"COVARIATES": far_raster(folder)},
        r"covariate 'far.*no data at any sample.*right CRS",
    ),
    "unwritable": (
        lambda _: {"OUTPUT_REPORT": f"{harness.MEUSE}/report.html"},
        r"Cannot write.*Choose another",
    ),
}
_NEEDS = {
    "logarithm": "TRANSFORM",
    "duplicates": "DUPLICATES",
    "mask": "MASK",
    "covariate": "COVARIATES",
}


def occupied(key, folder):
    """Outputs whose files exist already."""
    folder.mkdir()
    outputs = tools.files(key, folder)
    for name, path in outputs.items():
        if name != "OUTPUT_FOLDER":
            (folder / path).write_text("earlier work")
    return {
        **outputs,
        "SPEED_FIELD": "z",
        "THRESHOLD": 8,
        "TARGETS": tools.layer(5),
        "METHOD": "polygonal",
    }


@pytest.mark.parametrize(
    ("key", "case"),
    [
        (k, c)
        for k in tools.OF_QUANTITIES
        for c in CASES
        if _NEEDS.get(c, "INPUT") in tools.names(k)
    ],
)
def test_bad_input(key, case, tmp_path):
    make, message = CASES[case]
    parameters = {"INPUT": tools.layer(), **occupied(key, tmp_path / "out"), **make(tmp_path)}
    before = contents(tmp_path / "out")
    with pytest.raises(RefusedError, match=re.compile(message, re.DOTALL)):
        tools.run(key, **parameters)
    assert contents(tmp_path / "out") == before


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"CELL_SIZE": 0.001}, r"would have [\d,]+ by [\d,]+ cells and need .* GB.*try 2\b"),
        ({"CELL_SIZE": 0}, "does not suit"),
        ({"CELL_SIZE": "10 m"}, "no unit"),
        ({"CELL_SIZE": "2,5"}, "decimal point"),
        ({"FOLDS": 1}, "at least 2"),
        ({"MINIMUM": 5, "MAXIMUM": 1}, "Swap"),
        ({"BLOCK": True, "TRANSFORM": "log"}, "Turn one of them off"),
        ({"VARIOGRAM": "1 spherial(90)"}, "character 3: 1 ▶spherial"),
        ({"VARIOGRAM": "1 spherical(90)", "TRANSFORM": "auto"}, "Choose the transform"),
        ({"RADIUS": 1e-6}, "Every cell of the map would be NoData"),
        ({"VARIOGRAM": "9000 spherical(900)", "TRANSFORM": "log"}, "fitted with"),
        ({"OUTPUT_METRICS": "scores.fgb"}, "drops rows"),
        ({"BLOCK": "maybe"}, "true or false"),
        ({"OUTPUT_PROBABILITY": "p.tif"}, "Give THRESHOLD"),
        ({"OUTPUT_POINTS": "memory:"}, "Give TARGETS"),
        ({"OUTPUT": "map.jpg"}, "cannot hold decimal values"),
        ({"OUTPUT_UNCERTAINTY": "map.tif"}, "which is also OUTPUT"),
    ],
)
def test_bad_settings(parameters, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(RefusedError, match=message):
        tools.run("ordinarykriging", **{"INPUT": tools.layer(), "OUTPUT": "map.tif", **parameters})
    assert not contents(tmp_path)


def test_all_sample_kriging_of_too_many():
    xy = np.random.default_rng(0).uniform(0, 1000, (13_000, 2)) + XY[0]
    with pytest.raises(RefusedError, match=r"1\.4 GB.*Leave NEIGHBOURS blank"):
        tools.run("ordinarykriging", INPUT=features(xy, z=xy[:, 0]), NEIGHBOURS=0)


def test_an_output_may_not_replace_the_input(tmp_path):
    path = harness.save(tools.layer(), tmp_path / "samples.gpkg")
    with pytest.raises(RefusedError, match="which is also INPUT"):
        tools.run("decluster", INPUT=path, OUTPUT=path)


class Impatient(harness.Log):
    def __init__(self, percent):
        super().__init__()
        self.progressChanged.connect(lambda done: done >= percent and self.cancel())


@every_algorithm
def test_cancelling_leaves_everything_as_it_was(key, tmp_path):
    parameters = {**occupied(key, tmp_path / "out"), "CELL_SIZE": 50, "METHOD": "cell"}
    parameters.pop("OUTPUT_CELLS", None)
    before, log = contents(tmp_path), Impatient(50)
    assert tools.run(key, INPUT=tools.layer(key=key), log=log, **parameters) == {}
    assert log.isCanceled()
    assert contents(tmp_path) == before


def test_a_table_in_a_geopackage_may_not_replace_what_the_run_uses(tmp_path):
    path = harness.save(tools.layer(), tmp_path / "samples.gpkg")

    def table(name):
        return f"ogr:dbname='{path}' table=\"{name}\" (geom)"

    for outputs in (
        {"OUTPUT_VALIDATION": table("samples")},
        {"OUTPUT_VALIDATION": table("twice"), "OUTPUT_METRICS": table("twice")},
    ):
        with pytest.raises(RefusedError, match="would replace"):
            tools.run("ordinarykriging", INPUT=path, **outputs)
    results = tools.run("ordinarykriging", INPUT=path, OUTPUT_METRICS=table("scores"))
    assert results.rows("OUTPUT_METRICS")[0]["n"] == 60


def test_an_output_may_not_replace_the_crs_of_the_input(tmp_path):
    path = harness.save(tools.layer(), tmp_path / "zinc.shp")
    with pytest.raises(RefusedError, match=r"zinc\.prj"):
        tools.run("idw", INPUT=path, OUTPUT=tmp_path / "zinc.asc")


@pytest.mark.parametrize("ending", ["asc", "gpkg", "sdat"])
def test_realizations_need_a_format_with_bands(ending, tmp_path):
    with pytest.raises(RefusedError, match=r"only one band.*\.tif"):
        tools.run(
            "gaussiansimulation", INPUT=tools.layer(), OUTPUT_REALIZATIONS=tmp_path / f"r.{ending}"
        )
    assert not contents(tmp_path)
