"""The methods that can be compared, by their names in the `method` column."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Callable

from ... import engine
from ...engine.learning.regressors import REGRESSORS
from ...engine.support.language import tr
from ...engine.support.packages import LazyModule, minisom, sklearn_svm, sklearn_tree
from ..parameters.learning import REGRESSOR


@dataclass(frozen=True)
class Entry:
    """A method with its default settings. `make` takes the seed."""

    key: str
    label: str
    make: Callable[[int], engine.Method]
    packages: tuple[LazyModule | None, ...] = field(default=())
    #: Whether it needs covariates; the others are not shown any.
    covariates: bool = False
    #: Whether it finds strata with a tree when no domain polygons are given.
    stratified: bool = False

    def available(self, covariates: bool, domains: bool) -> bool:
        """Whether the inputs and the installed packages allow it."""
        needed = (*self.packages, sklearn_tree if self.stratified and not domains else None)
        return (covariates or not self.covariates) and all(p.installed() for p in needed if p)


def _with_regressor(name: str) -> Iterator[Entry]:
    words, needs = REGRESSOR.options[name].lower(), (REGRESSORS[name].package,)
    yield Entry(
        f"featurefreekriging:{name}",
        tr("Feature-free kriging, {name}", name=words),
        lambda seed: engine.FeatureFreeKriging(seed=seed, regressor=name),
        needs,
    )
    yield Entry(
        f"featurefreekriging:{name}-covariates",
        tr("Generalized regression kriging, {name}", name=words),
        lambda seed: engine.FeatureFreeKriging(seed=seed, regressor=name),
        needs,
        True,
    )
    yield Entry(
        f"regressionkriging:{name}",
        tr("Regression kriging, {name}", name=words),
        lambda seed: engine.RegressionKriging(seed=seed, regressor=name),
        needs,
        True,
    )
    yield Entry(
        f"regressionkriging:{name}-only",
        tr("Regression alone, {name}", name=words),
        lambda seed: engine.RegressionKriging(None, seed, name),
        needs,
        True,
    )
    yield Entry(
        f"stratifiedkriging:{name}",
        tr("Stratified regression, {name}", name=words),
        lambda seed: engine.Stratified(engine.RegressionKriging(None, seed, name), seed=seed),
        needs,
        True,
        True,
    )


#: The order is that of the `METHODS` options, and so is public API: append only.
CATALOGUE = {
    entry.key: entry
    for entry in (
        Entry("ordinarykriging", tr("Ordinary kriging"), lambda _: engine.OrdinaryKriging()),
        Entry("simplekriging", tr("Simple kriging"), lambda _: engine.SimpleKriging()),
        Entry("universalkriging", tr("Universal kriging"), lambda _: engine.UniversalKriging()),
        Entry("gaussianprocess", tr("Gaussian process"), lambda _: engine.GaussianProcess()),
        Entry(
            "autointerpolate",
            tr("Automatic interpolation"),
            lambda seed: engine.Automatic(seed=seed),
        ),
        Entry("idw", tr("Inverse distance weighting"), lambda _: engine.InverseDistance()),
        Entry("grnn", tr("Kernel regression (GRNN)"), lambda _: engine.Grnn()),
        Entry(
            "clusterweighted",
            tr("Cluster-weighted model"),
            lambda seed: engine.ClusterWeighted(seed=seed),
        ),
        Entry(
            "somkriging",
            tr("SOM kriging"),
            lambda seed: engine.SomKriging(engine.SelfOrganizingMap(seed=seed)),
            (minisom,),
        ),
        Entry(
            "svrkriging",
            tr("SVR kriging"),
            lambda seed: engine.SvrKriging(seed=seed),
            (sklearn_svm,),
        ),
        Entry(
            "stratifiedkriging:kriging",
            tr("Stratified kriging"),
            lambda seed: engine.Stratified(seed=seed),
            stratified=True,
        ),
        *(entry for name in ("linear", "tree", "forest", "svm") for entry in _with_regressor(name)),
        Entry("localkriging", tr("Local kriging"), lambda _: engine.LocalKriging()),
    )
}
#: These use covariates when there are any, without needing them.
OPEN_TO_COVARIATES = ("universalkriging", "autointerpolate")
