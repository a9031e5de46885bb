"""Geostatistics on arrays. Nothing here imports QGIS, GDAL, Qt or matplotlib.

The names below are the public API, and keep their meaning in every release.
"""

from .core.declustering import cell_weights, scan_cells
from .core.distributions import Prediction
from .core.method import Fitted, Method, Note
from .core.outliers import find_outliers
from .core.samples import Covariate, Locations, Samples
from .covariance import (
    Covariance,
    Lags,
    Structure,
    Variogram,
    experimental_variogram,
    format_variogram,
    parse_variogram,
)
from .design.proposals import propose_samples
from .exploration.debiasing import debias
from .fitting import CovarianceFit, VariogramFit
from .kriging import GaussianProcess, OrdinaryKriging, SimpleKriging, UniversalKriging
from .learning.som import SelfOrganizingMap
from .methods.automatic import Automatic
from .methods.bounded import Bounded
from .methods.cautious import Cautious
from .methods.censored import Censored
from .methods.cluster_weighted import ClusterWeighted
from .methods.confined import Confined
from .methods.feature_free import FeatureFreeKriging
from .methods.regression_kriging import RegressionKriging
from .methods.smoothers import Grnn, InverseDistance
from .methods.som_kriging import SomKriging
from .methods.stratified import Stratified
from .methods.svr_kriging import SvrKriging
from .methods.transformed import Transformed
from .simulation import GaussianSimulation
from .support.errors import CancelledError, KrigboxError, MissingPackageError
from .support.parallel import use_threads
from .support.progress import Monitor, monitored
from .validation import Metrics, Validation, cross_validate, score_prediction

__all__ = [
    "Automatic",
    "Bounded",
    "CancelledError",
    "Cautious",
    "Censored",
    "ClusterWeighted",
    "Confined",
    "Covariance",
    "CovarianceFit",
    "Covariate",
    "FeatureFreeKriging",
    "Fitted",
    "GaussianProcess",
    "GaussianSimulation",
    "Grnn",
    "InverseDistance",
    "KrigboxError",
    "Lags",
    "Locations",
    "Method",
    "Metrics",
    "MissingPackageError",
    "Monitor",
    "Note",
    "OrdinaryKriging",
    "Prediction",
    "RegressionKriging",
    "Samples",
    "SelfOrganizingMap",
    "SimpleKriging",
    "SomKriging",
    "Stratified",
    "Structure",
    "SvrKriging",
    "Transformed",
    "UniversalKriging",
    "Validation",
    "Variogram",
    "VariogramFit",
    "cell_weights",
    "cross_validate",
    "debias",
    "experimental_variogram",
    "find_outliers",
    "format_variogram",
    "monitored",
    "parse_variogram",
    "propose_samples",
    "scan_cells",
    "score_prediction",
    "use_threads",
]
