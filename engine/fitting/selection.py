"""Choosing the family, anisotropy and number of structures, each only on evidence."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from ..covariance.families import FAMILIES, practical_range_factor
from ..covariance.model import Structure, Variogram
from ..support.progress import checkpoint
from .criteria import Candidate, Criterion
from .template import Template, Term

# The gain in log likelihood that each step away from one isotropic exponential must earn. The
# exponential is the default because it predicts well when it is wrong; smooth models do not.
ANISOTROPY_GAIN = 2.0
# Lines measure one direction well and the other hardly, so chance alone would give a strong ratio.
ANISOTROPY_GAIN_ON_LINES = 4.0
FAMILY_GAIN = 2.0
NESTING_GAIN = 5.0
# A model that loses by this much rules out the still smoother ones.
_ROUT = 10.0


def starting_models(term: Term) -> list[Variogram]:
    """Guesses from short to long range, in every direction if only the azimuth is free."""
    shape = term.shape or FAMILIES[term.family].default_shape
    factor = practical_range_factor(term.family, shape)
    azimuths = (0.0, 45.0, 90.0, 135.0) if term.azimuth is None and term.ratio else (0.0,)
    return [
        Variogram(0.2, (Structure(term.family, 0.8, reach / factor, azimuth, shape=term.shape),))
        for reach in (0.03, 0.12, 0.5)
        for azimuth in azimuths
    ]


def unless_by_chance(turned: Candidate, plain: Candidate) -> Candidate:
    """Of two fits to samples on lines, the anisotropic one only if it has earned that."""
    return turned if turned.score > plain.score + ANISOTROPY_GAIN_ON_LINES else plain


class Selection:
    """A forward search. `term` and `nugget` hold what the user fixed."""

    def __init__(self, criterion: Criterion, nugget: float | None, term: Term) -> None:
        self._criterion, self._nugget = criterion, nugget
        self._terms = [term]
        self.best = self._fit(self._terms, starting_models(term))

    def _fit(
        self, terms: list[Term], starts: Sequence[Variogram], bar: float = -math.inf
    ) -> Candidate:
        checkpoint()
        template = Template(self._nugget, terms, self._criterion.profiles)
        return self._criterion.fit(template, starts, bar)

    def _consider(self, terms: list[Term], starts: Sequence[Variogram], bar: float) -> float:
        """Adopt a model that scores above `bar`, and return its score."""
        candidate = self._fit(terms, starts, bar)
        if candidate.score > bar:
            self.best, self._terms = candidate, terms
        return candidate.score

    def try_anisotropy(self, gain: float = ANISOTROPY_GAIN) -> None:
        """Free the azimuth and ratio."""
        terms = [replace(term, azimuth=None, ratio=None) for term in self._terms]
        if terms != self._terms:
            self._consider(terms, [self.best.variogram], self.best.score + gain)

    def try_families(self) -> bool:
        """Swap the exponential for a rival, and say whether one won."""
        before, first = self._terms, self.best
        starts = [first.variogram.rescaled(factor, 1.0) for factor in (0.35, 0.6, 1.0)]

        def score(family: str, shape: float | None = None) -> float:
            terms = [replace(before[0], family=family, shape=shape)]
            return self._consider(terms, starts, max(first.score + FAMILY_GAIN, self.best.score))

        score("spherical")
        if score("matern", 1.5) > first.score - _ROUT:
            score("gaussian")
        return self._terms != before

    def try_smoothness(self) -> None:
        """Step from the exponential through the Matérn models, which are safe across gaps."""
        for shape in (1.5, 2.5):
            terms = [replace(self._terms[0], family="matern", shape=shape)]
            starts = [self.best.variogram.rescaled(factor, 1.0) for factor in (0.35, 1.0)]
            self._consider(terms, starts, self.best.score + FAMILY_GAIN)
            if self._terms != terms:
                break

    def try_nesting(self, anisotropy_gain: float | None) -> None:
        """Add an exponential structure at a shorter or longer range; with a gain, turn them too."""
        nugget, first = self.best.variogram.nugget, self.best.variogram.structures[0]
        reach = min(first.practical_range, 3.0)
        starts = [
            Variogram(
                nugget * (0.5 if own < other else 0.2),
                (
                    replace(first, sill=first.sill * (1 - share), scale=first.scale * own),
                    Structure("exponential", first.sill * share + nugget / 2, reach * other / 3),
                ),
            )
            for own, other, share in ((1.5, 0.1, 0.15), (0.5, 5.0, 0.5), (0.2, 2.0, 0.7))
        ]
        terms = [self._terms[0], Term("exponential")]
        self._consider(terms, starts, self.best.score + NESTING_GAIN)
        if len(self._terms) > 1:
            self._try_smoother_detail()
            if anisotropy_gain:
                self.try_anisotropy(anisotropy_gain)

    def _try_smoother_detail(self) -> None:
        """A family was judged on all distances; it may now have only the short ones to explain."""
        model, terms = self.best.variogram, list(self._terms)
        short = min((0, 1), key=lambda index: model.structures[index].practical_range)
        if terms[short].family == "exponential":
            terms[short] = replace(terms[short], family="matern", shape=1.5)
            starts = [model.rescaled(factor, 1.0) for factor in (0.35, 0.6, 1.0)]
            self._consider(terms, starts, self.best.score + FAMILY_GAIN)
