"""Several variables: gstat's numbers with a given model, and a fit that finds a known truth."""

import datasets
import numpy as np
import pytest
from datasets import gstat, rms
from numpy.testing import assert_allclose

from krigbox import engine
from krigbox.engine import Cokriging, KrigboxError, Samples, parse_coregionalization

TEXT = (
    "zinc: 0.05 nugget + 0.59 spherical(900); lead: 0.06 nugget + 0.5 spherical(900); "
    "copper: 0.07 nugget + 0.25 spherical(900); zinc * lead: 0.04 nugget + 0.51 spherical(900); "
    "zinc * copper: 0.03 nugget + 0.33 spherical(900); "
    "lead * copper: 0.02 nugget + 0.28 spherical(900)"
)
ZINC = datasets.meuse().take(slice(None, None, 3))
OTHERS = {
    "lead": datasets.meuse(metal="lead"),
    "copper": datasets.meuse(metal="copper").take(slice(None, None, 2)),
}


@pytest.mark.parametrize(("case", "neighbours"), [("cokriging", None), ("cokriging nearest", 10)])
def test_a_given_model_gives_gstats_numbers(case, neighbours):
    places = np.c_[gstat("targets")["x"], gstat("targets")["y"]]
    found = Cokriging(OTHERS, "zinc", TEXT, neighbours).fit(ZINC).predict(places)
    assert_allclose([found.mean, found.sd**2], list(gstat(case).values()), rtol=0, atol=1e-6)


def test_the_cross_variogram_is_gstats(meuse):
    found = engine.cross_variogram(meuse, OTHERS["lead"].values)
    assert_allclose(found.semivariance, gstat("cross-variogram")["semivariance"], atol=1e-9)


def test_the_text_keeps_its_meaning():
    model = parse_coregionalization(TEXT, ["zinc", "lead", "copper"])
    assert model.sills[:, 0].tolist() == [[0.05, 0.04, 0.03], [0.59, 0.51, 0.33]]
    assert engine.format_coregionalization(model) == TEXT
    assert model.along(1, 2, 0, np.array([450.0])) == pytest.approx(0.02 + 0.28 * 11 / 16)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1 spherical(9); b: 1 spherical(9); a * b: 1.1 spherical(9)", "Lower the pairs'"),
        ("a: 1 spherical(9)", "no model for b"),
        ("a: 1 nugget; b: 1 nugget; c: 1 nugget", "names no variable"),
        ("a: 1 power(1); b: 1 nugget", "needs a sill"),
    ],
)
def test_a_model_that_cannot_be_is_refused(text, message):
    with pytest.raises(KrigboxError, match=message):
        parse_coregionalization(text, ["a", "b"])


@pytest.mark.parametrize("neighbours", [None, 10])
def test_leave_one_out_drops_every_variable_at_the_place(neighbours):
    method = Cokriging(OTHERS, "zinc", TEXT, neighbours, ZINC.coordinates)
    held = engine.cross_validate(method, ZINC, "loo").prediction
    for row in (0, 17):
        place = ZINC.coordinates[[row]]
        rest = {n: s.take((s.coordinates != place).any(axis=1)) for n, s in OTHERS.items()}
        direct = Cokriging(rest, "zinc", TEXT, neighbours).fit(ZINC.take(np.arange(52) != row))
        assert_allclose(np.array(held.moments())[:, [row]], direct.predict(place).moments(), 1e-6)


def pair(tie, seed):
    """Two fields with that correlation, the second in other units."""
    first = datasets.field("0.05 nugget + 1 exponential(15)", 400, seed)
    other = datasets.field(
        "0.05 nugget + 1 exponential(15)", seed=seed + 9, points=first.coordinates
    )
    return first, first.with_values(40 * (tie * first.values + (1 - tie**2) ** 0.5 * other.values))


@pytest.mark.parametrize("tie", [0.9, -0.7])
def test_the_fit_finds_the_correlation_and_is_valid(tie):
    first, second = pair(tie, 1)
    known, rest = first.take(slice(100)), first.take(slice(100, None))
    fitted = Cokriging({"b": second}).fit(known)
    total = fitted.model.sills.sum(axis=0)
    assert total[0, 1] / np.sqrt(total[0, 0] * total[1, 1]) == pytest.approx(tie, abs=0.1)
    assert total[1, 1] / total[0, 0] == pytest.approx(1600, rel=0.3)
    assert np.linalg.eigvalsh(fitted.model.sills / np.outer([1, 40], [1, 40])).min() > -1e-12
    found = fitted.predict(rest.coordinates)
    alone = engine.OrdinaryKriging().fit(known).predict(rest.coordinates)
    assert rms(found.mean - rest.values) < 0.92 * rms(alone.mean - rest.values)
    assert rms((found.mean - rest.values) / found.sd) == pytest.approx(1, abs=0.2)
    text = engine.format_coregionalization(fitted.model)
    again = Cokriging({"b": second}, model=text).fit(known).predict(rest.coordinates)
    assert_allclose(again.moments(), found.moments(), atol=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_a_useless_secondary_costs_nothing(seed):
    first, second = pair(0, seed)
    known, rest = first.take(slice(100)), first.take(slice(100, None))
    with_it, alone = (
        rms(method.fit(known).predict(rest.coordinates).mean - rest.values)
        for method in (Cokriging({"b": second}), engine.OrdinaryKriging())
    )
    assert with_it < 1.02 * alone


@pytest.mark.parametrize(("metal", "helpers"), [("Cd", "Ni Zn"), ("Cu", "Pb Ni Zn")])
def test_jura_against_gstats_fit(metal, helpers):
    table = datasets.jura()
    places, known = np.c_[table["Xloc"], table["Yloc"]], np.isfinite(table["Cd"])
    others = {name: Samples(places, table[name]) for name in helpers.split()}
    fitted = Cokriging(others, metal).fit(Samples(places[known], table[metal][known]))
    truth = table["Cd_check" if metal == "Cd" else metal][~known]
    error, theirs = rms(fitted.predict(places[~known]).mean - truth), gstat(f"jura {metal}")["rmse"]
    assert error < min(theirs.max(), 1.05 * theirs.min())  # theirs depends on the starting model
