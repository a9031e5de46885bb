"""Barriers as layers, in every tool that takes them."""

import harness
import numpy as np
import pytest
import tools
from harness import RefusedError, box, features, raster
from numpy.testing import assert_allclose

XY, Z = tools.survey(120)
STEP = Z / 4 + 10 * (XY[:, 0] > 180_505)
LINE = "LineString (180505 320000, 180505 340000)"
GRID = {"EXTENT": "180000,181000,331000,332000", "CELL_SIZE": 50}
TAKERS = [key for key in tools.TOOLS if "BARRIERS" in tools.names(key)]


def mapped(folder, key="ordinarykriging", **given):
    given = {"INPUT": features(XY, z=STEP), "OUTPUT": folder / "z.tif", **GRID, **given}
    results = tools.run(key, **given)
    return raster(results["OUTPUT"]).cells, results


@pytest.mark.parametrize("key", TAKERS)
def test_a_line_thinner_than_a_cell_blocks(key, tmp_path):
    given = {"BARRIERS": features([LINE], kind="LineString"), "OUTPUT_REPORT": tmp_path / "r.html"}
    cells, results = mapped(tmp_path, key, **given)
    assert_allclose(cells[:, [9, 10]].mean(axis=0), [2, 12], atol=0.7)
    assert results["RMSE"] < 1.3
    assert "2 separate parts" in results.facts


def test_a_line_in_another_crs_and_cell_averages(tmp_path):
    ends = harness.reproject([[180_505, 330_000], [180_505, 333_000]], "EPSG:28992", "EPSG:4289")
    line = features(["LineString ({} {}, {} {})".format(*ends.ravel())], "EPSG:4289", "LineString")
    cells = mapped(tmp_path, BARRIERS=line, BLOCK=True)[0]
    assert_allclose(cells[:, [9, 10]].mean(axis=0), [2, 12], atol=0.3)


def test_a_sample_just_across_the_line_is_named_and_left_out(tmp_path):
    layer = features([*XY, (180_505.1, 331_300), (180_504.9, 331_700)], z=[*STEP, 2, 2])
    cells, results = mapped(tmp_path, INPUT=layer, BARRIERS=features([LINE], kind="LineString"))
    assert "1 sample(s) lie on a barrier" in results.warnings
    assert "feature 121" in results.warnings
    assert cells[:, 10].min() > 11


def test_a_shore_an_island_and_a_pond_are_told(tmp_path):
    lakes = [box(180_000, 331_000, 180_250, 332_000), box(180_250, 331_000, 180_500, 332_000)]
    lakes += [box(180_510, 331_000, 181_000, 331_800), box(180_900, 332_100, 181_000, 332_200)]
    island = features([box(180_100, 331_100, 180_200, 331_200)], kind="Polygon")
    given = {"MASK": features(lakes, kind="Polygon"), "MASK_IS_BARRIER": True, "BARRIERS": island}
    cells, results = mapped(tmp_path, EXTENT="180000,181000,331000,332200", **given)
    assert np.isnan(cells[20:22, 2:4]).all()
    assert_allclose(cells[10:, [9, 10]].mean(axis=0), [2, 12], atol=0.4)
    assert 2.5 < cells[0, -1] < 11.5
    assert "2 separate parts" in results.facts  # the border between two polygons is no barrier
    for told in ("just beyond a shore", "are left out", "from every sample, in 1 part"):
        assert told in results.warnings


def test_a_mask_with_nothing_in_the_way_changes_nothing(tmp_path):
    given = {
        "INPUT": features(XY, z=Z),
        "MASK": features([box(179_990, 330_990, 181_010, 332_010)], kind="Polygon"),
    }
    cells, results = mapped(tmp_path, MASK_IS_BARRIER=True, **given)
    plain, without = mapped(tmp_path, **given)
    assert_allclose(cells, plain, rtol=1e-6)
    assert results.warnings == without.warnings


def test_barriers_that_cannot_be_meant(tmp_path):
    with pytest.raises(RefusedError, match="Give a mask"):
        mapped(tmp_path, MASK_IS_BARRIER=True)
    with pytest.raises(RefusedError, match="give it as MASK with MASK_IS_BARRIER"):
        mapped(
            tmp_path, BARRIERS=features([box(179_900, 330_900, 181_100, 332_100)], kind="Polygon")
        )
    with pytest.raises(RefusedError, match="no lines or polygons"):
        mapped(tmp_path, BARRIERS=tools.layer())
    far = features(["LineString (5 51, 6 52)"], kind="LineString")
    assert "Check the CRS" in mapped(tmp_path, BARRIERS=far)[1].warnings
