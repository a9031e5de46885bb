"""Comparing methods, choosing one automatically, and where to sample next."""

import harness
import numpy as np
import pytest
import tools
from harness import AREA, MEUSE, RIVER, box, features, raster
from numpy.testing import assert_allclose
from qgis.core import QgsVectorLayer

from krigbox.algorithms.pipeline.catalogue import CATALOGUE

ZINC = {"INPUT": MEUSE, "FIELD": "zinc", "FOLDS": 3}


def test_a_row_is_what_the_method_scores_alone_and_a_failure_is_a_note():
    methods = ["idw", "regressionkriging:tree", "ordinarykriging", "featurefreekriging:linear"]
    results = harness.run("comparemethods", METHODS=methods, OUTPUT_METRICS="memory:", **ZINC)
    rows = results.rows("OUTPUT_METRICS")
    *ranked, failed = rows[:4]
    assert [row["rank"] for row in rows] == [1, 2, 3, None, 1, 2, 3]
    assert results["BEST_METHOD"] == rows[4]["method"]
    for row in ranked:
        alone = harness.run(row["method"].partition(":")[0], VALIDATION="kfold", **ZINC)
        assert (row["rmse"], row["refit"]) == (pytest.approx(alone["RMSE"]), 1)
        assert row["difference"] == pytest.approx(row["rmse"] - ranked[0]["rmse"])
        assert row["seconds"] > 0
    assert (failed["method"], failed["rmse"]) == ("regressionkriging:tree", None)
    assert "needs covariates" in failed["note"]


def test_by_default_every_method_that_the_inputs_allow_is_run():
    xy, z = tools.survey(40)
    layer = features(xy, z=z, hint=z + np.random.default_rng(0).normal(0, 0.05, 40))
    results = harness.run(
        "comparemethods",
        INPUT=layer,
        FIELD="z",
        COVARIATE_FIELDS=["hint"],
        FOLDS=2,
        OUTPUT_METRICS="memory:",
    )
    rows = {row["method"]: row for row in results.rows("OUTPUT_METRICS")}
    assert set(rows) == set(CATALOGUE)
    assert all(row["n"] == 40 for row in rows.values())
    assert rows["autointerpolate"]["rmse"] < 0.3 * rows["ordinarykriging"]["rmse"]
    assert not rows["idw"]["tied"]


def test_difference_maps(tmp_path):
    tools.run(
        "comparemethods",
        INPUT=tools.layer(),
        REFERENCE="idw",
        CELL_SIZE=100,
        OUTPUT_FOLDER=tmp_path,
    )
    maps = {path.stem: raster(path).cells for path in tmp_path.glob("*.tif")}
    assert len(maps) == 3
    assert_allclose(
        maps["ordinarykriging_minus_idw"], maps["ordinarykriging"] - maps["idw"], atol=1e-5
    )


def test_the_automatic_choice_is_explained_and_validated_on_outer_folds(tmp_path):
    results = harness.run(
        "autointerpolate",
        COVARIATES=[RIVER],
        OUTPUT_METRICS="memory:",
        OUTPUT_REPORT=tmp_path / "r.html",
        **ZINC,
    )
    row, _ = results.rows("OUTPUT_METRICS")
    assert (row["validation"], row["refit"]) == ("kfold", 1)
    assert row["crps"] < harness.run("ordinarykriging", VALIDATION="kfold", **ZINC)["CRPS"]
    assert "What was chosen, and why" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_new_samples_lie_in_the_mask_and_gain_less_and_less():
    results = harness.run(
        "nextsamples", INPUT=MEUSE, FIELD="zinc", MASK=AREA, COUNT=6, OUTPUT="memory:"
    )
    outline = QgsVectorLayer(AREA)
    area = next(outline.getFeatures()).geometry()
    rows = results.rows("OUTPUT")
    assert [row["rank"] for row in rows] == [1, 2, 3, 4, 5, 6]
    assert all(area.contains(row["geometry"]) for row in rows)
    assert rows[0]["gain"] > rows[-1]["gain"] > 0


def test_the_aim_decides_among_candidates():
    xy = np.array([(x, y) for x in (0, 10, 20, 30, 40, 50, 100) for y in range(0, 50, 10)])
    settings = {
        "INPUT": features(xy, "", z=xy[:, 0] / 10),
        "FIELD": "z",
        "VARIOGRAM": "1 spherical(60)",
        "MASK": features([box(0, 0, 100, 40)], "", "Polygon"),
        "CANDIDATES": features([(15, 15), (75, 20), (300, 0)], "", name=["edge", "gap", "outside"]),
        "COUNT": 2,
        "OUTPUT": "memory:",
    }
    for threshold, order in ((None, ["gap", "edge"]), (1.5, ["edge", "gap"])):
        results = harness.run("nextsamples", THRESHOLD=threshold, **settings)
        assert [row["name"] for row in results.rows("OUTPUT")] == order
