"""Conditional sequential Gaussian simulation."""

from .model import FittedSimulation, GaussianSimulation

__all__ = ["FittedSimulation", "GaussianSimulation"]
