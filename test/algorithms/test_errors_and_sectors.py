"""`ERROR_FIELD` and `SECTORS`, as the user gives them."""

import datasets
import numpy as np
import pytest
import tools
from harness import RefusedError, features
from numpy.testing import assert_allclose

from krigbox.engine import OrdinaryKriging, Samples

XY, Z = tools.survey()
MODEL = "0.05 nugget + 1 exponential(250)"
ERRORS = np.arange(60) % 4 / 4


def at_targets(layer, places, **settings):
    given = {
        "TARGETS": features(places),
        "OUTPUT_POINTS": "memory:",
        "VARIOGRAM": MODEL,
        **settings,
    }
    results = tools.run("ordinarykriging", INPUT=layer, **given)
    return [results.column("OUTPUT_POINTS", name) for name in ("predicted", "sd")], results


def test_errors_are_the_weights_of_gstat(meuse):
    targets, expected = datasets.gstat("targets"), datasets.gstat("weights")
    layer = features(meuse.coordinates, z=meuse.values, e=np.arange(155) % 5 / 10)
    places = np.c_[targets["x"], targets["y"]]
    (mean, sd), results = at_targets(
        layer, places, ERROR_FIELD="e", VARIOGRAM=datasets.SPHERICAL, MODEL=0
    )
    assert_allclose([mean, sd**2], [expected["mean"], expected["variance"]], atol=1e-6)
    assert not results.warnings


@pytest.mark.parametrize(
    "key", [key for key in tools.OF_QUANTITIES if "ERROR_FIELD" in tools.names(key)]
)
def test_every_tool_that_takes_errors_uses_them(key, tmp_path):
    given = {"INPUT": features(XY, z=Z, e=ERRORS)}
    if key in ("variogram", "ordinarykriging", "gaussiansimulation"):
        given["OUTPUT_REPORT"] = tmp_path / "report.html"
    told = tools.fingerprint(key, tmp_path, ERROR_FIELD="e", **given)[0]
    assert np.isfinite(told).all()
    assert not np.allclose(told, tools.fingerprint(key, tmp_path, INPUT=given["INPUT"])[0])


@pytest.mark.parametrize(
    "key", [key for key in tools.OF_QUANTITIES if "SECTORS" in tools.names(key)]
)
def test_every_tool_that_takes_sectors_uses_them(key, tmp_path):
    plain, shared = (
        tools.fingerprint(key, tmp_path, INPUT=tools.layer(), NEIGHBOURS=8, SECTORS=count)[0]
        for count in (1, 8)
    )
    assert not np.allclose(plain, shared)
    with pytest.raises(RefusedError, match=r"4 sectors need.*Give NEIGHBOURS"):
        tools.run(key, INPUT=tools.layer(), SECTORS=4)


def test_a_blank_error_is_none_and_a_bad_one_is_named():
    blank, results = at_targets(
        features(XY, z=Z, e=[e or None for e in ERRORS]), XY + 9, ERROR_FIELD="e"
    )
    assert "15 sample(s) have no value of 'e'" in results.warnings
    assert_allclose(
        blank, OrdinaryKriging(MODEL).fit(Samples(XY, Z, errors=ERRORS)).predict(XY + 9).moments()
    )
    with pytest.raises(RefusedError, match=r"negative.*feature 2: -9.*MISSING_VALUE"):
        at_targets(features(XY, z=Z, e=[0.1, -9, *ERRORS[2:]]), XY, ERROR_FIELD="e")
    assert (
        "not percent"
        in at_targets(features(XY, z=Z, e=ERRORS + 15), XY, ERROR_FIELD="e")[1].warnings
    )


def test_merged_samples_count_as_they_would_apart():
    """Without a nugget, which would belong to the place and not to each measurement."""
    xy, z, errors = np.vstack([XY, XY[:9]]), np.r_[Z, Z[:9] + 1], np.r_[ERRORS, np.full(9, 0.4)]
    model = "1 exponential(250)"
    merged = at_targets(features(xy, z=z, e=errors), XY + 9, ERROR_FIELD="e", VARIOGRAM=model)[0]
    apart = OrdinaryKriging(model).fit(Samples(xy, z, errors=errors)).predict(XY + 9)
    assert_allclose(merged, apart.moments())
