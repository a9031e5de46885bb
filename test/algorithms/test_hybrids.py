"""What the hybrids add to the shared outputs."""

import datasets
import harness
import numpy as np
import pytest
import tools
from harness import MEUSE, RIVER, box, features, raster
from numpy.testing import assert_allclose

ZINC = {"INPUT": MEUSE, "FIELD": "zinc", "TRANSFORM": "log"}


def test_idw_is_the_textbook_formula(tmp_path):
    xy, z = tools.survey()
    found = raster(
        tools.run("idw", INPUT=tools.layer(), POWER=2, CELL_SIZE=100, OUTPUT=tmp_path / "m.tif")[
            "OUTPUT"
        ]
    )
    weights = 1 / ((found.centres[:, None] - xy) ** 2).sum(axis=2)
    assert_allclose(found.cells.ravel(), weights @ z / weights.sum(axis=1), rtol=1e-6)


def test_svr_kriging_is_exact_at_the_samples():
    results = tools.run(
        "svrkriging",
        INPUT=tools.layer(),
        TARGETS=tools.layer(),
        VALIDATION="none",
        OUTPUT_POINTS="memory:",
    )
    assert_allclose(results.column("OUTPUT_POINTS", "predicted"), tools.survey()[1])


@pytest.mark.parametrize("regressor", ["linear", "tree", "forest", "svm"])
def test_a_telling_covariate_is_found(regressor, tmp_path):
    results = harness.run(
        "regressionkriging",
        REGRESSOR=regressor,
        KRIGE_RESIDUALS=False,
        COVARIATES=[RIVER],
        COVARIATE_FIELDS=["landuse"],
        FOLDS=3,
        OUTPUT_METRICS="memory:",
        OUTPUT_REPORT=tmp_path / "r.html",
        **ZINC,
    )
    assert results["R2"] > 0.4
    assert results.rows("OUTPUT_METRICS")[0]["method"] == f"regressionkriging:{regressor}-only"
    report = (tmp_path / "r.html").read_text(encoding="utf-8").partition("<h2>Importance")[2]
    assert report.index("meuse_river_distance") < report.index("landuse")


def test_domains_keep_their_own_level_and_a_thin_one_is_pooled(tmp_path):
    xy = datasets.field("1 nugget", 200).coordinates
    layer = features(xy, "", z=np.where(xy[:, 0] < 50, 1, 9) + np.sin(xy[:, 1] / 9) / 10)
    shapes = [box(0, 0, 50, 100), box(50, 0, 100, 100), box(90, 90, 100, 100)]
    zones = features(shapes, "", "Polygon", rock=["sand", "clay", "dyke"])
    results = tools.run(
        "stratifiedkriging",
        INPUT=layer,
        DOMAINS=zones,
        DOMAIN_FIELD="rock",
        MASK=zones,
        CELL_SIZE=2,
        OUTPUT=tmp_path / "m.tif",
    )
    found = raster(results["OUTPUT"])
    assert_allclose(found.cells[5:].ravel(), np.where(found.centres[250:, 0] < 50, 1, 9), atol=0.15)
    assert "pooled model of all samples: dyke" in results.warnings


def test_ellipses_follow_the_clusters():
    rng = np.random.default_rng(0)
    xy = np.r_[rng.normal(0, [30, 5], (300, 2)), rng.normal(200, [4, 20], (100, 2))]
    layer = features(xy, "", z=rng.normal(np.repeat([0, 5], [300, 100])))
    results = tools.run(
        "clusterweighted", INPUT=layer, COMPONENTS=2, VALIDATION="none", OUTPUT_ELLIPSES="memory:"
    )
    wide = max(results.rows("OUTPUT_ELLIPSES"), key=lambda row: row["share"])
    assert_allclose(
        [wide[n] for n in ("share", "major", "minor", "azimuth")], [0.75, 60, 10, 90], rtol=0.1
    )
    assert wide["geometry"].area() == pytest.approx(np.pi * wide["major"] * wide["minor"], rel=0.01)


def test_tuned_features_show_their_sensitivity(tmp_path):
    tools.run(
        "featurefreekriging",
        INPUT=tools.layer(),
        FEATURE_NEIGHBOURS=0,
        QUANTILE_STEP=0,
        VALIDATION="none",
        OUTPUT_REPORT=tmp_path / "r.html",
    )
    tuning = (tmp_path / "r.html").read_text(encoding="utf-8").partition("<h2>Tuning")[2]
    assert "<td>Neighbours</td>" in tuning
    assert "<td>Quantile step (%)</td>" in tuning
