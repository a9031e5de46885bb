"""What a client gets to see: saved styles, legends, dialogs, the first map and the report."""

import re
from unittest.mock import Mock

import datasets
import harness
import numpy as np
import pytest
import tools
from harness import AREA, MEUSE
from hypothesis import given
from hypothesis import strategies as st
from qgis import core

from krigbox.algorithms.host import compat
from krigbox.algorithms.pipeline.run import Run
from krigbox.algorithms.pipeline.unused import report_unused
from krigbox.algorithms.reading.grid import Grid
from krigbox.algorithms.reports.plots import draw_class_map
from krigbox.algorithms.writing.colours import RAMPS, class_colours, colours, stops
from krigbox.algorithms.writing.preview import Preview
from krigbox.algorithms.writing.styles import class_style

ZINC = {"INPUT": MEUSE, "FIELD": "zinc", "MASK": AREA, "CELL_SIZE": 80, "TRANSFORM": "log"}


def labels(layer):
    if isinstance(layer, core.QgsRasterLayer):
        return [label for label, _ in layer.renderer().legendSymbologyItems()]
    return [one.label() for one in layer.renderer().ranges()]


def test_outputs_reopen_styled_with_round_breaks_and_units(tmp_path):
    paths = {
        "OUTPUT": tmp_path / "map.tif",
        "OUTPUT_PROBABILITY": tmp_path / "risk.asc",
        "OUTPUT_VALIDATION": tmp_path / "errors.gpkg",
    }
    harness.run("ordinarykriging", **ZINC, **paths, UNITS="ppm", THRESHOLD=500)
    values, risk = (core.QgsRasterLayer(str(paths[name])) for name in list(paths)[:2])
    assert all(re.fullmatch(r"\d\d0{1,2} ppm", label) for label in labels(values))
    assert labels(risk)[1::3] == ["5% very unlikely", "50% as likely as not", "95% very likely"]
    assert len(set(bytes(values.renderer().block(1, values.extent(), 30, 30).data()))) > 50
    points = core.QgsVectorLayer(str(paths["OUTPUT_VALIDATION"]))
    ranges = points.renderer().ranges()
    assert re.fullmatch(r"too low by over \d+ ppm", labels(points)[0])
    assert [one.symbol().angle() for one in ranges] == [180] * 4 + [0] * 4
    assert ranges[0].symbol().size() == ranges[-1].symbol().size() > 1.5 * ranges[4].symbol().size()
    assert all(
        ranges[0].lowerValue() <= f["error"] <= ranges[-1].upperValue()
        for f in points.getFeatures()
    )


def test_a_users_own_style_stays_and_ours_follows_the_data(tmp_path):
    path, style = tmp_path / "map.tif", tmp_path / "map.qml"
    tops = []
    for field in ("zinc", "cadmium"):
        harness.run("idw", **{**ZINC, "FIELD": field}, OUTPUT=path, VALIDATION="none")
        tops.append(float(labels(core.QgsRasterLayer(str(path)))[-1]))
    assert tops[0] > 1000 > 50 > tops[1]
    core.QgsRasterLayer(str(path)).saveNamedStyle(str(style))
    saved = style.read_bytes()
    harness.run("idw", **ZINC, OUTPUT=path, VALIDATION="none")
    assert style.read_bytes() == saved


def test_a_style_file_is_not_written_where_it_would_serve_another_layer(tmp_path):
    samples = harness.save(tools.layer(), tmp_path / "plot.shp")
    tools.run("idw", INPUT=samples, OUTPUT_VALIDATION=tmp_path / "plot.geojson")
    assert not (tmp_path / "plot.qml").exists()


def test_layers_of_a_shared_geopackage_keep_their_styles_in_it(tmp_path):
    path = tmp_path / "all.gpkg"
    tools.run("idw", INPUT=tools.layer(), OUTPUT_VALIDATION=path)
    for _ in range(2):
        tools.run("decluster", INPUT=tools.layer(), OUTPUT=f"{path}|layername=weights")
    assert not (tmp_path / "all.qml").exists()
    assert core.QgsVectorLayer(f"{path}|layername=weights").renderer().classAttribute() == "weight"
    assert core.QgsVectorLayer(f"{path}|layername=all").renderer().classAttribute() == "error"
    assert core.QgsVectorLayer(f"{path}|layername=layer_styles").featureCount() == 2


@given(st.integers(0, 99), st.integers(-9, 9), st.sampled_from([0, 1, -3, 1e5]), st.floats(0, 3))
def test_breaks_rise_and_span_the_values(seed, power, offset, skew):
    values = 10.0**power * (offset + np.random.default_rng(seed).lognormal(0, skew, 50).round(2))
    levels = stops(values, "value")
    assert (np.diff(levels) > 0).all()
    assert levels[0] <= values.min() + 1e-14 * abs(values.min())
    assert levels[-1] >= values.max() - 1e-14 * abs(values.max())


