"""Conditional sequential Gaussian simulation."""

from .fitted import FittedSimulation
from .model import GaussianSimulation

__all__ = ["FittedSimulation", "GaussianSimulation"]
