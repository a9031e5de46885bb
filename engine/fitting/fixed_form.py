"""A fit that estimates every part of one form of model, with no test of whether it is needed.

A test throws away weak evidence, which a map can use: shrunken anisotropy predicts better than a
choice between all and none. The result is less plain to read, so only ensembles use this.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..covariance.model import Structure, Variogram
from .criteria import Candidate, Criterion
from .selection import starting_models
from .settings import VariogramFit
from .template import Template, Term
from .units import Standardized

# Pairs of short and long scales to start from, as shares of the samples' diameter.
_SCALES = ((0.005, 0.05), (0.01, 0.15), (0.03, 0.3))


@dataclass(frozen=True)
class FixedForm(VariogramFit):
    """One anisotropic structure; with `nested`, an isotropic one of short range too."""

    nested: bool = False

    @property
    def _may_nest(self) -> bool:
        return True

    def _search(self, criterion: Criterion, units: Standardized) -> Candidate:
        term = self._term(units)
        if units.planar:
            term = replace(term, azimuth=None, ratio=None)
        terms, starts = [term], starting_models(term)
        if self.nested:
            terms = [Term("exponential"), term]
            starts = [
                Variogram(0.1, (Structure("exponential", 0.4, a), Structure(term.family, 0.5, b)))
                for a, b in _SCALES
            ]
        return criterion.fit(Template(None, terms, criterion.profiles), starts)
