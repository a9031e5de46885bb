"""One solver, the neighbourhoods that feed it, and the methods that differ in their drift."""

from .fitted import FittedKriging
from .gaussian_process import KERNELS, FittedGaussianProcess, GaussianProcess
from .methods import Kriging, OrdinaryKriging, SimpleKriging, UniversalKriging

__all__ = [
    "KERNELS",
    "FittedGaussianProcess",
    "FittedKriging",
    "GaussianProcess",
    "Kriging",
    "OrdinaryKriging",
    "SimpleKriging",
    "UniversalKriging",
]
