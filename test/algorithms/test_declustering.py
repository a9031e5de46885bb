"""Declustering leaves a fair survey alone, and works by domain and in three dimensions."""

import datasets
import harness
import numpy as np
import pytest
import tools
from harness import RefusedError, features

from krigbox.engine import GaussianSimulation, Samples, SimpleKriging
from krigbox.engine.kriging import FittedKriging

ORIGIN = np.array([180_000, 331_000])


def plume(xy):
    return 10 + 300 * np.exp(-((xy - 50) ** 2).sum(axis=1) / 200)


def fair_survey(name):
    if name == "rows":
        return datasets.grid(30).reshape(30, 30, 2)[::4].reshape(-1, 2)
    if name == "grid":
        return datasets.grid(14)
    return np.random.default_rng(name).uniform(0, 100, (40 * name, 2))


@pytest.mark.parametrize("name", ["grid", "rows", 1, 2, 3, 5, 20])
def test_a_fair_survey_keeps_its_mean(name):
    samples = Samples(xy := fair_survey(name), plume(xy))
    found = harness.run("decluster", INPUT=features(xy + ORIGIN, z=samples.values), FIELD="z")
    assert "regular or random" in found.facts
    assert not found.warnings
    simulated = GaussianSimulation("1 spherical(30)").fit(samples).samples
    means = (
        found["DECLUSTERED_MEAN"],
        simulated.shares @ simulated.values,
        SimpleKriging("1 spherical(30)").fit(samples).part(FittedKriging).level,
    )
    assert means == pytest.approx([samples.values.mean()] * 3, rel=0.01)


@pytest.mark.parametrize("extra", [6, 20, 150])
def test_infill_at_a_hot_spot_is_corrected(extra):
    grid = datasets.grid(12)
    xy = np.vstack([grid, np.random.default_rng(0).normal(50, 7, (extra, 2))])
    found = harness.run("decluster", INPUT=features(xy, "", z=plume(xy)), FIELD="z")
    assert found["DECLUSTERED_MEAN"] == pytest.approx(plume(grid).mean(), rel=0.1)


def test_the_range_of_sizes_is_the_users():
    walker = datasets.walker_samples()
    settings = {"INPUT": features(walker.coordinates, "", z=walker.values), "FIELD": "z"}
    found = harness.run(
        "decluster", MINIMUM_SIZE=40, MAXIMUM_SIZE=90, OUTPUT_CURVE="memory:", **settings
    )
    sizes = found.column("OUTPUT_CURVE", "cell_size")
    assert (sizes.min(), sizes.max(), found["CELL_SIZE_USED"]) == pytest.approx((40, 90, 40))
    with pytest.raises(RefusedError, match="Swap them"):
        harness.run("decluster", MINIMUM_SIZE=90, MAXIMUM_SIZE=40, **settings)


def test_each_domain_is_declustered_alone(tmp_path):
    walker = datasets.walker_samples()
    rock = np.where(walker.coordinates[:, 0] < 120, "west", "east")
    rock[0] = "lone"
    found = harness.run(
        "decluster",
        INPUT=features(walker.coordinates, "", z=walker.values, rock=rock.tolist()),
        FIELD="z",
        DOMAIN_FIELD="rock",
        OUTPUT_REPORT=tmp_path / "report.html",
        **dict.fromkeys(("OUTPUT", "OUTPUT_TABLE", "OUTPUT_CURVE"), "memory:"),
    )
    means = {r["domain"]: r["mean"] for r in found.rows("OUTPUT_TABLE") if r["scale"] != "raw"}
    for name in ("west", "east"):
        own = walker.take(rock == name)
        alone = harness.run(
            "decluster", INPUT=features(own.coordinates, "", z=own.values), FIELD="z"
        )
        assert means[name] == pytest.approx(alone["DECLUSTERED_MEAN"])
    assert means["all"] == pytest.approx(278, rel=0.08)
    assert found.column("OUTPUT", "weight").mean() == pytest.approx(1)
    assert {row["domain"] for row in found.rows("OUTPUT_CURVE")} == set(means)


@pytest.mark.parametrize("method", ["cell", "polygonal"])
def test_z_is_the_elevation_in_holes_but_not_on_a_surface(method):
    def mean(xy, heights, values):
        points = [f"Point Z ({x} {y} {z})" for (x, y), z in zip(xy, heights)]
        layer = features(points, "", "PointZ", z=values)
        found = harness.run("decluster", INPUT=layer, FIELD="z", METHOD=method, CELL_SIZE=30)
        return found["DECLUSTERED_MEAN"], "their Z" in found.facts

    holes = datasets.grid(4).repeat(4, axis=0)
    assert mean(holes, [0, 1, 2, 100] * 16, [1, 1, 1, 0] * 16) == (
        pytest.approx(0.5, abs=0.03),
        True,
    )
    hills = datasets.grid(8)
    assert mean(hills, plume(hills), plume(hills)) == mean(hills, np.zeros(64), plume(hills))


def test_holes_that_are_sampled_densely_near_the_top():
    depths = np.r_[np.arange(0.5, 10), np.arange(15, 100, 10)]
    xy, z = np.repeat(tools.survey(25)[0], 19, axis=0), np.tile(depths, 25)
    layer = harness.features(xy, z=np.where(z < 10, 10.0, 1.0), depth=z)
    assert tools.run("decluster", INPUT=layer, ELEVATION_FIELD="depth")[
        "DECLUSTERED_MEAN"
    ] == pytest.approx(1.9, abs=0.7)


def test_an_unused_boundary_is_named_once():
    results = harness.run("decluster", INPUT=harness.MEUSE, FIELD="zinc", MASK=harness.AREA)
    assert results.warnings == "METHOD is cell, so these are not used: MASK."