@pytest.mark.parametrize("ramp", sorted(set(RAMPS) - {"direction", "axis"}))  # those are cyclic
def test_ramps_are_ordered_by_lightness_even_without_red_or_green(ramp):
    light = np.array([list(bytes.fromhex(one[1:])) for one in colours(ramp)]) ** 2.2
    for weights in ([0.21, 0.72, 0.07], [0.11, 0.84, 0.05], [0.29, 0.67, 0.04]):
        steps = np.diff(light @ weights) * (np.r_[[1] * 4, [-1] * 4] if ramp == "difference" else 1)
        assert abs(np.sign(steps).sum()) == 8
    assert len(set(class_colours())) == 12


def test_a_report_gives_many_classes_the_colours_of_their_layer():
    classes, axes = {code: str(code) for code in range(14)}, Mock()
    preview = Preview(Grid(core.QgsCoordinateReferenceSystem(), 0, 1, 1, 1, 14, 1))
    preview.add(preview.grid.whole, np.arange(14.0))
    draw_class_map(axes, preview, classes, "")
    drawn = (255 * axes.imshow.call_args.args[0][0]).round()
    renderer = class_style(classes, "").renderer(None)
    assert drawn.tolist() == [list(one.color.getRgb()) for one in renderer.classes()]
    assert len(np.unique(drawn, axis=0)) == 14


@tools.every_algorithm
def test_advanced_settings_stand_together_under_their_topics(key):
    tool = harness.algorithm(key)
    advanced = [one for one in tool.parameterDefinitions() if one.flags() & compat.ADVANCED]
    topics = [one.description().partition(": ")[0] for one in advanced]
    assert len(set(topics)) <= 9
    assert topics == sorted(topics, key=topics.index)
    assert tool.helpUrl().startswith("file://")


@pytest.mark.parametrize(
    ("key", "settings", "told"),
    [
        ("ordinarykriging", {"VARIOGRAM": "1 spherical(300)", "NUGGET": 0}, "MODEL, NUGGET."),
        ("ordinarykriging", {"RATIO": 1, "AZIMUTH": 0}, "RATIO is 1"),
        ("ordinarykriging", {"WEIGHT_FIELD": "z"}, "WEIGHT_FIELD."),
        ("regressionkriging", {"KRIGE_RESIDUALS": False, "RADIUS": 500}, "MODEL, RADIUS."),
        ("stratifiedkriging", {"DOMAIN_MODEL": "linear"}, "DOMAIN_MODEL is linear"),
        ("idw", {"ALL_TOUCHED": True}, "There is no MASK"),
        ("idw", {"PROBABILITY_OF": "below"}, "THRESHOLD is blank"),
        ("idw", {"THRESHOLD": 0}, "OUTPUT_PROBABILITY is skipped"),
        ("idw", {"VALIDATION": "none"}, "FOLDS."),
        ("clusterweighted", {"COMPONENTS": 2, "SELECTION": "bic"}, "SELECTION."),
        ("decluster", {"METHOD": "polygonal", "ORIGINS": 3}, "ORIGINS."),
    ],
)
def test_a_setting_without_effect_is_named(key, settings, told):
    results = tools.run(key, INPUT=tools.layer(), **settings)
    assert told in results.warnings + results.facts


@tools.every_tool
def test_the_defaults_leave_nothing_unused(key):
    tool = harness.algorithm(key)
    given = {"INPUT": tools.layer(), "FIELD": "z", "PRIMARY_FIELD": "z"}
    given["AREAS"] = harness.AREA
    run = Run(tool, given, core.QgsProcessingContext())
    report_unused(run)
    assert run.log.notes == []


def test_progress_names_each_step(tmp_path):
    log, steps = harness.Log(), []
    log.setProgressText = steps.append
    harness.run("ordinarykriging", log, **ZINC, **tools.files("ordinarykriging", tmp_path, True))
    assert [step.split()[0] for step in steps] == [
        "Reading",
        "Fitting",
        "Cross-validating",
        "Drawing",
        "Writing",
    ]


def test_the_first_map_has_no_hot_spot_where_nobody_sampled(tmp_path):
    paths = {name: tmp_path / f"{name}.tif" for name in ("OUTPUT", "OUTPUT_UNCERTAINTY")}
    harness.run("autointerpolate", INPUT=MEUSE, FIELD="zinc", VALIDATION="none", **paths)
    values, sd = (harness.raster(path).cells for path in paths.values())
    assert np.mean(values > 1839) < 0.005
    zinc = datasets.meuse(log=False).values
    assert values[0, 0] == pytest.approx(zinc.mean(), rel=0.1)
    assert sd[0, 0] > zinc.std()


def test_the_report_has_methods_to_paste_and_explains_smoothing(tmp_path):
    path = tmp_path / "report.html"
    settings = {"VARIOGRAM": "0.4 nugget + 0.2 spherical(900)", "TREND": "none"}
    results = harness.run("universalkriging", **ZINC, **settings, UNITS="<ppm>", OUTPUT_REPORT=path)
    text = path.read_text("utf-8")
    for part in (
        "Values of zinc (&lt;ppm&gt;) at 155 locations",
        "transformed (natural logarithm)",
        "a nugget of 0.4 and one spherical structure (partial sill 0.2, practical range 900",
        f"the RMSE was {results['MAP_RMSE']:.3g} &lt;ppm&gt;",
        "<li>Cressie, N. (1993)",
        "<li>Linnenbrink",
        "use Gaussian simulation",
    ):
        assert part in text
    assert "Shepard" not in text
