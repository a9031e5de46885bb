"""Files as people have them give the same result as clean data."""

from pathlib import Path

import harness
import numpy as np
import pytest
import tools
from numpy.testing import assert_allclose
from qgis import core
from qgis.PyQt.QtCore import QLocale
from tools import every_tool

XY, Z = tools.survey()
KRIGING = "ordinarykriging"


def assert_as_clean(key, folder, **parameters):
    clean = tools.fingerprint(key, folder / "clean", INPUT=tools.layer())[0]
    found, results = tools.fingerprint(key, folder / "messy", **parameters)
    assert len(clean) >= 2
    assert_allclose(found, clean, rtol=1e-6)
    return results


@every_tool
def test_laboratory_text_and_empty_rows(key, tmp_path):
    forms = (" {:.4f} ", "{:.4e}", "+{:.5f}\xa0")
    texts = [forms[i % 3].format(value).replace(".", ",") for i, value in enumerate(Z)]
    texts[0], texts[1] = f"<{2 * Z[0]:.4f}".replace(".", ","), ">" + texts[1]
    missing = ["", None, "n/a", "#N/A", "—", "NaN", "inf", "−9 999"]
    places = [*XY, *(XY[: len(missing)] + 3), None, "Point EMPTY"]
    layer = harness.features(places, z=[*texts, *missing, "1", "2"])
    facts = assert_as_clean(key, tmp_path, INPUT=layer, MISSING_VALUE=-9999, BELOW_LIMIT=0).facts
    assert "2 point(s) skipped: no geometry" in facts
    assert "8 point(s) skipped: no value of 'z'" in facts
    assert "60 samples are used, of 70 points read" in facts


@every_tool
def test_multipoints_with_z_and_m_and_values_that_are_not_finite(key, tmp_path):
    shapes = [f"MultiPointZM (({x} {y} {i} 7))" for i, (x, y) in enumerate([*XY, *(XY[:3] + 1)])]
    layer = harness.features(shapes, kind="MultiPointZM", z=[*Z, np.nan, np.inf, None])
    assert "3 point(s) skipped" in assert_as_clean(key, tmp_path, INPUT=layer).facts


@pytest.mark.parametrize(
    "key", [key for key in tools.OF_QUANTITIES if "DUPLICATES" in tools.names(key)]
)
def test_replicates(key, tmp_path):
    values = np.r_[Z[:4] - 0.5, Z[4:], Z[:4] + 0.5]
    layer = harness.features([*XY, *XY[:4]], z=values)
    assert "8 coincident points" in assert_as_clean(key, tmp_path, INPUT=layer).facts


def test_every_part_of_a_multipoint_is_a_sample():
    shapes = ["MultiPoint ((0 0), (9 1))", "MultiPoint ((3 8))"]
    layer = harness.features(shapes, "", "MultiPoint", z=[1, 2])
    results = tools.run(KRIGING, INPUT=layer, OUTPUT_VALIDATION="memory:")
    assert results.column("OUTPUT_VALIDATION", "observed").tolist() == [1, 1, 2]


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson"])
def test_formats_and_other_scripts(ending, tmp_path):
    folder = tmp_path / "données 土壌 (пробы) & co"
    folder.mkdir()
    path = harness.save(harness.features(XY, **{"Zn é 亜": Z}), folder / f"échantillons.{ending}")
    assert_as_clean(KRIGING, folder, INPUT=path, FIELD="Zn é 亜")


def test_delimited_text_under_a_decimal_comma_locale(tmp_path):
    lines = [f"{x};{y};{z}".replace(".", ",") for (x, y), z in zip(XY, Z)]
    path = tmp_path / "proben.csv"
    path.write_text("\r\n".join(["x;y;z", *lines, ";;", ""]), encoding="utf-8-sig")
    harness.start()
    options = "delimiter=;&decimalPoint=,&xField=x&yField=y&crs=EPSG:28992"
    layer = core.QgsVectorLayer(f"{path.as_uri()}?{options}", "proben", "delimitedtext")
    before = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    try:
        assert QLocale().toString(1.5) == "1,5"
        assert_as_clean(KRIGING, tmp_path, INPUT=layer, CELL_SIZE="100.0")
        results = tools.run(KRIGING, INPUT=layer, OUTPUT_METRICS=tmp_path / "metrics.csv")
    finally:
        QLocale.setDefault(before)
    written = harness.read_csv(tmp_path / "metrics.csv")[0]["rmse"]
    assert float(written) == pytest.approx(results["RMSE"])


def test_a_spreadsheet(tmp_path):
    table = harness.features([None] * 60, kind="None", x=XY[:, 0], y=XY[:, 1], z=Z)
    harness.save(table, tmp_path / "lab.xlsx")
    (tmp_path / "lab.vrt").write_text(
        '<OGRVRTDataSource><OGRVRTLayer name="lab"><SrcDataSource relativeToVRT="1">lab.xlsx'
        "</SrcDataSource><LayerSRS>EPSG:28992</LayerSRS><GeometryType>wkbPoint</GeometryType>"
        '<GeometryField encoding="PointFromColumns" x="x" y="y"/></OGRVRTLayer></OGRVRTDataSource>'
    )
    assert_as_clean(KRIGING, tmp_path, INPUT=tmp_path / "lab.vrt")


@pytest.mark.parametrize("by", ["filter", "selection"])
def test_only_the_chosen_features_count(by, tmp_path):
    layer = harness.features([*XY, *(XY[:5] + 9)], z=[*Z, *[99] * 5])
    context, project = core.QgsProcessingContext(), core.QgsProject()
    project.addMapLayer(layer)
    context.setProject(project)
    (layer.setSubsetString if by == "filter" else layer.selectByExpression)("z < 99")
    source = core.QgsProcessingFeatureSourceDefinition(layer.id(), by == "selection")
    assert_as_clean(KRIGING, tmp_path, INPUT=source, context=context)


def test_the_report_has_the_counts(tmp_path):
    layer = harness.features([*XY, XY[0], None], z=[*Z, 1, 2])
    report = tools.run(KRIGING, INPUT=layer, OUTPUT_REPORT=tmp_path / "r.html")["OUTPUT_REPORT"]
    text = Path(report).read_text(encoding="utf-8")
    assert "1 point(s) skipped: no geometry" in text
    assert "2 coincident points" in text
