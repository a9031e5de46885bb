"""Coordinate reference systems, masks and grids."""

import harness
import numpy as np
import pytest
import tools
from harness import box, features, raster, reproject
from numpy.testing import assert_allclose

XY, Z = tools.survey()
LOCAL = XY - XY.mean(axis=0)
MODEL = "0.05 nugget + 1 exponential({})"


def krige(**parameters):
    return tools.run("ordinarykriging", **{"VARIOGRAM": MODEL.format(250), **parameters})


def at_targets(samples, targets, **parameters):
    results = krige(INPUT=samples, TARGETS=targets, OUTPUT_POINTS="memory:", **parameters)
    return results.column("OUTPUT_POINTS", "predicted")


def plane(longitude, latitude):
    return f"+proj=aeqd +lon_0={longitude} +lat_0={latitude} +datum=WGS84"


@pytest.mark.parametrize("centre", [(5, 52), (180, -17), (40, 89.999), (-60, -90)])
def test_degrees_give_the_map_of_metres(centre, tmp_path):
    degrees = reproject(LOCAL, plane(*centre), "EPSG:4326")
    results = krige(
        INPUT=features(degrees, "EPSG:4326", z=Z), OUTPUT=tmp_path / "map.tif", CELL_SIZE=None
    )
    found = raster(results["OUTPUT"])
    rows = np.flatnonzero(np.isfinite(found.cells.ravel()))[::97]
    metres = reproject(found.centres[rows], "EPSG:4326", plane(*centre))
    expected = at_targets(features(LOCAL, "", z=Z), features(metres, ""))
    assert expected.std() > 0.1
    assert_allclose(found.cells.ravel()[rows], expected, atol=2e-3)
    if abs(centre[1]) < 80:
        assert np.ptp(found.centres[:, 0]) < 0.1


def test_the_mapped_azimuth_is_from_true_north(tmp_path):
    """Stripes run along the plane's north, which near a pole is far from the meridians."""
    xy = np.random.default_rng(0).uniform(-1e6, 1e6, (150, 2))
    z = np.sin(xy[:, 0] / 2e5) + np.random.default_rng(1).normal(0, 0.05, 150)
    layer = features(reproject(xy, plane(20, 70), "EPSG:4326"), "EPSG:4326", z=z)
    given = {"OUTPUT_PARAMETERS": tmp_path / "p.tif", "CELL_SIZE": 3, "CLIP_TO_SAMPLES": True}
    results = harness.run("localkriging", INPUT=layer, FIELD="z", VALIDATION="none", **given)
    found = raster(results["OUTPUT_PARAMETERS"])
    azimuths = found.bands[3].ravel()
    here, azimuths = found.centres[np.isfinite(azimuths)], azimuths[np.isfinite(azimuths)]
    ahead = np.add(reproject(here, "EPSG:4326", plane(20, 70)), [0, 100])
    east, north = (reproject(ahead, plane(20, 70), "EPSG:4326") - here).T
    expected = np.degrees(np.arctan2(east * np.cos(np.radians(here[:, 1])), north))
    assert np.ptp(expected) > 50
    assert_allclose((azimuths - expected + 90) % 180, 90, atol=5)


@tools.every_interpolator
def test_feet_and_no_crs_give_the_map_of_metres(key, tmp_path):
    def mapped(scale, crs, origin):
        edges = np.array([[-400, -400], [400, 400]]) * scale + origin
        return tools.fingerprint(
            key,
            tmp_path,
            INPUT=features(LOCAL * scale + origin, crs, z=Z),
            EXTENT=",".join(map(str, edges.T.ravel())),
            CELL_SIZE=100 * scale,
        )

    metres = mapped(1, "EPSG:28992", XY[0])[0]
    assert_allclose(mapped(1 / 0.3048, "EPSG:2263", [1e6, 2e5])[0], metres, rtol=1e-3)
    bare, results = mapped(1, "", [0, 0])
    assert_allclose(bare, metres, rtol=1e-3)
    assert "no CRS" in results.warnings


@tools.every_tool
def test_degrees_across_the_antimeridian(key, tmp_path):
    def found(longitude):
        layer = features(reproject(LOCAL, plane(longitude, -17), "EPSG:4326"), "EPSG:4326", z=Z)
        size = 0.001 if key in (*tools.INTERPOLATORS, "interpolatefields") else 100
        across = harness.box(longitude - 0.002, -17.002, longitude + 0.002, -16.998)
        given = {"CELL_SIZE": size, "AREAS": features([across], "EPSG:4326", "Polygon")}
        return tools.fingerprint(key, tmp_path / str(longitude), INPUT=layer, **given)[0]

    assert_allclose(found(180), found(20), rtol=1e-3)


def test_a_global_survey_uses_chords(tmp_path):
    rng = np.random.default_rng(0)
    degrees = np.c_[rng.uniform(-180, 180, 300), np.degrees(np.arcsin(rng.uniform(-1, 1, 300)))]

    def surface(places):
        return np.cos(np.radians(places[:, 0] - 30)) * np.cos(np.radians(places[:, 1]))

    layer = features(degrees, "EPSG:4326", z=surface(degrees))
    results = harness.run(
        "ordinarykriging",
        INPUT=layer,
        FIELD="z",
        CELL_SIZE=10,
        **tools.files("ordinarykriging", tmp_path, True),
    )
    found = raster(results["OUTPUT"])
    assert found.cells.shape == (18, 36)
    assert_allclose(found.cells.ravel(), surface(found.centres), atol=0.03)
    assert "chords" in results.facts


