"""Boreholes and monitoring networks, as users have them."""

from datetime import date, datetime, timedelta

import harness
import numpy as np
import pytest
import tools
from harness import RefusedError, features, raster
from numpy.testing import assert_allclose
from osgeo import gdal
from qgis import core
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from krigbox.algorithms.reading.times import read_times
from krigbox.engine import KrigboxError

PLACES, LEVEL = tools.survey(25)
XY, STEP = np.repeat(PLACES, 6, axis=0), np.tile(np.arange(6.0), 25)
Z = np.repeat(LEVEL, 6) + STEP + np.random.default_rng(0).normal(0, 0.1, 150)
DATES = [str(date(2005, 1, 1) + timedelta(days=7 * step)) for step in STEP]
GRID = {"EXTENT": "180000,181000,331000,332000", "CELL_SIZE": 100}
CENTRE = [(180_050, 331_950)]


def band_names(path):
    dataset = gdal.Open(str(path))
    return [dataset.GetRasterBand(n + 1).GetDescription() for n in range(dataset.RasterCount)]


def test_profiles_with_horizons(tmp_path):
    layer = features(XY, z=Z, top=20 * STEP, bottom=20 * STEP + 20)
    outputs = tools.files("kriging3d", tmp_path)
    results = harness.run(
        "kriging3d",
        INPUT=layer,
        FIELD="z",
        ELEVATION_FIELD="top",
        BOTTOM_FIELD="bottom",
        LEVELS="10; 40-60; 110",
        TARGETS=features(CENTRE * 3, top=[10, 40, None], bottom=[None, 60, None]),
        THRESHOLD=10,
        **GRID,
        **outputs,
    )
    assert band_names(outputs["OUTPUT"]) == ["depth 10", "depth 40 to 60", "depth 110"]
    bands = raster(outputs["OUTPUT"]).bands
    assert_allclose(np.diff(bands.mean(axis=(1, 2))), [2, 3], atol=0.15)
    assert_allclose(results.column("OUTPUT_POINTS", "predicted"), [*bands[:2, 0, 0], np.nan], 1e-6)
    assert results["RMSE"] > 0.4  # a neighbour in the same hole would give 0.1
    assert (np.ptp(results.column("OUTPUT_VALIDATION", "fold").reshape(25, 6), axis=1) == 0).all()
    assert "lie deeper" in results.facts
    styled = core.QgsRasterLayer(outputs["OUTPUT"])
    assert (
        styled.renderer().classificationMin()
        <= bands.min()
        < bands.max()
        <= styled.renderer().classificationMax()
    )


def test_units_z_and_row_order_do_not_matter():
    def predicted(xy, crs, field, scale, rows=slice(None)):
        shapes = [f"PointZ ({x} {y} {-scale * s})" for (x, y), s in zip(xy, STEP)]
        layer = features(np.array(shapes)[rows], crs, "PointZ", z=Z[rows], h=-scale * STEP[rows])
        between = [f"PointZ ({x} {y} {-2.5 * scale})" for x, y in (xy[:30:6] + xy[30:60:6]) / 2]
        targets = features(between, crs, "PointZ", h=[-2.5 * scale] * 5)
        given = {"TARGETS": targets, "OUTPUT_POINTS": "memory:", "VALIDATION": "none"}
        results = harness.run("kriging3d", INPUT=layer, FIELD="z", ELEVATION_FIELD=field, **given)
        assert "lie higher" in results.facts
        return results.column("OUTPUT_POINTS", "predicted")

    metres = predicted(XY, "EPSG:28992", "", 1)
    assert_allclose(predicted(XY, "EPSG:28992", "h", 100, slice(None, None, -1)), metres, atol=0.01)
    degrees = harness.reproject(XY, "EPSG:28992", "EPSG:4326")
    assert_allclose(predicted(degrees, "EPSG:4326", "h", 1), metres, atol=0.02)


def test_slanted_holes_leave_whole():
    layer = features(
        XY + 5 * STEP[:, None], z=Z, depth=STEP, hole=[f"B{row // 6}" for row in range(150)]
    )
    given = {
        "INPUT": layer,
        "FIELD": "z",
        "ELEVATION_FIELD": "depth",
        "OUTPUT_VALIDATION": "memory:",
    }
    results = harness.run("kriging3d", HOLE_FIELD="hole", **given)
    assert len(set(results.column("OUTPUT_VALIDATION", "fold"))) == 25


@pytest.mark.parametrize("wobble", [0.01, 2.0])
def test_stations_stay_whole_when_their_coordinates_wobble(wobble):
    xy, days = np.repeat(PLACES, 15, axis=0), np.tile(np.arange(15), 25)
    rng = np.random.default_rng(0)
    layer = features(
        xy + rng.normal(0, wobble, xy.shape),
        z=np.repeat(LEVEL, 15) + rng.normal(0, 0.1, 375),
        day=days,
    )
    results = harness.run(
        "spacetimekriging", INPUT=layer, FIELD="z", TIME_FIELD="day", OUTPUT_VALIDATION="memory:"
    )
    assert 22 <= len(set(results.column("OUTPUT_VALIDATION", "fold"))) <= 25


