"""The four regressors, on standardized features and values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Callable

import numpy as np

from ..support.arrays import Array, slices
from ..support.distances import squared_distances
from ..support.linear import product
from ..support.packages import LazyModule, sklearn_ensemble, sklearn_svm, sklearn_tree
from ..support.progress import checkpoint

Settings = Mapping[str, float]


@dataclass(frozen=True)
class Model:
    """A fitted regression. It must pickle, so `predict` is no local function."""

    predict: Callable[[Array], Array]
    #: Predictions for the training rows that did not see them, where in-sample ones would
    #: leave residuals far too small.
    unseen: Array | None = None


@dataclass(frozen=True)
class Regressor:
    """`fit(features, values, settings, seed, trial)`; a trial may cut corners for speed."""

    fit: Callable[[Array, Array, Settings, int, bool], Model]
    #: The values to try for each setting, the default first.
    grid: Mapping[str, tuple[float, ...]]
    package: LazyModule | None = None


def _linear(features: Array, values: Array, *_: object) -> Model:
    centre, level = features.mean(axis=0), values.mean()
    slopes = np.linalg.lstsq(features - centre, values - level, rcond=1e-8)[0]
    return Model(partial(_plane, centre, level, slopes))


def _plane(centre: Array, level: float, slopes: Array, new: Array) -> Array:
    return level + product(new - centre, slopes)


def _tree(features: Array, values: Array, settings: Settings, seed: int, _: bool) -> Model:
    tree = sklearn_tree.DecisionTreeRegressor(
        max_leaf_nodes=int(settings["leaves"]), min_samples_leaf=7, random_state=seed
    )
    return Model(tree.fit(features, values).predict)


def _forest(features: Array, values: Array, settings: Settings, seed: int, trial: bool) -> Model:
    trees = 30 if trial else 120
    forest = sklearn_ensemble.RandomForestRegressor(
        min_samples_leaf=int(settings["leaf size"]),
        max_features=max(features.shape[1] // 3, min(features.shape[1], 2)),
        warm_start=True,
        random_state=seed,
    )
    # Grown in steps, so that it can be cancelled.
    for step in slices(trees, max(1_500_000 // features.size, 2)):
        checkpoint()
        forest.set_params(n_estimators=step.stop, oob_score=step.stop == trees and len(values) > 4)
        forest.fit(features, values)
    return Model(partial(_mean_of, forest.estimators_), getattr(forest, "oob_prediction_", None))


def _mean_of(trees: list[Any], new: Array) -> Array:
    rows, total = np.ascontiguousarray(new, dtype=np.float32), np.zeros(len(new))
    for tree in trees:
        checkpoint()
        total += tree.predict(rows, check_input=False)
    return total / len(trees)


class _NoSeed(np.random.RandomState):
    """Gives libsvm a negative seed, so that it skips seeding a generator that SVR never uses.

    In the QGIS desktop on Linux, its `set_seed` can resolve to minizip's, which crashes QGIS.
    """

    def randint(self, *_: Any, **__: Any) -> Any:
        return -1


def _support_vectors(features: Array, values: Array, settings: Settings, *_: object) -> Model:
    """The kernel is exp(-d² / 2 bandwidth²), with d the root mean square over the features."""
    rate = 1 / (2 * features.shape[1] * settings["bandwidth"] ** 2)
    machine = sklearn_svm.SVR(C=settings["C"], epsilon=settings["epsilon"], gamma=rate, tol=1e-3)
    machine.random_state = _NoSeed(0)
    machine.fit(features, values)
    vectors, weights = machine.support_vectors_, machine.dual_coef_[0]
    return Model(partial(_kernel_sum, vectors, weights, rate, machine.intercept_[0]))


def _kernel_sum(vectors: Array, weights: Array, rate: float, level: float, new: Array) -> Array:
    """As matrix products, ten times as fast as libsvm's own loop."""
    total = np.full(len(new), level)
    for rows in slices(len(new), 200_000 // (len(vectors) + 1)):
        checkpoint()
        kernel = np.exp(np.maximum(-rate * squared_distances(new[rows], vectors), -100))
        total[rows] += product(kernel, weights)
    return total


REGRESSORS = {
    "linear": Regressor(_linear, {}),
    "tree": Regressor(_tree, {"leaves": (8, 2, 4, 16, 32, 64, 256)}, sklearn_tree),
    "forest": Regressor(_forest, {"leaf size": (5, 2, 15)}, sklearn_ensemble),
    "svm": Regressor(
        _support_vectors,
        {"bandwidth": (1.0, 0.4, 2.5), "C": (1.0, 0.2, 5.0), "epsilon": (0.2, 0.05, 0.5)},
        sklearn_svm,
    ),
}
