"""What every registered algorithm promises."""

import re
from pathlib import Path

import harness
import numpy as np
import pytest
import tools
from numpy.testing import assert_allclose
from qgis import core
from tools import every_algorithm, every_interpolator

from krigbox.algorithms.host import compat

METRICS = "method validation refit n me mae rmse r r2 e20 e80 crps coverage iscore msse"


def test_the_provider_offers_every_tool():
    harness.start()
    provider = core.QgsApplication.processingRegistry().providerById("krigbox")
    assert {one.name() for one in provider.algorithms()} == set(tools.TOOLS)
    assert not provider.icon().isNull()


@every_algorithm
def test_it_explains_itself(key):
    tool = harness.algorithm(key)
    assert len(tool.shortHelpString()) > 80
    assert Path(tool.svgIconPath()).is_file()
    definitions = tool.parameterDefinitions()
    assert all(one.help() and one.description() for one in definitions)
    assert len(definitions) == len(tools.names(key))
    shown = [d for d in definitions if not d.isDestination() and not d.flags() & compat.ADVANCED]
    assert len(shown) <= 8


@every_algorithm
def test_a_run_without_files_returns_every_value(key):
    results = tools.run(key, INPUT=tools.layer(key=key), VALIDATION="map")
    assert set(results) == {value.name for value in tools.TOOLS[key].returned}
    assert all(
        value is not None
        for name, value in results.items()
        if not name.startswith(("AREA", "TOTAL"))
    )


@every_algorithm
def test_it_writes_every_file_and_nothing_else(key, tmp_path):
    outputs = tools.files(key, tmp_path)
    results = tools.run(
        key,
        SPEED_FIELD="z",
        INPUT=tools.layer(key=key),
        TARGETS=tools.layer(9),
        THRESHOLD=8,
        METHOD="polygonal",
        CELL_SIZE=50,
        **outputs,
    )
    assert {name: results[name] for name in outputs} == outputs
    styles = {str(Path(path).with_suffix(".qml")) for path in outputs.values()}
    styles.add(f"{outputs.get('OUTPUT')}.aux.xml" * (key in ("classkriging", "zones")))  # names
    assert set(map(str, tmp_path.iterdir())) - styles == set(outputs.values())
    report = Path(results["OUTPUT_REPORT"]).read_text(encoding="utf-8")
    assert "data:image/png" in report
    assert f"qgis_process run krigbox:{key} -- " in report
    assert not re.search(r'(src|href)="(?!data:)|<script|>nan<', report)


@every_interpolator
def test_its_outputs_agree_with_each_other(key, tmp_path):
    xy, z = tools.survey(80)
    outputs = tools.files(key, tmp_path)
    del outputs["OUTPUT_REPORT"]
    centres = np.array([[180_525.0, 331_475.0], [180_025.0, 331_975.0], [180_875.0, 331_125.0]])
    results = tools.run(
        key,
        INPUT=harness.features(xy, z=z),
        TRANSFORM="log",
        THRESHOLD=8,
        EXTENT="180000,181000,331000,332000",
        CELL_SIZE=50,
        REALIZATIONS=400,
        TARGETS=harness.features(centres, known=[8.0, None, 7.0]),
        TARGET_FIELD="known",
        **outputs,
    )
    mean, sd, lower, upper, chance = (
        harness.raster(results["OUTPUT" + name]).cells
        for name in ("", "_UNCERTAINTY", "_LOWER", "_UPPER", "_PROBABILITY")
    )
    assert mean.shape == (20, 20)
    assert ((lower < mean) & (mean < upper) & (sd > 0)).all()
    assert (chance[lower > 8] > 0.94).all()
    assert (chance[upper < 8] < 0.06).all()
    cells, sampled = ([10, 0, 17], [10, 0, 17]), 0.2 * (key == "gaussiansimulation")
    for column, raster in {"predicted": mean, "sd": sd, "lower": lower, "upper": upper}.items():
        assert_allclose(results.column("OUTPUT_POINTS", column), raster[cells], 1e-6, sampled)

    folded, on_targets, _ = results.rows("OUTPUT_METRICS")
    assert results.layer("OUTPUT_METRICS").fields().names()[1:] == METRICS.split()
    assert folded["method"].partition(":")[0] == key
    assert (folded["n"], on_targets["n"], on_targets["validation"]) == (80, 2, "targets")
    errors = results.column("OUTPUT_VALIDATION", "error")
    assert_allclose(results.column("OUTPUT_VALIDATION", "observed"), z)
    assert_allclose(errors, results.column("OUTPUT_VALIDATION", "predicted") - z)
    assert results["RMSE"] == folded["rmse"] == pytest.approx(np.sqrt(np.mean(errors**2)))


@every_interpolator
def test_cells_lie_where_their_values_belong(key, tmp_path):
    def surface(xy):
        return 1 + (xy[:, 0] - 180_000) / 100 + 3 * (xy[:, 1] - 331_000) / 100

    xy = tools.survey(200)[0]
    results = tools.run(
        key,
        INPUT=harness.features(xy, z=surface(xy)),
        EXTENT="180200,180790,331410,331800",
        CELL_SIZE=100,
        VALIDATION="none",
        THRESHOLDS=", ".join(map(str, range(12, 36, 2))),
        OUTPUT=tmp_path / "map.tif",
    )
    found = harness.raster(results["OUTPUT"])
    assert found.placement == (180_200, 100, 0, 331_800, 0, -100)
    assert found.cells.shape == (4, 6)
    error = found.cells.ravel() - surface(found.centres)
    # Half a cell off would add 0.5 along x, and 1.5 along y.
    assert abs(error.mean()) < 0.25
    assert error.std() < 0.6
    assert (results["RMSE"], results["CRPS"]) == (None, None)


@every_interpolator
def test_bounds_hold(key, tmp_path):
    outputs = {
        name: tmp_path / f"{name}.tif" for name in ("OUTPUT", "OUTPUT_LOWER", "OUTPUT_UPPER")
    }
    results = tools.run(
        key, INPUT=tools.layer(), MINIMUM=7.5, MAXIMUM=8.5, CELL_SIZE=100, VALIDATION=4, **outputs
    )
    cells = np.array([harness.raster(path).cells for path in outputs.values()])
    assert (cells.min(), cells.max()) == (7.5, 8.5)
    assert "outside the minimum and maximum" in results.warnings


def test_a_choice_takes_its_key_or_its_number():
    by_key, by_number, by_text, plain = (
        tools.run("ordinarykriging", INPUT=tools.layer(), TRANSFORM=one)["RMSE"]
        for one in ("log", 1, "1", None)
    )
    assert by_key == by_number == by_text != plain
    with pytest.raises(harness.RefusedError, match="none, log, sqrt"):
        tools.run("ordinarykriging", INPUT=tools.layer(), TRANSFORM="logarithm")