def test_a_network_with_dates(tmp_path):
    outputs = tools.files("spacetimekriging", tmp_path)
    given = {
        "INPUT": features(XY, z=Z, day=DATES),
        "FIELD": "z",
        "TIME_FIELD": "day",
        "THRESHOLD": 10,
        **GRID,
    }
    given["TARGETS"] = features([*CENTRE, XY[0] + 1e-6], day=["2005-01-15", "2005-01-08"])
    results = harness.run("spacetimekriging", TIMES="2005-01-15, 2005-02-05", **given, **outputs)
    assert band_names(outputs["OUTPUT"]) == ["2005-01-15", "2005-02-05"]
    bands, rows = raster(outputs["OUTPUT"]).bands, results.rows("OUTPUT_METRICS")
    assert np.diff(bands.mean(axis=(1, 2))) == pytest.approx(3, abs=0.1)
    assert_allclose(results.column("OUTPUT_POINTS", "predicted"), [bands[0, 0, 0], Z[1]], 1e-6)
    assert [row["validation"] for row in rows] == ["loo", "map", "dates"]
    assert rows[2]["rmse"] < 0.15 < 0.4 < rows[0]["rmse"]
    if core.Qgis.QGIS_VERSION_INT >= 33800:
        styled = core.QgsRasterLayer(outputs["OUTPUT"])
        assert styled.temporalProperties().fixedRangePerBand()[2].begin().date() == QDate(
            2005, 2, 5
        )
    given["VARIOGRAM"] = results["FITTED_VARIOGRAM"]
    harness.run("spacetimekriging", TIMES="all", OUTPUT=outputs["OUTPUT"], **given)
    assert_allclose(raster(outputs["OUTPUT"]).bands[[2, 5]], bands, rtol=1e-6)


@pytest.mark.parametrize(
    ("item", "moment"),
    [
        (QDate(2005, 1, 31), datetime(2005, 1, 31)),
        (QDateTime(QDate(2005, 1, 31), QTime(14, 30)), datetime(2005, 1, 31, 14, 30)),
        (
            QDateTime.fromString("2005-01-31T14:30:00+02:00", Qt.DateFormat.ISODate),
            datetime(2005, 1, 31, 12, 30),
        ),
        ("2005-01-31T14:30:15-03:30", datetime(2005, 1, 31, 18, 0, 15)),
        ("2005/1/31", datetime(2005, 1, 31)),
        ("31.01.2005", datetime(2005, 1, 31)),
        ("1/31/2005 2:30 PM", datetime(2005, 1, 31, 14, 30)),
        ("3 Feb 2005", datetime(2005, 2, 3)),
        ("February 3, 2005", datetime(2005, 2, 3)),
        (20050131, datetime(2005, 1, 31)),
        ("31-Jan-05", datetime(2005, 1, 31)),
        ("Mar 2005", datetime(2005, 3, 1)),
        (200503, datetime(2005, 3, 1)),
        ("2005-03", datetime(2005, 3, 1)),
        (2005.0, datetime(2005, 1, 1)),
    ],
)
def test_times_as_users_have_them(item, moment):
    times, clock = read_times([item, None, "n/a"], "when")
    assert clock.moment(times[0]) == moment
    assert np.isnan(times[1:]).all()


@pytest.mark.parametrize(
    ("items", "message"),
    [
        (["03/04/2005", "05/06/2005"], "day and the month could be swapped.*03/04/2005"),
        (["13/04/2005", "04/13/2005"], "could be swapped"),
        (["2005-02-30", "2005-02-01"], "2005-02-30.*cannot be read as a date"),
        ([20200131, 20200201, 20200231], "20200231.*as a date"),
        (["3", "spring"], "spring.*cannot be read as a number"),
    ],
)
def test_doubtful_times_are_refused(items, message):
    with pytest.raises(KrigboxError, match=message):
        read_times(items, "when")


@pytest.mark.parametrize(
    ("key", "given", "message"),
    [
        ("kriging3d", {}, "have no Z"),
        ("kriging3d", {"ELEVATION_FIELD": "one"}, "same value of 'one'.*ordinary kriging"),
        ("kriging3d", {"ELEVATION_FIELD": "step", "LEVELS": "deep"}, "LEVELS is 'deep'"),
        ("spacetimekriging", {"TIME_FIELD": "step", "TIMES": "2005-01-01"}, "TIMES.*as a number"),
        ("spacetimekriging", {"TIME_FIELD": "step", "VARIOGRAM": "1 nugget"}, "name its form"),
        ("ordinarykriging", {"VARIOGRAM": "1 spherical(90, vertical=0.1)"}, "3D kriging"),
    ],
)
def test_refusals(key, given, message):
    with pytest.raises(RefusedError, match=message):
        harness.run(key, INPUT=features(XY, z=Z, step=STEP, one=[1] * 150), FIELD="z", **given)
