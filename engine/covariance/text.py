"""The text form of a variogram, such as `0.05 nugget + 0.59 spherical(900)`.

Users store this text in scripts and models. The grammar may grow, but whatever it reads today
must keep its meaning.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn

from ..support.errors import KrigboxError
from ..support.language import tr
from .families import FAMILIES
from .model import Structure, Variogram

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d]+")


def format_variogram(variogram: Variogram, digits: int | None = None) -> str:
    """Text that `parse_variogram` reads back exactly, unless rounded to `digits` for display."""

    def number(value: float) -> str:
        shown = float(value) if digits is None else float(f"{value:.{digits}g}")
        return repr(shown).removesuffix(".0")

    terms = [f"{number(variogram.nugget)} nugget"] if variogram.nugget else []
    for structure in variogram.structures:
        arguments = [number(structure.scale)]
        shape_name = FAMILIES[structure.family].shape_name
        if shape_name:
            arguments.append(f"{shape_name}={number(structure.form)}")
        if structure.azimuth or structure.ratio != 1 or structure.zonal:
            arguments.append(f"azimuth={number(structure.azimuth)}")
        for name, usual in (("dip", 0), ("rake", 0), ("ratio", 1), ("vertical", 1)):
            if getattr(structure, name) != usual:
                arguments.append(f"{name}={number(getattr(structure, name))}")
        if structure.zonal:
            arguments.append("zonal=true")
        terms.append(f"{number(structure.sill)} {structure.family}({', '.join(arguments)})")
    return " + ".join(terms) or "0 nugget"


def parse_variogram(text: str) -> Variogram:
    """The model that the text describes. A mistake is refused with its position."""
    return _Parser(text).variogram()


def parse_terms(text: str) -> list[tuple[float, Structure | None]]:
    """The terms of a cross-variogram, whose sills may be negative. None is the nugget."""
    return [(sill, structure) for _, sill, structure in _Parser(text).terms(signed=True)]


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0

    def variogram(self) -> Variogram:
        nugget, structures = 0.0, []
        for start, sill, structure in self.terms():
            if structure:
                structures.append(self._built(start, partial(replace, structure), sill=sill))
            else:
                nugget += self._built(start, Variogram, nugget=sill).nugget
        return Variogram(nugget, tuple(structures))

    def terms(self, signed: bool = False) -> Iterator[tuple[int, float, Structure | None]]:
        """Each term's place and sill, and its structure with a sill of 1; None for a nugget."""
        sign = 1.0
        while True:
            start = self._skip_space()
            sill = sign * self._number(tr("Expected a partial sill, such as 0.59."))
            name_start = self._skip_space()
            name = self._word().replace("é", "e")
            if name != "nugget" and name not in FAMILIES:
                names = ", ".join(["nugget", *FAMILIES])
                self._fail(tr("Expected a model: {names}.", names=names), name_start)
            yield start, sill, None if name == "nugget" else self._structure(start, name)
            if self._skip_space() == len(self.text):
                return
            sign = -1.0 if signed and self._accept("-") else 1.0
            if sign > 0:
                self._expect("+", tr("Expected '+' before the next term, or the end of the text."))

    def _structure(self, start: int, family: str) -> Structure:
        self._expect("(", tr("Expected '(' and the scale, as in {name}(900).", name=family))
        scale = self._number(tr("Expected the scale, a distance such as 900."))
        shape_name = FAMILIES[family].shape_name
        known = [
            name
            for name in (shape_name, "azimuth", "ratio", "zonal", "dip", "rake", "vertical")
            if name
        ]
        options: dict[str, Any] = {}
        while self._accept(","):
            where = self._skip_space()
            name = self._word()
            if name not in known or name in options:
                problem = tr("Expected each of {names} at most once.", names=", ".join(known))
                self._fail(problem, where)
            self._expect("=", tr("Expected '=' and a value."))
            options[name] = (
                self._truth() if name == "zonal" else self._number(tr("Expected a number."))
            )
        self._expect(")", tr("Expected ')' or ','."))
        if options.get("zonal") and ("azimuth" not in options or "ratio" in options):
            self._fail(tr("A zonal structure needs an azimuth and takes no ratio."), start)
        shape = options.pop(shape_name or "", None)
        return self._built(
            start, Structure, family=family, sill=1.0, scale=scale, shape=shape, **options
        )

    def _built(self, start: int, kind: Any, **fields: Any) -> Any:
        try:
            return kind(**fields)
        except KrigboxError as error:
            self._fail(str(error), start)

    def _truth(self) -> bool:
        where = self._skip_space()
        word = self._word()
        if word not in ("true", "false"):
            self._fail(tr("Expected true or false."), where)
        return word == "true"

    def _number(self, problem: str) -> float:
        match = _NUMBER.match(self.text, self._skip_space())
        if not match:
            self._fail(problem, self.position)
        self.position = match.end()
        if re.match(r",[0-9]", self.text[self.position :]):
            self._fail(tr("Write decimals with a point and no thousands separator."), self.position)
        return float(match.group())

    def _word(self) -> str:
        match = _WORD.match(self.text, self._skip_space())
        if not match:
            return ""
        self.position = match.end()
        return match.group().lower()

    def _accept(self, symbol: str) -> bool:
        found = self.text.startswith(symbol, self._skip_space())
        self.position += found
        return found

    def _expect(self, symbol: str, problem: str) -> None:
        if not self._accept(symbol):
            self._fail(problem, self.position)

    def _skip_space(self) -> int:
        while self.text[self.position : self.position + 1].isspace():
            self.position += 1
        return self.position

    def _fail(self, problem: str, position: int) -> NoReturn:
        raise KrigboxError(
            tr(
                "The variogram text has a mistake at character {position}: {before}▶{after}\n"
                "{problem} An example: 0.05 nugget + 0.59 spherical(900)",
                position=position + 1,
                before=self.text[:position],
                after=self.text[position:],
                problem=problem,
            )
        )
