"""Krigbox outside the checkout: the zip, a clone, a wheel, and pip from git."""

import configparser
import json
import shutil
import subprocess
import sys
import zipfile

import harness
import numpy as np
import pytest
from harness import AREA, MEUSE, ROOT, raster
from qgis.core import QgsProcessingModelAlgorithm, QgsVectorLayer

ENGINE = """
import sys
from krigbox.engine import OrdinaryKriging, Samples
samples = Samples([[0, 0], [4, 0], [0, 4], [4, 4]], [1.0, 2.0, 3.0, 6.0])
print(OrdinaryKriging("1 spherical(10)").fit(samples).predict([[2, 2]]).mean.round(6))
print(sorted({"qgis", "osgeo", "PyQt5", "matplotlib", "sklearn"} & set(sys.modules)))
"""


def output(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a git repository of its own, uncommitted changes included."""
    folder = tmp_path_factory.mktemp("source") / "repository"
    ignored = shutil.ignore_patterns(".*", "__pycache__", "dist", "build", "test", "*.egg-info")
    shutil.copytree(ROOT, folder, ignore=ignored)
    git = ("git", "-C", folder, "-c", "user.name=test", "-c", "user.email=")
    for step in (["init"], ["add", "."], ["commit", "-m", "test"]):
        output(*git, *step)
    return folder


def run(profile, tool, **parameters):
    done = profile.process(
        "run", tool, "--json", "--", *(f"{n}={v}" for n, v in parameters.items())
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout[done.stdout.index("{") :])["results"]


def assert_maps_zinc(profile, folder):
    settings = {"INPUT": MEUSE, "FIELD": "zinc", "TRANSFORM": "log", "CELL_SIZE": 100}
    found = run(profile, "krigbox:ordinarykriging", OUTPUT=folder / "zinc.tif", **settings)
    assert found["RMSE"] == pytest.approx(harness.run("ordinarykriging", **settings)["RMSE"])
    assert 100 < np.median(raster(folder / "zinc.tif").cells) < 1000


def test_the_zip_in_a_clean_profile(installed, tmp_path):
    assert_maps_zinc(installed, tmp_path)
    assert run(installed, "krigbox:som", INPUT=MEUSE, FIELD="zinc")["QUANTIZATION_ERROR"] > 0


def test_a_clone_under_any_name(repository, tmp_path):
    profile = harness.Profile(tmp_path)
    output("git", "clone", repository, profile.plugins / "my_copy")
    profile.process("plugins", "enable", "my_copy")
    assert_maps_zinc(profile, tmp_path)


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_the_engine_without_qgis(way, repository, tmp_path):
    pip, source = (sys.executable, "-m", "pip"), f"git+{repository.as_uri()}"
    if way == "wheel":
        output(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source)
        source = next(tmp_path.glob("*.whl"))
    output(*pip, "install", "--no-deps", "--target", tmp_path / "site", source)
    assert output(sys.executable, "-c", ENGINE, cwd=tmp_path / "site").split() == ["[3.]", "[]"]
    modules = [
        {p.relative_to(root) for p in root.glob("engine/**/*.py")}
        for root in (ROOT, tmp_path / "site" / "krigbox")
    ]
    assert modules[0] == modules[1]


def test_the_zip_meets_the_rules_of_the_plugin_repository(archive, tmp_path):
    with zipfile.ZipFile(archive) as files:
        names = files.namelist()
        files.extractall(tmp_path)
    assert archive.stat().st_size < 25e6
    assert {"krigbox/LICENSE", "krigbox/vendor/minisom-LICENSE.txt"} <= set(names)
    assert all(name.startswith("krigbox/") and "/." not in name for name in names)
    assert not [name for name in names if name.endswith((".pyc", ".so", ".dll", ".pyd", ".exe"))]
    report = output(sys.executable, "-m", "bandit", "-r", "--ignore-nosec", tmp_path)
    assert "No issues identified" in report


def test_contact_details_are_options(tmp_path):
    path = output(ROOT / "scripts" / "package", "--output", tmp_path, "--tracker", "a%20b").split()[
        -1
    ]
    metadata = configparser.ConfigParser()
    metadata.read_string(zipfile.ZipFile(path).read("krigbox/metadata.txt").decode())
    assert (metadata["general"]["tracker"], metadata["general"]["email"]) == ("a%20b", "")
    assert f'version = "{metadata["general"]["version"]}"' in (ROOT / "pyproject.toml").read_text()


def test_the_contour_model(installed, tmp_path):
    outputs = {"kriging:prediction": tmp_path / "z.tif", "contours:contours": tmp_path / "c.gpkg"}
    model = installed.plugins / "krigbox" / "models" / "kriging_contours.model3"
    run(installed, model, samples=MEUSE, field="zinc", mask=AREA, interval=200, **outputs)
    harness.start()
    contours = QgsVectorLayer(str(tmp_path / "c.gpkg"))
    assert {200, 400, 1000} <= {feature["level"] for feature in contours.getFeatures()}


def test_the_risk_model(installed, tmp_path):
    outputs = {"simulation:risk": tmp_path / "risk.tif", "simulation:areas": tmp_path / "a.csv"}
    model = installed.plugins / "krigbox" / "models" / "simulation_risk.model3"
    run(installed, model, samples=MEUSE, field="zinc", mask=AREA, limit=500, **outputs)
    percent = np.mean([float(row["percent"]) for row in harness.read_csv(tmp_path / "a.csv")])
    assert 15 < percent < 35
    assert 100 * np.nanmean(raster(tmp_path / "risk.tif").cells) == pytest.approx(percent)
    harness.start()
    opened = QgsProcessingModelAlgorithm()
    assert opened.fromFile(str(model))
    assert opened.validate() == (True, [])


def test_the_farm_model(installed, tmp_path):
    """Good ground in the east, by a harvester's many points and by a few soil cores."""
    rng, given, corner = np.random.default_rng(0), {}, np.array([180_000, 331_000])
    for name, count in (("yield", 600), ("soil", 40)):
        xy = rng.uniform(0, 400, (count, 2))
        values = 8 + np.tanh((xy[:, 0] - 200) / 30) + rng.normal(0, 0.2, count)
        given[name] = harness.save(
            harness.features(xy + corner, z=values), tmp_path / f"{name}.gpkg"
        )
    outline = harness.features([harness.box(*corner, *(corner + 400))], kind="Polygon")
    given.update(
        boundary=harness.save(outline, tmp_path / "field.gpkg"), yieldfield="z", soilfield="z"
    )
    outputs = {"zones:zones": tmp_path / "zones.gpkg", "zones:table": tmp_path / "zones.csv"}
    run(
        installed,
        installed.plugins / "krigbox" / "models" / "farm_zones.model3",
        **given,
        **outputs,
    )
    west, east = harness.read_csv(tmp_path / "zones.csv")
    assert [float(one["area"]) for one in (west, east)] == pytest.approx([80_000] * 2, rel=0.1)
    assert float(west["mean_z"]) < 7.3
    assert QgsVectorLayer(str(tmp_path / "zones.gpkg")).featureCount() == 2


def test_the_demo(tmp_path):
    printed = output(ROOT / "scripts" / "demo", tmp_path)
    row, _ = harness.read_csv(tmp_path / "metrics.csv")
    assert f"{float(row['rmse']):.4g}" in printed
    assert float(row["r2"]) > 0.55
