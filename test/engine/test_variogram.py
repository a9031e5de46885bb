"""Variogram models, their text form, and variograms of many samples."""

import contextlib

import datasets
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special

from krigbox.engine import (
    KrigboxError,
    Lags,
    Samples,
    Structure,
    Variogram,
    experimental_variogram,
    format_variogram,
    parse_variogram,
)
from krigbox.engine.covariance import FAMILIES, variogram_map

U = np.geomspace(1e-3, 20, 60)
DEFINITIONS = {
    "spherical(1)": np.where(U < 1, 1.5 * U - 0.5 * U**3, 1),
    "exponential(1)": 1 - np.exp(-U),
    "gaussian(1)": 1 - np.exp(-(U**2)),
    "cauchy(1)": 1 - 1 / (1 + U**2),
    "power(1, exponent=1.3)": U**1.3,
    **{
        f"matern(1, smoothness={v})": 1 - 2 ** (1 - v) * U**v * special.kv(v, U) / special.gamma(v)
        for v in (0.3, 0.5, 1, 1.5, 2.5, 4.2)
    },
}


@pytest.mark.parametrize("term", DEFINITIONS)
def test_families_follow_their_definitions(term):
    model = parse_variogram(f"1 {term}")
    assert_allclose(model.along(70, U), DEFINITIONS[term], atol=1e-8)
    if model.has_sill:
        reached = model.along(0, np.array([model.structures[0].practical_range]))
        assert reached == pytest.approx(1 if "spherical" in term else 0.95)


def test_stored_text_keeps_its_meaning():
    """Users keep such text in scripts and models. Add cases; never change one."""
    stored = {
        "0.05 nugget + 0.59 spherical(900)": Variogram(0.05, [Structure("spherical", 0.59, 900)]),
        "0.3 exponential(150) + 5e-1 matern(800, smoothness=1.5, azimuth=30, ratio=0.4)": Variogram(
            0, [Structure("exponential", 0.3, 150), Structure("matern", 0.5, 800, 30, 0.4, 1.5)]
        ),
        "2 power(10, exponent=0.8)+1 Cauchy( 3 ,azimuth=25,zonal=true)": Variogram(
            0, [Structure("power", 2, 10, shape=0.8), Structure("cauchy", 1, 3, 25, zonal=True)]
        ),
        "0 nugget": Variogram(),
    }
    assert {text: parse_variogram(text) for text in stored} == stored


@st.composite
def structures(draw):
    family, zonal = draw(st.sampled_from(list(FAMILIES))), draw(st.booleans())
    return Structure(
        family,
        draw(st.floats(0, 1e30)),
        draw(st.floats(1e-20, 1e20)),
        draw(st.floats(-360, 360)),
        1.0 if zonal else draw(st.floats(1e-6, 1)),
        draw(st.floats(0.1, 1.9)) if FAMILIES[family].shape_name else None,
        zonal,
    )


@given(st.builds(Variogram, st.floats(0, 1e30), st.lists(structures(), max_size=3)))
def test_text_round_trips(model):
    assert parse_variogram(format_variogram(model)) == model


@given(st.integers(0, 60), st.integers(0, 4), st.text(max_size=4))
def test_damaged_text_is_read_or_refused(start, length, inserted):
    text = "0.1 nugget + 0.5 matern(800, smoothness=1.5, azimuth=30, ratio=0.4)"
    with contextlib.suppress(KrigboxError):
        model = parse_variogram(text[:start] + inserted + text[start + length :])
        assert parse_variogram(format_variogram(model)) == model


@pytest.mark.parametrize(
    "marked",
    [
        "0.1 nugget + 0.5 ▶sperical(900)",
        "0▶,5 nugget",
        "0.5 spherical(900▶",
        "0.5 spherical(900, ▶smoothness=1)",
        "0.1 nugget ▶0.5 spherical(900)",
        "0.1 nugget + ▶0.5 spherical(-900)",
        "▶1 power(1, exponent=2)",
        "▶1 spherical(9, zonal=true)",
    ],
)
def test_a_mistake_is_pointed_at(marked):
    with pytest.raises(KrigboxError) as refusal:
        parse_variogram(marked.replace("▶", ""))
    assert marked in str(refusal.value)


def test_sampled_pairs_find_the_variogram_of_many_samples():
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 100, (40_000, 2))
    # For a slope of 1 with noise of variance 1, the variogram is 1 + h² / 4.
    samples = Samples(points, points[:, 0] + rng.standard_normal(len(points)))
    for lags in (Lags(), Lags(cutoff=2, count=10)):
        found = experimental_variogram(samples, lags)
        assert len(found.pairs) == lags.count
        assert_allclose(found.semivariance, 1 + found.distance**2 / 4, rtol=0.1)


def test_variogram_map_is_lowest_along_the_long_axis():
    cells = variogram_map(datasets.field("1 exponential(40, azimuth=45, ratio=0.1)", 600), 30, 5)
    assert cells[7, 7] < 0.6 * cells[7, 3]
    assert_allclose(cells, cells[::-1, ::-1])
