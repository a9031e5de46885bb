"""Scoring a method on values that it has not seen."""

from ..core.folds import random_folds, spatial_folds
from .cross_validation import SCHEMES, Validation, cross_validate, score_prediction
from .metrics import Metrics

__all__ = [
    "SCHEMES",
    "Metrics",
    "Validation",
    "cross_validate",
    "random_folds",
    "score_prediction",
    "spatial_folds",
]