def test_targets_in_another_crs():
    places = XY[:9] + 13
    moved = features(reproject(places, "EPSG:28992", "EPSG:32631"), "EPSG:32631")
    assert_allclose(
        at_targets(tools.layer(), moved), at_targets(tools.layer(), features(places)), atol=1e-3
    )


def test_a_template_gives_its_grid_and_crs(tmp_path):
    left, top = reproject([[180_000, 332_000]], "EPSG:28992", "EPSG:32631")[0].round()
    template = harness.write_raster(
        tmp_path / "t.tif", np.ones((9, 14)), left, top, 70, "EPSG:32631"
    )
    found = raster(
        krige(INPUT=tools.layer(), TEMPLATE=template, OUTPUT=tmp_path / "m.tif")["OUTPUT"]
    )
    assert (found.placement, found.cells.shape) == (raster(template).placement, (9, 14))
    assert "UTM zone 31N" in found.wkt
    expected = at_targets(tools.layer(), features(found.centres, "EPSG:32631"))
    assert_allclose(found.cells.ravel(), expected, rtol=1e-6)


def test_an_extent_in_another_crs(tmp_path):
    (west, south), (east, north) = reproject(
        [[180_200, 331_200], [180_700, 331_600]], "EPSG:28992", "EPSG:4326"
    )
    extent = f"{west},{east},{south},{north} [EPSG:4326]"
    found = raster(
        krige(INPUT=tools.layer(), EXTENT=extent, CELL_SIZE=10, OUTPUT=tmp_path / "m.tif")["OUTPUT"]
    )
    assert_allclose(found.centres[[0, -1]], [[180_200, 331_600], [180_700, 331_200]], atol=20)


@pytest.mark.parametrize("crs", ["EPSG:28992", "EPSG:4326"])
def test_masks_with_parts_holes_overlaps_and_invalid_rings(crs, tmp_path):
    def ring(*corners):
        points = reproject(np.add([*corners, corners[0]], [180_000, 331_000]), "EPSG:28992", crs)
        return "(" + ", ".join(f"{x:.12f} {y:.12f}" for x, y in points) + ")"

    def square(left, bottom, side):
        return ring(
            (left, bottom),
            (left + side, bottom),
            (left + side, bottom + side),
            (left, bottom + side),
        )

    bow_tie = ring((600, 0), (1000, 200), (1000, 0), (600, 200))
    shapes = [
        f"MultiPolygon (({square(0, 0, 400)}, {square(100, 100, 200)}), ({square(800, 800, 200)}))",
        f"MultiPolygon (({square(300, 300, 200)}))",
        f"MultiPolygon (({bow_tie}))",
        None,
    ]
    grid = {"INPUT": tools.layer(), "EXTENT": "180000,181000,331000,332000", "CELL_SIZE": 20}
    whole = raster(krige(OUTPUT=tmp_path / "whole.tif", **grid)["OUTPUT"])
    mask = features(shapes, crs, "MultiPolygon")
    masked = raster(krige(OUTPUT=tmp_path / "masked.tif", MASK=mask, **grid)["OUTPUT"])
    x, y = (whole.centres - [180_000, 331_000]).T

    def within(left, bottom, side):
        return (x > left) & (x < left + side) & (y > bottom) & (y < bottom + side)

    inside = (
        (within(0, 0, 400) & ~within(100, 100, 200)) | within(800, 800, 200) | within(300, 300, 200)
    )
    inside |= (x > 600) & (np.abs(y - 100) < np.abs(x - 800) / 2)
    assert_allclose(masked.cells.ravel(), np.where(inside, whole.cells.ravel(), np.nan), rtol=1e-6)


def test_the_mask_gives_the_extent(tmp_path):
    mask = features([box(180_105, 331_200, 180_400, 331_555)], kind="Polygon")
    found = raster(
        krige(INPUT=tools.layer(), MASK=mask, CELL_SIZE=50, OUTPUT=tmp_path / "m.tif")["OUTPUT"]
    )
    assert (found.placement, found.cells.shape) == ((180_105, 50, 0, 331_555, 0, -50), (8, 6))


def test_clipping_to_the_samples(tmp_path):
    triangle = features([(0, 0), (1000, 0), (0, 990), (200, 200)], "", z=[1, 2, 3, 4])
    found = raster(
        krige(INPUT=triangle, CLIP_TO_SAMPLES=True, CELL_SIZE=50, OUTPUT=tmp_path / "m.tif")[
            "OUTPUT"
        ]
    )
    x, y = found.centres.T
    assert np.array_equal(
        np.isfinite(found.cells.ravel()), (x > 0) & (y > 0) & (x / 1000 + y / 990 < 1)
    )


def test_tiles_leave_no_trace(tmp_path, monkeypatch):
    xy = np.random.default_rng(0).uniform(0, 1000, (1500, 2)) + XY[0]
    settings = {
        "INPUT": features(xy, z=np.sin(xy / 90).sum(axis=1)),
        "CELL_SIZE": 10,
        "VALIDATION": "none",
    }
    whole = raster(krige(OUTPUT=tmp_path / "a.tif", **settings)["OUTPUT"])
    monkeypatch.setattr("krigbox.algorithms.reading.grid.TILE", 37)
    assert_allclose(
        raster(krige(OUTPUT=tmp_path / "b.tif", **settings)["OUTPUT"]).cells, whole.cells, atol=1e-6
    )
