"""The zip in the QGIS desktop, in a clean profile."""

from pathlib import Path
from urllib.request import url2pathname

import harness
import pytest
import tools


@pytest.fixture(scope="module")
def found(archive, tmp_path_factory):
    profile = harness.Profile(tmp_path_factory.mktemp("profile"))
    found = profile.desktop(archive, tmp_path_factory.mktemp("screenshots", numbered=False))
    assert found["errors"] == []
    return found


def test_it_installs_and_offers_its_sample_data(found):
    assert found["tools"] == sorted(tools.TOOLS)
    assert found["sample data"] == ["Meuse samples", "Meuse study area", "Meuse distance to river"]
    assert found["jura"]["Jura table"] == 359
    assert found["jura"]["Jura parcels"] > 50


@pytest.mark.parametrize(
    ("key", "layer"),
    [
        ("classkriging", ["soil likeliest class", "paletted"]),
        ("directionkriging", ["elev direction", "singlebandpseudocolor"]),
        ("interpolatefields", ["lead prediction", "singlebandpseudocolor"]),
        ("kriging3d", ["zinc prediction", "singlebandpseudocolor"]),
        ("spacetimekriging", ["zinc prediction", "singlebandpseudocolor"]),
        ("zones", ["zones", "paletted"]),
    ],
)
def test_the_dialogs_of_other_inputs_run_too(found, key, layer):
    dialog = found["dialogs"][key]
    assert dialog["finished"]
    assert dialog["background"]
    assert layer in dialog["layers"]


@pytest.mark.parametrize("key", sorted(set(tools.OF_QUANTITIES) - {"interpolatefields"}))
def test_the_dialog_runs_in_the_background_and_loads_its_layers(found, key):
    dialog = found["dialogs"][key]
    assert dialog["finished"]
    assert dialog["background"]
    assert all(name.startswith("zinc ") for name, _ in dialog["layers"])
    assert dialog["help"].endswith(f"/help/{key}.html")
    assert Path(url2pathname(dialog["help"].removeprefix("file://"))).exists()
    assert dialog["panel"][:2] == ["Meuse samples", f"{tools.TOOLS[key].title}: zinc"]
    if key in tools.INTERPOLATORS:
        rasters = [name for name, style in dialog["layers"] if style == "singlebandpseudocolor"]
        assert [name.split()[1] for name in rasters[:2]] == ["prediction", "uncertainty"]


def test_a_report_opens_from_the_results_viewer(found):
    count, opening = found["reports"]
    assert count == len(tools.TOOLS)
    assert "</title>" in opening


def test_batch_mode(found):
    assert found["batch"] == ["batch_copper.tif", "batch_lead.tif"]


def test_disabling_and_enabling(found):
    assert found["disabled"] == []
    assert found["enabled again"]


def test_inputs_may_be_removed_after_run_and_a_loaded_result_is_refreshed(found):
    assert found["removed"] == [[[True], [20]], [[True], [100]]]


def test_the_dialog_takes_a_named_layer_of_a_geopackage_and_loads_it(found):
    rasters = [name for name, style in found["named"] if style == "singlebandpseudocolor"]
    assert [name.split()[1] for name in rasters] == ["prediction", "uncertainty"]
