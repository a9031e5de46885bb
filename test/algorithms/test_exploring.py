"""Explore, decluster, debias and the self-organizing map."""

import datasets
import harness
import numpy as np
import pytest
import tools
from harness import MEUSE, box, features
from numpy.testing import assert_allclose
from scipy import stats

WALKER = datasets.walker()
TRUTH = datasets.walker("walker_truth.csv.gz")


@pytest.fixture(scope="module")
def walker():
    return features(np.c_[WALKER["X"], WALKER["Y"]], "", V=WALKER["V"], U=WALKER["U"])


def test_statistics_by_scale_and_domain():
    results = harness.run(
        "explore", INPUT=MEUSE, FIELD="zinc", DOMAIN_FIELD="ffreq", OUTPUT_TABLE="memory:"
    )
    rows = {(row["domain"], row["scale"]): row for row in results.rows("OUTPUT_TABLE")}
    samples = datasets.meuse("ffreq", log=False)
    own = np.log(samples.values[samples.covariates[:, 0] == 2])
    assert len(rows) == 8
    assert rows["all", "raw"]["median"] == np.median(samples.values)
    found = [rows["2", "log"][name] for name in ("n", "mean", "sd", "skewness")]
    assert_allclose(found, [len(own), own.mean(), own.std(), stats.skew(own)])


def test_oddities_are_flagged():
    xy, z = tools.survey()
    texts = [f"{value:.4f}" for value in (*z, z[3])]
    texts[10], texts[20] = "<15.0", "16.0"
    results = harness.run(
        "explore", INPUT=features([*xy, xy[3]], z=texts), FIELD="z", OUTPUT_FLAGS="memory:"
    )
    flags = {row["z"]: row["flag"] for row in results.rows("OUTPUT_FLAGS")}
    assert flags == {texts[3]: "duplicate", "<15.0": "limit", "16.0": "outlier"}


def test_the_cell_scan_on_walker_lake(walker):
    results = harness.run(
        "decluster", INPUT=walker, FIELD="V", OUTPUT="memory:", OUTPUT_CURVE="memory:"
    )
    weights = results.column("OUTPUT", "weight")
    assert weights.mean() == pytest.approx(1)
    assert results["DECLUSTERED_MEAN"] == pytest.approx(weights @ WALKER["V"] / 470)
    curve = {row["cell_size"]: row["mean"] for row in results.rows("OUTPUT_CURVE")}
    assert results["DECLUSTERED_MEAN"] == pytest.approx(curve[results["CELL_SIZE_USED"]])
    assert results["CELL_SIZE_USED"] == pytest.approx(20, rel=0.1)  # its first, regular survey
    assert results["DECLUSTERED_MEAN"] == pytest.approx(TRUTH["V"].mean(), rel=0.07)


@pytest.mark.parametrize("method", ["cell", "polygonal"])
def test_weights_debias_the_secondary(walker, method, tmp_path):
    weighted = harness.run(
        "decluster", INPUT=walker, FIELD="V", METHOD=method, OUTPUT=tmp_path / "w.gpkg"
    )
    results = harness.run(
        "debias",
        INPUT=weighted["OUTPUT"],
        FIELD="U",
        PRIMARY_FIELD="V",
        WEIGHT_FIELD="weight",
        OUTPUT="memory:",
    )
    assert results["DEBIASED_MEAN"] == pytest.approx(TRUTH["U"].mean(), rel=0.2)
    assert len(results.rows("OUTPUT")) == 275
    assert "extrapolated" in results.facts + results.warnings


def test_polygons_fill_a_boundary_with_parts_and_holes(walker):
    ring = box(100, 100, 150, 150).partition("(")[2][:-1]
    shapes = [box(0.5, 0.5, 260.5, 200).replace("))", f"), {ring})"), box(0.5, 210, 260.5, 300.5)]
    settings = {"INPUT": walker, "FIELD": "V", "METHOD": "polygonal"}
    results = harness.run(
        "decluster", MASK=features(shapes, "", "Polygon"), OUTPUT_CELLS="memory:", **settings
    )
    cells = results.rows("OUTPUT_CELLS")
    assert sum(cell["geometry"].area() for cell in cells) == pytest.approx(260 * 290 - 2500)
    assert harness.run("decluster", **settings)["DECLUSTERED_MEAN"] == pytest.approx(
        TRUTH["V"].mean(), rel=0.02
    )


@pytest.mark.parametrize("method", ["cell", "polygonal"])
def test_declustering_in_three_dimensions(method):
    """Every hole has three samples near the top, of value 1, and one deep, of value 0."""
    holes = datasets.grid(4).repeat(4, axis=0)
    layer = features(holes, "", z=[1, 1, 1, 0] * 16, depth=[0, 1, 2, 100] * 16)
    results = harness.run(
        "decluster",
        INPUT=layer,
        FIELD="z",
        ELEVATION_FIELD="depth",
        METHOD=method,
        CELL_SIZE=30,
        ORIGINS=1,
    )
    assert results["DECLUSTERED_MEAN"] == pytest.approx(0.5, abs=0.02)


def test_neurons_and_their_samples():
    outputs = dict.fromkeys(("OUTPUT", "OUTPUT_NEURONS", "OUTPUT_TABLE"), "memory:")
    results = harness.run(
        "som", INPUT=MEUSE, FIELD="zinc", FIELDS=["lead"], CHOOSE_SIZE=True, **outputs
    )
    (size,) = [row for row in results.rows("OUTPUT_TABLE") if row["chosen"]]
    neurons, own = results.rows("OUTPUT_NEURONS"), results.column("OUTPUT", "neuron").astype(int)
    assert len(neurons) == size["rows"] * size["columns"]
    assert [n["hits"] for n in neurons] == np.bincount(own - 1, minlength=len(neurons)).tolist()
    prototypes = results.column("OUTPUT_NEURONS", "w_lead")[own - 1]
    assert np.corrcoef(prototypes, results.column("OUTPUT", "lead"))[0, 1] > 0.9
