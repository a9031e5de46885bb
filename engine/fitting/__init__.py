"""Estimating a variogram from samples."""

from .likelihood import Likelihood
from .settings import CRITERIA, MODELS, VariogramFit

__all__ = ["CRITERIA", "MODELS", "Likelihood", "VariogramFit"]
