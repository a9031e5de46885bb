"""Numbers as text."""

import harness
import pytest
from hypothesis import given
from hypothesis import strategies as st

from krigbox.algorithms.reading.notation import interpret

LOCALES = [(".", ""), (".", ","), (".", "'"), (".", "\u2009"), (",", ""), (",", "."), (",", "\xa0")]


@given(st.integers(-(10**12), 10**12), st.integers(0, 6), st.sampled_from(LOCALES), st.booleans())
def test_any_locale_reads_back(digits, places, locale, typographic):
    value, (mark, separator) = digits / 10**places, locale
    text = f"{value:,.{places}f}".translate({ord("."): mark, ord(","): separator})
    written = interpret(" " + (text.replace("-", "−") if typographic else text) + "\t")
    assert written.kind == "number"
    assert written.readings["point" if mark == "." else "comma"] == pytest.approx(value, rel=1e-15)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_what_a_program_prints_reads_back(value):
    assert interpret(repr(value)).readings["point"] == value


@given(st.text() | st.text("0123456789.,<>-+e ", max_size=9))
def test_any_text_has_a_kind(text):
    written = interpret(text)
    assert bool(written.readings) == (written.kind in ("number", "below", "above"))


@pytest.mark.parametrize(
    ("text", "kind", "values"),
    [
        ("1,234", "number", {1234, 1.234}),
        ("0,234", "number", {0.234}),
        ("12,34,567.5", "number", {1234567.5}),
        ("1,5E-3", "number", {0.0015}),
        ("2.5×10^3", "number", {2500}),
        ("١٢٫٥", "number", {12.5}),
        ("< 0,5", "below", {0.5}),
        *((text, "below", {0.5}) for text in ("ND<0.5", "<0.5 U", "0.5U", "0,5 UJ", "n.d. (0.5)")),
        *((text, "number", {1.2}) for text in ("1.2 J", "1.2J+", "1.2 (J)", "1.2 B")),
        (">50 E", "above", {50}),
        ("3.1 R", "missing", set()),
        ("ND<LOD", "undetected", set()),
        *((text, "invalid", set()) for text in ("5 m", "2 d", "1E", "abc 5 U")),
        ("≥1000", "above", {1000}),
        *(
            (text, "missing", set())
            for text in ("", "N/A", "#N/A", "#DIV/0!", "-", "—", "?", "NaN")
        ),
        *((text, "undetected", set()) for text in ("n.d.", "<LOD", "BDL")),
        *((text, "invalid", set()) for text in ("12 ppm", "1.2.3", "1-5", "high", "1_000", "0x1F")),
    ],
)
def test_examples(text, kind, values):
    written = interpret(text)
    assert (written.kind, set(written.readings.values())) == (kind, values)


def observed(texts, **parameters):
    places = [(180_000 + 10 * i, 331_000 + 7 * i * i) for i in range(len(texts))]
    results = harness.run(
        "ordinarykriging",
        INPUT=harness.features(places, z=texts),
        FIELD="z",
        OUTPUT_VALIDATION="memory:",
        **parameters,
    )
    return results.column("OUTPUT_VALIDATION", "observed").tolist(), results


@pytest.mark.parametrize(
    ("rule", "first"), [("half", [0.25]), ("limit", [0.5]), ("zero", [0.0]), ("skip", [])]
)
def test_limits(rule, first):
    values, results = observed(["<0.5", ">1000", "3", "4.5", "7"], BELOW_LIMIT=rule)
    assert values == [*first, 1000, 3, 4.5, 7]
    assert "1 value(s) of 'z' are below a detection limit" in results.facts
    assert "1 value(s) of 'z' are above a limit" in results.facts


def test_one_value_or_the_user_settles_the_decimal_mark():
    assert observed(["1,234", "2,5", "7"])[0] == [1.234, 2.5, 7]
    assert observed(["1,234", "2.5", "7"])[0] == [1234, 2.5, 7]
    assert observed(["1,234", "25", "7"], DECIMAL="comma")[0] == [1.234, 25, 7]
    assert observed(["1,234", "25", "7"], DECIMAL="point")[0] == [1234, 25, 7]
    with pytest.raises(harness.RefusedError, match=r"do not fit.*'2,5'"):
        observed(["1,234", "2,5", "7"], DECIMAL="point")


@pytest.mark.parametrize(
    ("rule", "merged"), [("mean", 4), ("median", 2), ("minimum", 1), ("maximum", 9)]
)
def test_replicates_are_merged_by_the_rule(rule, merged):
    layer = harness.features([(0, 0), (5, 1), (0, 0), (2, 7), (0, 0)], "", z=[9, 5, 1, 6, 2])
    results = harness.run(
        "idw", INPUT=layer, FIELD="z", DUPLICATES=rule, OUTPUT_VALIDATION="memory:"
    )
    assert results.column("OUTPUT_VALIDATION", "observed").tolist() == [merged, 5, 6]
    assert "3 coincident points were merged into 1 sample(s)" in results.facts
