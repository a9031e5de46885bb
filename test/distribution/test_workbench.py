"""The workbench in the QGIS desktop: on a small screen, and on a dark one of high resolution."""

import harness
import numpy as np
import pytest

from krigbox.engine import parse_variogram

SCREENS = {
    "small": {"size": "1366x768"},
    "dark": {"size": "2732x1536", "QT_SCALE_FACTOR": "2", "KRIGBOX_THEME": "Night Mapping"},
}


@pytest.fixture(scope="module", params=SCREENS)
def found(request, archive, tmp_path_factory):
    profile = harness.Profile(tmp_path_factory.mktemp("profile"))
    folder = tmp_path_factory.mktemp(request.param, numbered=False)
    found = profile.desktop(archive, folder, "desktop_workbench.py", **SCREENS[request.param])
    assert found["errors"] == []
    return found


def numbers(text):
    model = parse_variogram(text)
    return model.nugget, model.structures[0].sill, model.structures[0].practical_range


def kriging(**settings):
    return harness.run(
        "ordinarykriging", INPUT=harness.MEUSE, FIELD="zinc", TRANSFORM="log", **settings
    )


def test_it_opens_with_the_algorithms_own_fit_and_scores(found):
    edits = found["edits"]
    assert numbers(edits["automatic"]) == pytest.approx(
        numbers(kriging()["FITTED_VARIOGRAM"]), rel=1e-4
    )
    assert f"RMSE {kriging(VARIOGRAM=edits['typed'])['RMSE']:.4g}." in edits["scores"]


def test_dragging_moves_the_model_and_each_drag_is_one_step(found):
    edits = found["edits"]
    assert numbers(edits["dragged"]) == pytest.approx((0.05, 0.54, 900), rel=0.01, abs=0.006)
    assert edits["undone"] == edits["typed"] == "0.1 nugget + 0.4 spherical(600)"
    assert numbers(edits["redone"]) == (0.1, *numbers(edits["dragged"])[1:])


def test_a_held_value_stays_while_the_rest_is_fitted(found):
    fitted = kriging(MODEL="spherical", ANISOTROPY=False, PRACTICAL_RANGE=850.5)["FITTED_VARIOGRAM"]
    assert numbers(found["edits"]["held"])[2] == 850.5
    assert numbers(found["edits"]["held"]) == pytest.approx(numbers(fitted), rel=0.05)


def test_the_anisotropy_turns_and_structures_come_and_go(found):
    edits = found["edits"]
    turned = parse_variogram(edits["turned"]).structures[0]
    assert (turned.azimuth, turned.ratio) == pytest.approx((30, 0.5), rel=0.05)
    assert len(parse_variogram(edits["added"]).structures) == 2
    assert parse_variogram(edits["stepped"]).structures[0].azimuth == turned.azimuth + 5
    assert edits["removed"] == edits["undone by key"] == edits["copied"] == edits["turned"]


def test_a_mistake_or_a_missing_layer_gets_a_message(found):
    assert "Expected a model" in found["edits"]["mistake"]
    assert found["edits"]["after mistake"] == found["edits"]["turned"]
    assert "Add a point layer" in found["without layers"]
    assert found["after clearing"] == ""


def test_the_plots_select_features(found):
    chosen = found["selections"]
    assert chosen["boxed"] == [1528, 1548, 1571, 1672, 1839]
    assert len(chosen["by key"]) == 1
    assert np.diff(np.log(chosen["pair"])) ** 2 / 2 == pytest.approx([chosen["its semivariance"]])


def test_zinc_falls_with_elevation_in_the_cross_variogram(found):
    assert max(found["selections"]["with elevation"]) < 0


def test_it_fits_the_screen(found):
    width, height, least = found["size"]
    assert width <= 1366
    assert least <= height <= 700


def test_the_model_goes_to_the_project_the_dialog_and_back(found):
    model, run = found["edits"]["turned"], found["kriging"]
    assert found["remembered"] == run["reopened"] == model
    assert run["filled in"] == ["zinc", 1, model]
    assert run["handed back"] == "0.05 nugget + 0.59 spherical(900)"


def test_the_run_arrives_in_one_group_beneath_its_samples(found):
    samples, group, *_ = found["kriging"]["panel"]
    assert samples == "Meuse samples"
    assert group[-3:] == ["zinc prediction", "zinc uncertainty", "zinc validation table"]


def test_the_layout_has_both_maps_and_the_verdict(found):
    layout = found["layout"]
    assert layout["maps"] == [
        ["Meuse samples", f"zinc {name}"] for name in ("prediction", "uncertainty")
    ]
    assert layout["kinds"] == sorted(["Page", *["Label", "Legend", "Map", "ScaleBar"] * 2])
    assert "ppm on average" in layout["verdict"]
    assert layout["on the page"]
