"""Kriging whose variance follows the errors nearby, where they differ across the map."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass

import numpy as np

from ..core import sizes
from ..core.distributions import Gaussian, Prediction
from ..core.method import Fitted, Method, Note
from ..core.samples import Locations, Samples
from ..kriging import FittedKriging, Kriging
from ..support.arrays import Array, clumps, nearest, search_tree, shuffled, slices
from ..support.language import tr
from ..support.progress import checkpoint

_NEIGHBOURS = 30
# How many samples' worth of weight holds the factor to 1. Infinity leaves the variance alone.
_PRIORS = (np.inf, 32.0, 16.0, 8.0, 4.0, 2.0)
#: The log likelihood that a factor must gain: in all to be believed, and per sample to matter.
_LEAST_GAIN, _LEAST_GAIN_EACH = 2.0, 0.004
_MOST_JUDGED = 10_000


@dataclass(frozen=True)
class LocalVariance(Method):
    """Scales the kriging variance by the mean squared leave-one-out score of nearby samples."""

    kriging: Kriging

    @property
    def has_leave_one_out(self) -> bool:
        return True

    def _fit(self, samples: Samples) -> FittedLocalVariance:
        return FittedLocalVariance(self.kriging.fit(samples).part(FittedKriging))

    def fit_after(self, samples: Samples, pilot: Fitted) -> Fitted:
        kriging = self.kriging.fit_after(samples, pilot).part(FittedKriging)
        return FittedLocalVariance(kriging, pilot.part(FittedLocalVariance))


class _Scores:
    """The squared leave-one-out scores of some samples."""

    def __init__(self, kriging: FittedKriging, rows: Array) -> None:
        samples, left_out = kriging.samples, kriging.leave_out(rows)
        #: The mean and standard deviation of every sample, if all were left out.
        self.of_all = np.array(left_out.moments()) if len(rows) == len(samples) else None
        held = left_out.measured(samples.take(rows).errors)
        usable = held.sd > 0
        self._rows = rows[usable]
        self._squares = ((held.mean - samples.values[rows])[usable] / held.sd[usable]) ** 2
        self._tree = search_tree(samples.coordinates[self._rows])
        self.prior = self._likeliest_prior()

    def among(self, kriging: FittedKriging) -> _Scores:
        """The same, for the kriging of these samples and more."""
        other, tree = copy(self), search_tree(kriging.samples.coordinates)
        other.of_all, other._rows = None, nearest(tree, self._tree.data, 1)[1][:, 0]
        return other

    def _likeliest_prior(self) -> float:
        """Infinity unless the scores nearby tell a sample's own."""
        if len(self._rows) <= _NEIGHBOURS + 1:
            return np.inf
        judged = slice(None, None, len(self._rows) // _MOST_JUDGED + 1)
        sums, squares = (
            self.sums(self._tree.data[judged], self._rows[judged]),
            self._squares[judged],
        )
        least = max(_LEAST_GAIN, _LEAST_GAIN_EACH * len(squares))

        def likelihood(prior: float) -> float:
            factor = _factor(sums, prior)
            return least * (prior == np.inf) - 0.5 * np.sum(np.log(factor) + squares / factor)

        return max(_PRIORS, key=likelihood)

    def sums(self, points: Array, own: Array | None, folds: Array | None = None) -> Array:
        """The weight and the weighted squared score around each point.

        They leave out its `own` sample, and any others of that one's fold.
        """
        sums = np.empty((2, len(points)))
        for part in slices(len(points), 10_000):
            checkpoint()
            distances, found = nearest(self._tree, points[part], _NEIGHBOURS + 1)
            # The weights reach zero at the last neighbour, so the factor has no jumps.
            weights = (1 - (distances / np.maximum(distances[:, -1:], 1e-300)) ** 2) ** 2
            if own is not None:
                theirs, ours = self._rows[found], own[part, None]
                weights[theirs == ours if folds is None else folds[theirs] == folds[ours]] = 0.0
            sums[:, part] = (
                weights.sum(axis=1),
                np.einsum("ij,ij->i", weights, self._squares[found]),
            )
        return sums


class FittedLocalVariance(Fitted):
    """The factor shrinks towards 1 by as much as the leave-one-out likelihood asks."""

    inner: Fitted

    def __init__(self, kriging: FittedKriging, pilot: FittedLocalVariance | None = None) -> None:
        self.inner, self.samples = kriging, kriging.samples
        self._scores: _Scores | None = None
        if pilot:
            self._scores = pilot._scores and pilot._scores.among(kriging)
        elif _worth_scoring(kriging):
            rows = shuffled(self.samples.coordinates, 0)[: sizes.MOST_FOR_LOCAL_VARIANCE]
            self._scores = _Scores(kriging, np.sort(rows))
        self.prior = self._scores.prior if self._scores else np.inf
        if self.prior < np.inf:
            self.own_notes = (
                Note(tr("The errors differ across the map, and the uncertainty follows them.")),
            )

    def scaled(
        self,
        prediction: Prediction,
        points: Array,
        own: Array | None = None,
        folds: Array | None = None,
    ) -> Prediction:
        """Kriging's prediction at the points, with the factor there."""
        if not self._scores or self.prior == np.inf:
            return prediction
        factor = _factor(self._scores.sums(points, own, folds), self.prior)
        return Gaussian(prediction.mean, prediction.sd * np.sqrt(factor))

    def _predict(self, locations: Locations) -> Prediction:
        return self.scaled(self.inner.predict(locations), locations.coordinates)

    def leave_out(self, indices: Array, folds: Array | None = None) -> Prediction:
        if folds is None and self._scores and self._scores.of_all is not None:
            found: Prediction = Gaussian(*self._scores.of_all[:, indices])
        else:
            found = self.inner.leave_out(indices, folds)
        return self.scaled(found, self.samples.coordinates[indices], indices, folds)


def _worth_scoring(kriging: FittedKriging) -> bool:
    """A glance at some clumps spares most large surveys the rest."""
    points = kriging.samples.coordinates
    return kriging.errs_alike_in_gaps() and (
        len(points) <= sizes.SCORE_ALL
        or _Scores(kriging, clumps(points, _MOST_JUDGED, 0)).prior < np.inf
    )


def _factor(sums: Array, prior: float) -> Array:
    return 1 + (sums[1] - sums[0]) / (sums[0] + prior)
