"""Numbers as people, laboratories and spreadsheets write them. Needs no QGIS."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

_MISSING = frozenset(
    [
        *("", "na", "nan", "null", "none", "nil", "missing", "blank", "empty", "unknown", "void"),
        *("nodata", "novalue", "nv", "nr", "nm", "ns", "nc", "nt", "is", "ins", "lnr", "x", "tbd"),
        *("notsampled", "notmeasured", "notanalysed", "notanalyzed", "notavailable", "nosample"),
        *("notapplicable", "notreported", "nottested", "notdetermined", "insufficientsample"),
        *("ka", "nb", "sd", "so", "nvt", "inf", "infinity", "∞", "нд", "нетданных"),
    ]
)
# Below a limit that the text does not give. "n.d." may also mean "no data".
_UNDETECTED = frozenset(
    [
        *("nd", "bdl", "bd", "bld", "blq", "bql", "dl", "lod", "loq", "mdl", "rl", "ld", "lq"),
        *("bg", "nn", "notdetected", "nondetect", "belowdetection", "belowdetectionlimit"),
        *("trace", "tr"),
    ]
)
_SPREADSHEET_ERROR = re.compile(r"#[^\W\d][\w/¡¿.]*[!?]?|#[¡¿][\w/]+[!?]|#+|err:\d+", re.IGNORECASE)
_CHARACTERS = str.maketrans(
    {
        **dict.fromkeys("−–—‒‑‐﹣－", "-"),
        **dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060\u061c", ""),
        **dict.fromkeys("'’ʼ´٬", " "),
        **dict(zip("≤⩽＜≥⩾＞＋．，", "<<<>>>+.,")),
    }
)
_WRITTEN = re.compile(
    r"(?P<bound>[<>]?)=? ?(?P<sign>[-+]?) ?(?P<digits>[0-9 .,]*[0-9][.,]?)"
    r"(?: ?(?:[ed]|[x×*·] ?10\^)(?P<exponent>[-+]?[0-9]{1,4}))?",
    re.IGNORECASE,
)


# Laboratories mark a value as undetected (U), estimated (J, E), diluted (D), found in the blank too
# (B) or rejected (R). A letter that might be a unit or an exponent must be a capital, set apart.
_QUALIFIED = re.compile(
    r"(?P<number>.*[0-9.,])"
    r"(?: ?\(?(?P<code>(?i:uj?|j[-+bd]?|[bdn]j|nd))\)?| \(?(?P<other>[BDER])\)?)"
)
_UNDETECTED_AT = re.compile(
    r"(?:n\.?d\.?|u|bdl|blq) ?(?:[(\[] ?<?(.+?) ?[)\]]|[<@] ?(.+))", re.IGNORECASE
)
_FLAGS = {
    **dict.fromkeys(
        ("<", "u", "uj", "1", "true", "t", "yes", "y", "l", "lt", "below", "censored"), "below"
    ),
    **dict.fromkeys(_UNDETECTED, "below"),
    **dict.fromkeys((">", "gt", "g", "above"), "above"),
    **dict.fromkeys(
        ("", "=", "0", "false", "f", "no", "n", "na", "null", "none", "detected"), "number"
    ),
    **dict.fromkeys(("j", "jb", "bj", "jd", "dj", "nj", "b", "d", "e"), "number"),
    "r": "missing",
}


def _grammar(mark: str, separator: str) -> re.Pattern[str]:
    """Plain digits, or groups of three (or India's two) after a first that is not zero."""
    grouped = rf"[1-9][0-9]{{0,2}}(?P<s>[ {separator}])(?:[0-9]{{2,3}}(?P=s))*[0-9]{{3}}"
    return re.compile(rf"(?:[0-9]*|{grouped})(?:[{mark}](?:[0-9]{{3}} )*[0-9]*)?")


_GRAMMARS = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}


@dataclass(frozen=True)
class Written:
    """What a text may mean."""

    #: `number`, `below` or `above` a limit, `undetected` without one, `missing`, or `invalid`.
    kind: str
    #: Its value under each decimal mark, `point` and `comma`, that makes sense of it.
    readings: dict[str, float]


def interpret(text: str) -> Written:
    """All the readings of one text."""
    text = " ".join(text.translate(_CHARACTERS).split()).strip('"').strip()
    if not text.isascii():
        text = "".join(str(unicodedata.decimal(character, character)) for character in text)
    if undetected := _UNDETECTED_AT.fullmatch(text):
        return _qualified(undetected[1] or undetected[2], "u", text)
    if marked := _QUALIFIED.fullmatch(text):
        return _qualified(marked["number"], marked["code"] or marked["other"], text)
    arabic_mark = "٫" in text
    match = _WRITTEN.fullmatch(text.replace("٫", "."))
    if match is None:
        return Written(_kind_of_word(text), {})
    readings = {}
    for name, grammar in _GRAMMARS.items():
        if grammar.fullmatch(match["digits"]):
            digits = re.sub("[ ,]" if name == "point" else "[ .]", "", match["digits"])
            readings[name] = float(
                f"{match['sign']}{digits.replace(',', '.')}e{match['exponent'] or 0}"
            )
    if len(set(readings.values())) > 1 and (match["exponent"] or arabic_mark):
        del readings["point" if "," in match["digits"] else "comma"]
    kind = {"<": "below", ">": "above", "": "number"}[match["bound"]]
    return Written(kind if readings else "invalid", readings)


def _qualified(number: str, code: str, text: str) -> Written:
    plain, flag = interpret(number), meaning_of_flag(code)
    if not plain.readings:
        return Written(plain.kind if plain.kind == "undetected" else _kind_of_word(text), {})
    if flag == "missing":
        return Written("missing", {})
    return Written("below" if flag == "below" else plain.kind, plain.readings)


def meaning_of_flag(text: str) -> str:
    """What a laboratory's flag makes of its value, as a `Written.kind`."""
    word = re.sub(r"[\s.*+/_-]", "", text.translate(_CHARACTERS).removesuffix(".0")).casefold()
    return _FLAGS.get(word[0] if word[:1] in ("<", ">") else word, "invalid")


def _kind_of_word(text: str) -> str:
    word = re.sub(r"[\s.,;:/\\_*?!()\[\]<>…·•+-]", "", text).casefold()
    if word in _UNDETECTED:
        return "undetected"
    return "missing" if word in _MISSING or _SPREADSHEET_ERROR.fullmatch(text) else "invalid"
