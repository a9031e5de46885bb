"""Geostatistics on arrays. Nothing here imports QGIS, GDAL, Qt or matplotlib.

The names below are the public API, and keep their meaning in every release.
"""

from .core.declustering import cell_weights, scan_cells
from .core.distributions import Prediction
from .core.distributions.tabulated import class_chances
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
from .covariance.barriers import Barriers
from .covariance.coregional import (
    Coregionalization,
    format_coregionalization,
    parse_coregionalization,
)
from .covariance.experimental import cross_variogram
from .covariance.space_time import SpaceTimeModel, format_space_time, parse_space_time
from .design.proposals import propose_samples
from .exploration.debiasing import debias
from .fitting import CovarianceFit, VariogramFit
from .kriging import GaussianProcess, OrdinaryKriging, SimpleKriging, UniversalKriging
from .learning.som import SelfOrganizingMap
from .learning.zoning import Zoning
from .methods.areas import area_averages
from .methods.around import Around
from .methods.automatic import Automatic
from .methods.bounded import Bounded
from .methods.cautious import Cautious
from .methods.censored import Censored
from .methods.classes import ClassKriging
from .methods.cluster_weighted import ClusterWeighted
from .methods.cokriging import Cokriging
from .methods.confined import Confined
from .methods.depth import Kriging3D
from .methods.directions import DirectionKriging
from .methods.feature_free import FeatureFreeKriging
from .methods.indicator import IndicatorKriging
from .methods.local_kriging import LocalKriging
from .methods.regression_kriging import RegressionKriging
from .methods.smoothers import Grnn, InverseDistance
from .methods.som_kriging import SomKriging
from .methods.space_time import SpaceTimeKriging
from .methods.stratified import Stratified
from .methods.svr_kriging import SvrKriging
from .methods.transformed import Transformed
from .simulation import GaussianSimulation
from .support.errors import CancelledError, KrigboxError, MissingPackageError
from .support.parallel import use_threads
from .support.progress import Monitor, monitored
from .validation import Metrics, Validation, cross_validate, score_prediction

__all__ = [
    "Around",
    "Automatic",
    "Barriers",
    "Bounded",
    "CancelledError",
    "Cautious",
    "Censored",
    "ClassKriging",
    "ClusterWeighted",
    "Cokriging",
    "Confined",
    "Coregionalization",
    "Covariance",
    "CovarianceFit",
    "Covariate",
    "DirectionKriging",
    "FeatureFreeKriging",
    "Fitted",
    "GaussianProcess",
    "GaussianSimulation",
    "Grnn",
    "IndicatorKriging",
    "InverseDistance",
    "KrigboxError",
    "Kriging3D",
    "Lags",
    "LocalKriging",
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
    "SpaceTimeKriging",
    "SpaceTimeModel",
    "Stratified",
    "Structure",
    "SvrKriging",
    "Transformed",
    "UniversalKriging",
    "Validation",
    "Variogram",
    "VariogramFit",
    "Zoning",
    "area_averages",
    "cell_weights",
    "class_chances",
    "cross_validate",
    "cross_variogram",
    "debias",
    "experimental_variogram",
    "find_outliers",
    "format_coregionalization",
    "format_space_time",
    "format_variogram",
    "monitored",
    "parse_coregionalization",
    "parse_space_time",
    "parse_variogram",
    "propose_samples",
    "scan_cells",
    "score_prediction",
    "use_threads",
]
