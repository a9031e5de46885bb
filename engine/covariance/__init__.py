"""Variogram models, their text form, and variograms measured from samples."""

from .experimental import Experimental, Lags, experimental_variogram, variogram_map
from .families import FAMILIES
from .model import Structure, Variogram
from .text import format_variogram, parse_variogram

__all__ = [
    "FAMILIES",
    "Experimental",
    "Lags",
    "Structure",
    "Variogram",
    "experimental_variogram",
    "format_variogram",
    "parse_variogram",
    "variogram_map",
]
