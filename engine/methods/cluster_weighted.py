"""Cluster-weighted modelling: a Gaussian mixture over location, with a local model in each part."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core import sizes
from ..core.distributions import Mixture, Prediction
from ..core.drift import monomials
from ..core.method import Fitted, Method, Note
from ..core.samples import Locations, Samples
from ..learning.calibration import quick_kriging
from ..learning.mixture import Components, expectation_maximization
from ..learning.tuning import Curve
from ..support.arrays import Array, shuffled
from ..support.errors import KrigboxError, require_choice, require_positive
from ..support.language import tr
from ..support.parallel import quiet_map

LOCAL_MODELS = {"linear": 1, "constant": 0, "quadratic": 2}
SELECTIONS = ("bootstrap", "bic")
_COUNTS = (1, 2, 3, 4, 6, 8, 11, 15, 20, 30)
_MOST_COMPONENTS = 200
_STEPS, _TRIAL_STEPS, _RESTARTS = 100, 20, 4


@dataclass(frozen=True)
class ClusterWeighted(Method):
    """`components` is chosen by `selection` when None. Each resample trains on 80%."""

    local_model: str = "linear"
    components: int | None = None
    selection: str = "bootstrap"
    resamples: int = 20
    seed: int = 0

    def __post_init__(self) -> None:
        require_choice("local model", self.local_model, LOCAL_MODELS)
        require_choice("selection", self.selection, SELECTIONS)
        require_positive(tr("number of components"), self.components)
        require_positive(tr("number of resamples"), self.resamples)

    def fit_after(self, samples: Samples, pilot: Fitted) -> Fitted:
        count = int(pilot.part(FittedClusterWeighted).curve.best)
        return replace(self, components=count).fit(samples)

    def _fit(self, samples: Samples) -> FittedClusterWeighted:
        most = min(max(len(samples) // 2, 1), _MOST_COMPONENTS)
        if (self.components or 0) > most:
            raise KrigboxError(
                tr(
                    "These samples allow at most {most} components. Give fewer, or leave it blank.",
                    most=most,
                )
            )
        return FittedClusterWeighted(self, samples.without_covariates())


class FittedClusterWeighted(Fitted):
    """The mixture, with its spread scaled to fit held-out values.

    The paper's variance stays flat away from the samples. Here it gains each local model's
    coefficient variance, and whatever kriging would lose there beyond its usual error.
    """

    def __init__(self, method: ClusterWeighted, samples: Samples) -> None:
        self.samples, self._method = samples, method
        self._degree = LOCAL_MODELS[method.local_model]
        self._centre = samples.coordinates.mean(axis=0)
        self._length = np.sqrt(samples.coordinates.var(axis=0).mean())
        self._level, self._spread = samples.values.mean(), samples.values.std()
        rows = shuffled(samples.coordinates, method.seed)[: sizes.MOST_FOR_MIXTURE]
        self._points = self._scaled(samples.coordinates[rows])
        self._values = (samples.values[rows] - self._level) / (self._spread or 1.0)
        self.curve = self._choose()
        count = int(self.curve.best)
        self.model, self.log_likelihoods = self._train(count)
        self._inflation = _best_inflation(*self._bootstrap(count))
        self._reference = quick_kriging(samples)
        self._usual = float(np.nanmedian(self._reference.leave_one_out(rows[:500]).sd ** 2))
        texts = [tr("The mixture has {count} component(s).", count=count)]
        if len(rows) < len(samples):
            texts.append(tr("It is trained on a random {count:,} of the samples.", count=len(rows)))
        self.own_notes = tuple(map(Note, texts))

    def _scaled(self, coordinates: Array) -> Array:
        return (coordinates - self._centre) / self._length

    def _choose(self) -> Curve:
        method, name = self._method, tr("Components")
        if method.components:
            return Curve(name, (method.components,), (np.nan,))
        terms = len(monomials(len(self._centre), self._degree))
        counts = [k for k in _COUNTS if k == 1 or k * (2 * terms + 4) <= len(self._values)]
        if method.selection == "bic":
            return Curve(name, tuple(counts), tuple(quiet_map(self._bic, counts)), "BIC")
        return Curve(name, tuple(counts), tuple(quiet_map(self._bootstrap_error, counts)))

    def _train(self, count: int) -> tuple[Components, Array]:
        used = np.ones((_RESTARTS, len(self._values)))
        models, history = expectation_maximization(
            self._points, self._values, used, count, self._degree, self._method.seed, _STEPS
        )
        best = int(np.argmax(history[-1]))
        return models.only(best), history[:, best]

    def _bic(self, count: int) -> float:
        dimensions = len(self._centre)
        each = len(monomials(dimensions, 2)) + len(monomials(dimensions, self._degree)) + 1
        return float((count * each - 1) * np.log(len(self._values)) - 2 * self._train(count)[1][-1])

    def _bootstrap(self, count: int) -> tuple[Array, Array, Array]:
        """Weights, errors and variances at held-out samples, over (component, sample)."""
        method = self._method
        points, values = (
            self._points[: sizes.MOST_FOR_TUNING],
            self._values[: sizes.MOST_FOR_TUNING],
        )
        ranks = np.argsort(
            np.random.default_rng(method.seed).random((method.resamples, len(values)))
        )
        held = ranks < max(len(values) // 5, 1)
        models = expectation_maximization(
            points, values, 1.0 - held, count, self._degree, method.seed, _TRIAL_STEPS
        )[0]
        weights, means, variances = models.predict(points)
        weights, errors, variances = (
            part.swapaxes(0, 1)[:, held] for part in (weights, means - values, variances)
        )
        return weights, errors, variances

    def _bootstrap_error(self, count: int) -> float:
        weights, errors, _ = self._bootstrap(count)
        return float(self._spread * np.sqrt(np.mean((weights * errors).sum(axis=0) ** 2)))

    def local_models(self, coordinates: Array) -> tuple[Array, Array, Array]:
        """Each component's weight, mean and variance at the coordinates, before calibration."""
        weights, means, variances = (
            part[0] for part in self.model.predict(self._scaled(coordinates))
        )
        return weights, self._level + self._spread * means, self._spread**2 * variances

    def components(self) -> tuple[Array, Array, Array]:
        """Each component's share of the samples, centre and covariance, in the samples' units."""
        model = self.model
        return (
            model.shares[0],
            self._centre + self._length * model.centres[0],
            self._length**2 * model.covariances[0],
        )

    def _predict(self, locations: Locations) -> Prediction:
        weights, means, variances = self.local_models(locations.coordinates)
        remote = np.maximum(
            self._reference.predict(locations.coordinates).sd ** 2 - self._usual, 0.0
        )
        return Mixture(weights, means, np.sqrt(self._inflation * variances + remote))


def _best_inflation(weights: Array, errors: Array, variances: Array) -> float:
    """The factor on the variances under which held-out values are likeliest, outliers aside."""

    def score(factor: float) -> float:
        density = (
            weights
            * np.exp(-np.minimum(errors**2 / (2 * factor * variances), 100))
            / np.sqrt(factor * variances)
        )
        return np.log(density.sum(axis=0) + 1e-4).mean()

    return max(np.geomspace(0.5, 8, 25).tolist(), key=score)
