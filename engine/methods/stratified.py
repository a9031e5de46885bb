"""One model per domain."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Callable

import numpy as np

from ..core import sizes
from ..core.distributions import Prediction, assemble
from ..core.folds import inner_splits
from ..core.method import Fitted, Method, Note
from ..core.samples import FEWEST_SAMPLES, Locations, Samples
from ..kriging import OrdinaryKriging
from ..learning.calibration import quick_kriging
from ..learning.features import CoordinateFeatures
from ..learning.regression import Training
from ..learning.tuning import Curve, try_values
from ..support.arrays import Array, groups, shuffled
from ..support.errors import require_positive
from ..support.language import tr
from ..support.packages import sklearn_tree
from ..support.parallel import parallel_map
from .residual_kriging import ResidualKriging

Labeller = Callable[[Locations], Array]


@dataclass(frozen=True)
class Stratified(Method):
    """Domains are those of the samples, or else the leaves of a tree on the coordinates.

    `strata` is tuned from 2 to 10 when None. A domain with fewer than `fewest` samples, and any
    place outside the domains, gets the model of all samples. `names` are the domains' by code.
    """

    method: Method = field(default_factory=OrdinaryKriging)
    strata: int | None = None
    fewest: int = 30
    seed: int = 0
    names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require_positive(tr("number of strata"), self.strata)

    def _fit(self, samples: Samples) -> FittedStratified:
        if samples.domains is not None:
            return FittedStratified(self, samples, _given_domains, None)
        curve = (
            None if self.strata else self._tune(samples.at_most(sizes.MOST_FOR_TUNING, self.seed))
        )
        count = int(curve.best) if curve else self.strata or 2
        return FittedStratified(
            self, samples, TreeStrata(samples, count, self.fewest, self.seed), curve
        )

    def _tune(self, samples: Samples) -> Curve:
        quick = self._quick_predictor(samples)
        splits = [
            tuple(map(samples.take, s)) for s in inner_splits(samples.coordinates, self.seed, 4)
        ]
        known: dict[tuple[int, bytes], Array] = {}

        def errors(count: float) -> Array:
            found = []
            for fold, (kept, held) in enumerate(splits):
                strata = TreeStrata(kept, int(count), self.fewest, self.seed)
                theirs, ours = strata(kept.locations), strata(held.locations)
                for rows in groups(ours):
                    members = theirs == ours[rows[0]]
                    key = fold, members.tobytes()  # a larger tree keeps all leaves but one
                    if key not in known:
                        known[key] = (
                            quick(kept.take(members), held.locations.take(rows)) - held.values[rows]
                        )
                    found.append(known[key])
            return np.concatenate(found)

        return try_values(tr("Strata"), range(2, 11), errors)

    def _quick_predictor(self, samples: Samples) -> Callable[[Samples, Locations], Array]:
        """A stand-in for the method while tuning: its untuned trend, or one pooled variogram."""
        method = self.method
        if isinstance(method, ResidualKriging):
            regression = method.plan(samples).regression
            return lambda kept, at: (
                Training(regression, kept, True).trend(regression.defaults).at(at)
            )
        variogram = quick_kriging(samples).variogram
        return lambda kept, at: quick_kriging(kept, variogram).predict(at).mean


def _given_domains(locations: Locations) -> Array:
    codes = np.full(len(locations), np.nan) if locations.domains is None else locations.domains
    return np.nan_to_num(codes, nan=-1).astype(int)


class TreeStrata:
    """Rectangles that a regression tree on the coordinates finds most uniform."""

    def __init__(self, samples: Samples, count: int, fewest: int, seed: int) -> None:
        self._features = CoordinateFeatures(samples)
        rows = shuffled(samples.coordinates, seed)[: sizes.MOST_FOR_STRATA]
        values = samples.values[rows] - samples.values.mean()
        self._tree: Any = sklearn_tree.DecisionTreeRegressor(
            max_leaf_nodes=max(count, 2),
            min_samples_leaf=max(fewest, FEWEST_SAMPLES) if count > 1 else len(rows),
            random_state=seed,
        ).fit(self._features.of_samples(rows), values / (values.std() or 1.0))
        self._codes = np.cumsum(self._tree.tree_.children_left < 0) - 1

    def __call__(self, locations: Locations) -> Array:
        return self._codes[self._tree.apply(self._features.at(locations))]


class FittedStratified(Fitted):
    """`models` has the fit of each domain that could support one."""

    def __init__(
        self, method: Stratified, samples: Samples, label: Labeller, curve: Curve | None
    ) -> None:
        self._method, self._label, self.curve = method, label, curve
        self.labels = label(samples.locations)
        members = {int(self.labels[rows[0]]): rows for rows in groups(self.labels)}
        outside = members.pop(-1, ())
        fewest = max(method.fewest, FEWEST_SAMPLES)
        sound = [code for code, rows in members.items() if len(rows) >= fewest]
        sets = [replace(samples.take(members[code]), domains=None) for code in sound]
        pools = samples.domains is not None or len(sound) < len(members)
        fits = parallel_map(method.method.fit, sets + [samples] * pools)
        self.models, self._pooled = dict(zip(sound, fits)), fits[-1]
        self.samples = samples if self._pooled.samples.columns else samples.without_covariates()
        thin = sorted({*range(len(method.names)), *members} - set(sound))
        self.own_notes = self._notes(thin, len(outside), len(members))

    def name(self, code: int) -> str:
        """A domain's name for the user."""
        return self._method.names[code] if code < len(self._method.names) else str(code + 1)

    def _notes(self, thin: list[int], outside: int, count: int) -> tuple[Note, ...]:
        notes = [Note(tr("The samples fall into {count} domain(s).", count=count))]
        if thin:
            text = tr(
                "These domains have fewer than {fewest} samples, and fall back on the pooled "
                "model of all samples: {names}.",
                fewest=self._method.fewest,
                names=", ".join(map(self.name, thin[:20])) + (", …" if len(thin) > 20 else ""),
            )
            notes.append(Note(text, warning=True))
        if outside:
            text = tr(
                "{count} sample(s) lie outside every domain. Such places use the pooled model.",
                count=outside,
            )
            notes.append(Note(text, warning=True))
        by_text: dict[Note, list[str]] = {}
        for code, model in self.models.items():
            for note in model.notes:
                if not note.advice:  # it could not be followed for one domain alone
                    by_text.setdefault(note, []).append(self.name(code))
        for note, names in by_text.items():
            text = tr("Domain {names}: {text}", names=", ".join(names), text=note.text)
            notes.append(replace(note, text=text))
        return tuple(notes)

    def _predict(self, locations: Locations) -> Prediction:
        labels = self._label(locations)
        labels = np.where(np.isin(labels, list(self.models)), labels, -1)
        rows = groups(labels)
        parts = [
            self.models.get(labels[own[0]], self._pooled).predict(locations.take(own))
            for own in rows
        ]
        return assemble(len(locations), rows, parts)
