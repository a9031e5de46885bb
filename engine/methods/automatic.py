"""Chooses transform, trend, covariance and method, and combines the best candidates.

One winner out of many overfits small data, so the quantiles of the few best are averaged, with
weights that follow their held-out CRPS. Samples are held out as far from the rest as the surveyed
ground is from them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..core import sizes
from ..core.distributions import Prediction, QuantileAverage, back_transformed
from ..core.matching import match_distances
from ..core.method import Fitted, Following, Method, Note
from ..core.piles import Piles
from ..core.samples import Locations, Samples
from ..core.transforms import Identity, inadmissible
from ..support.arrays import Array, clumps, shuffled
from ..support.errors import require_choice
from ..support.ground import crowded, sampled_ground
from ..support.language import tr
from ..support.parallel import parallel_map
from ..support.progress import stage
from .candidates import (
    Option,
    Scale,
    first_option,
    local_options,
    scale_keys,
    shaped_options,
    smoother_options,
    trend_options,
)
from .ensemble import Candidate, by_crps, weighted
from .local_kriging import FittedLocalKriging
from .settled import settled, slopes
from .transformed import TRANSFORM_CHOICES

_RANKING_FOLDS = 5


@dataclass(frozen=True)
class Automatic(Method):
    """Validate it by folds: the choice has seen every sample, so leave-one-out would flatter."""

    transform: str = "auto"
    seed: int = 0

    def __post_init__(self) -> None:
        require_choice("transform", self.transform, TRANSFORM_CHOICES)

    def _fit(self, samples: Samples) -> FittedAutomatic:
        """Each fit starts from an earlier one, and only the leading scales get every form."""
        points = samples.plan
        folds = match_distances(points, sampled_ground(points), _RANKING_FOLDS, self.seed).folds
        nested = not crowded(points)  # or every form gains its own second scale
        piles, rows = self._piles(samples), _ranked(samples, self.seed)
        attempt = partial(self._try, samples, rows, folds, piles)
        with stage(0.0, 0.05):
            scales = self._scales(samples, piles)
        with stage(0.05, 0.2):
            tried = attempt([first_option(scales.pop(len(scales) // 2))])
        with stage(0.2, 0.35):
            tried += attempt([first_option(scale, tried[0].variogram) for scale in scales])
        leaders = sorted(tried, key=by_crps)[: 1 if len(samples) > sizes.TWO_SCALES else 2]
        with stage(0.35, 0.7):
            tried += attempt(
                [o for t in leaders for o in shaped_options(t.option.scale, t.variogram, nested)]
            )
        best = min(tried, key=by_crps)
        with stage(0.7, 1.0):
            scale = best.option.scale
            further = trend_options(scale, self.seed) + local_options(scale, best.variogram)
            tried += attempt(further + smoother_options(best.option, best.variogram) * nested)
        return FittedAutomatic(samples, weighted(tried, len(samples)), piles)

    def fit_after(self, samples: Samples, pilot: Fitted) -> Fitted:
        """The pilot's members and weights, unless the further values rule out their scales."""
        chosen, piles = pilot.part(FittedAutomatic), self._piles(samples)
        kinds = {one.option.scale.kind for one in chosen.members}
        refused = not piles and any(inadmissible(kind, samples.values).any() for kind in kinds)
        if refused or piles != chosen.piles:
            return self.fit(samples)
        scales = {kind: Scale.of(kind, samples, piles) for kind in kinds}

        def again(member: Candidate) -> Candidate:
            method, scale = member.option.method, scales[member.option.scale.kind]
            option = replace(member.option, method=Following(method, member.fitted), scale=scale)
            return replace(member, option=option, fitted=option.fit(samples))

        return FittedAutomatic(samples, parallel_map(again, chosen.members), piles, chosen)

    def _piles(self, samples: Samples) -> Piles | None:
        return Piles.of(samples) if self.transform in ("auto", "none") else None

    def _scales(self, samples: Samples, piles: Piles | None) -> list[Scale]:
        keys = scale_keys(samples, piles) if self.transform == "auto" else [self.transform]
        scales = parallel_map(lambda kind: Scale.of(kind, samples, piles), keys)
        if samples.censored and samples.values.min() > 0:  # no concentration is negative
            return [s for s in scales if s.kind == "log" or s.samples.values.min() > 0] or scales
        return scales

    def _try(
        self,
        samples: Samples,
        rows: Array,
        folds: Array | None,
        piles: Piles | None,
        options: list[Option],
    ) -> list[Candidate]:
        def run(option: Option) -> Candidate | None:
            fitted = option.fit(samples)
            if _repeats(fitted):
                return None
            held = back_transformed(fitted.held_out(rows, folds), piles or Identity())
            return Candidate.scored(option, fitted, held, samples.values[rows])

        return [one for one in parallel_map(run, options) if one]


def _ranked(samples: Samples, seed: int) -> Array:
    """The samples whose scores rank the candidates."""
    if len(samples) > sizes.SCORE_ALL:
        return clumps(samples.coordinates, sizes.MOST_FOR_RANKING, seed)
    return np.sort(shuffled(samples.coordinates, seed)[: sizes.MOST_FOR_RANKING])


def _repeats(fitted: Fitted) -> bool:
    """Whether it is local kriging that found no change."""
    local = fitted.find(FittedLocalKriging)
    return bool(local and not local.maps)


class FittedAutomatic(Fitted):
    """`candidates` run from best to worst; those with a weight are combined."""

    def __init__(
        self,
        samples: Samples,
        candidates: list[Candidate],
        piles: Piles | None,
        pilot: FittedAutomatic | None = None,
    ) -> None:
        self.candidates, self.piles = candidates, piles
        self.members = [one for one in candidates if one.weight]
        level = not piles and not any(slopes(one.fitted) for one in self.members)
        self._maps: list[Fitted] = [
            settled(one.fitted, pilot._maps[rank] if pilot else None) if level else one.fitted
            for rank, one in enumerate(self.members)
        ]
        uses_covariates = any(one.fitted.samples.columns for one in self.members)
        self.samples = samples if uses_covariates else samples.without_covariates()
        told = tr("Chosen: {names}.", names="; ".join(one.name for one in self.members))
        # Advice to try a transform or a trend would be for what has been tried already.
        self.own_notes = (
            Note(told),
            *(note for note in candidates[0].fitted.notes if not note.advice),
        )
        if piles:
            text = tr(
                "Many values are exactly {limits}, so the map gives that a chance of its own and "
                "does not go beyond it.",
                limits=piles.describe(),
            )
            self.own_notes += (Note(text),)

    def modelled(self) -> Fitted | None:
        return self.candidates[0].fitted.modelled()

    def _predict(self, locations: Locations) -> Prediction:
        parts = [one.predict(locations) for one in self._maps]
        weights = [one.weight for one in self.members]
        average = parts[0] if len(parts) == 1 else QuantileAverage(parts, weights)
        return back_transformed(average, self.piles or Identity())
