"""Predictive distributions: one per location, held as arrays."""

from .assembled import assemble
from .combined import Mixture, QuantileAverage
from .derived import BackTransformed, Clipped, Shifted, back_transformed, within_bounds
from .doubtful import Pulled, Widened
from .empirical import Empirical
from .gaussian import Gaussian
from .prediction import STATISTICS, Prediction

__all__ = [
    "STATISTICS",
    "BackTransformed",
    "Clipped",
    "Empirical",
    "Gaussian",
    "Mixture",
    "Prediction",
    "Pulled",
    "QuantileAverage",
    "Shifted",
    "Widened",
    "assemble",
    "back_transformed",
    "within_bounds",
]
