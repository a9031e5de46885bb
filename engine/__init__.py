"""Geostatistics on arrays. Nothing here imports QGIS, GDAL, Qt or matplotlib.

The names below are the public API, and keep their meaning in every release.
"""

from .distributions import Prediction
from .errors import CancelledError, KrigboxError, MissingPackageError
from .fitting import VariogramFit
from .kriging import GaussianProcess, OrdinaryKriging, SimpleKriging, UniversalKriging
from .method import Fitted, Method, Note
from .methods.bounded import Bounded
from .learning.som import SelfOrganizingMap
from .methods.cluster_weighted import ClusterWeighted
from .methods.feature_free import FeatureFreeKriging
from .methods.regression_kriging import RegressionKriging
from .methods.smoothers import Grnn, InverseDistance
from .methods.som_kriging import SomKriging
from .methods.stratified import Stratified
from .methods.svr_kriging import SvrKriging
from .methods.transformed import Transformed
from .parallel import use_threads
from .progress import Monitor, monitored
from .samples import Covariate, Locations, Samples
from .validation import Metrics, Validation, cross_validate, score_prediction
from .variogram import (
    Lags,
    Structure,
    Variogram,
    experimental_variogram,
    format_variogram,
    parse_variogram,
)
