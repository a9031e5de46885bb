"""Estimating a variogram, or any other covariance, from samples."""

from .likelihood import Likelihood
from .parametric import CovarianceFit
from .settings import CRITERIA, MODELS, VariogramFit

__all__ = ["CRITERIA", "MODELS", "CovarianceFit", "Likelihood", "VariogramFit"]
