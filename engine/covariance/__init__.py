"""Covariances; variogram models and their text; and variograms measured from samples."""

from .base import Covariance
from .experimental import Experimental, Lags, experimental_variogram, variogram_map
from .families import FAMILIES
from .model import Structure, Variogram
from .stationary import Stationary
from .text import format_variogram, parse_variogram

__all__ = [
    "FAMILIES",
    "Covariance",
    "Experimental",
    "Lags",
    "Stationary",
    "Structure",
    "Variogram",
    "experimental_variogram",
    "format_variogram",
    "parse_variogram",
    "variogram_map",
]
