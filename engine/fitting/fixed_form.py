"""A fit that estimates every part of one form of model, with no test of whether it is needed.

A test throws away weak evidence, which a map can use: shrunken anisotropy predicts better than a
choice between all and none. The result is less plain to read, so only ensembles use this.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..covariance.model import Structure, Variogram
from ..support.ground import on_lines
from .criteria import Candidate, Criterion
from .selection import starting_models, unless_by_chance
from .settings import VariogramFit
from .template import Template, Term
from .units import Standardized

# Pairs of short and long scales to start from, as shares of the samples' diameter.
_SCALES = ((0.005, 0.05), (0.01, 0.15), (0.03, 0.3))
#: On lines, a ratio below this is tested after all.
_STRONG = 0.6


@dataclass(frozen=True)
class FixedForm(VariogramFit):
    """One anisotropic structure; with `nested`, an isotropic one of short range too."""

    nested: bool = False
    #: A model for much the same samples, to start from.
    like: Variogram | None = None

    def _thoroughness(self, count: int) -> tuple[int, float]:
        """It is one of several, whose average needs no last digit."""
        blocks, tolerance = super()._thoroughness(count)
        return blocks, max(tolerance, 0.05)

    @property
    def _may_nest(self) -> bool:
        return True

    def _from(self, like: Variogram) -> list[Variogram]:
        longest = max(like.structures, key=lambda one: one.practical_range)
        own = replace(longest, sill=like.sill - like.nugget)
        if not self.nested:
            smoother = self.model != own.family
            nugget = like.nugget + 0.03 * smoother
            return [
                Variogram(nugget, (own,)).rescaled(f, 1.0)
                for f in ((0.25, 0.5, 0.8) if smoother else (1.0,))
            ]
        long = replace(own, sill=0.7 * own.sill, scale=1.4 * own.scale)
        shorts = (
            Structure("exponential", 0.3 * own.sill + like.nugget / 2, own.scale / by)
            for by in (5, 15)
        )
        return [Variogram(like.nugget / 2, (one, long)) for one in shorts]

    def _search(self, criterion: Criterion, units: Standardized) -> Candidate:
        plain = self._term(units)
        term = replace(plain, azimuth=None, ratio=None) if units.planar else plain
        terms, starts = [term], starting_models(term)
        if self.nested:
            terms = [Term("exponential"), term]
            starts = [
                Variogram(0.1, (Structure("exponential", 0.4, a), Structure(term.family, 0.5, b)))
                for a, b in _SCALES
            ]
        if self.like and self.like.structures:
            starts = self._from(self.like.rescaled(1 / units.length, 1 / self.like.sill))
        found = criterion.fit(Template(None, terms, criterion.profiles), starts)
        if found.variogram.structures[-1].ratio > _STRONG or not on_lines(units.samples.plan):
            return found
        template = Template(None, [*terms[:-1], plain], criterion.profiles)
        return unless_by_chance(found, criterion.fit(template, starts))
