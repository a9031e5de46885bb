"""EM for a cluster-weighted model, for many weightings of the same samples at once.

Let v hold a sample's polynomial terms and then its value. A component's log density is a
quadratic form in v, and its update needs only the weighted sum of v vᵀ. So each step of EM is one
matrix product over all components of all resamples.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.drift import monomials, polynomial
from ..support.arrays import Array
from ..support.distances import squared_distances
from ..support.linear import product
from ..support.progress import checkpoint

# Floors, for standardized data. As constraints rather than additions, they keep EM monotone.
_LEAST_EXTENT = 0.03**2
_LEAST_NOISE = 0.05**2


@dataclass(frozen=True, eq=False)
class Components:
    """Arrays over (resample, component, ...)."""

    degree: int
    shares: Array
    centres: Array
    covariances: Array
    coefficients: Array
    noise: Array
    #: The covariance of the coefficients, over the noise.
    leverage: Array

    def _terms(self, points: Array) -> Array:
        return polynomial(points, monomials(points.shape[1], self.degree))

    def log_presence(self, points: Array) -> Array:
        """Each component's share times its density at the points, in logs."""
        lifted = np.column_stack([np.ones(len(points)), points])
        return _forms(self._presence_form(lifted.shape[1]), _products(lifted))

    def _presence_form(self, size: int) -> Array:
        dimensions = self.centres.shape[-1]
        shift = np.zeros((*self.shares.shape, dimensions, size))
        shift[..., 0], shift[..., 1 : dimensions + 1] = -self.centres, np.eye(dimensions)
        form = -0.5 * shift.swapaxes(-1, -2) @ np.linalg.solve(self.covariances, shift)
        form[..., 0, 0] += (
            np.log(self.shares) - 0.5 * np.linalg.slogdet(2 * np.pi * self.covariances)[1]
        )
        return form

    def joint_form(self, size: int) -> Array:
        """The log density of place and value as a quadratic form in v."""
        residual = np.zeros((*self.shares.shape, size))
        residual[..., : self.coefficients.shape[-1]], residual[..., -1] = -self.coefficients, 1.0
        form = self._presence_form(size)
        form -= residual[..., :, None] * residual[..., None, :] / (2 * self.noise[..., None, None])
        form[..., 0, 0] -= 0.5 * np.log(2 * np.pi * self.noise)
        return form

    def predict(self, points: Array) -> tuple[Array, Array, Array]:
        """Weights, means and variances of the local models, over (resample, component, point)."""
        terms = self._terms(points)
        leverage = np.maximum(_forms(self.leverage, _products(terms)), 0.0)
        return (
            _softmax(self.log_presence(points))[0],
            product(self.coefficients, terms.T),
            self.noise[..., None] * (1 + leverage),
        )

    def only(self, resample: int) -> Components:
        """One of the resamples."""
        arrays = (
            self.shares,
            self.centres,
            self.covariances,
            self.coefficients,
            self.noise,
            self.leverage,
        )
        return Components(self.degree, *(array[resample : resample + 1] for array in arrays))


def _products(rows: Array) -> Array:
    return (rows[:, :, None] * rows[:, None, :]).reshape(len(rows), -1)


def _forms(matrices: Array, products: Array) -> Array:
    return product(matrices.reshape(-1, products.shape[1]), products.T).reshape(
        *matrices.shape[:2], -1
    )


def _softmax(logs: Array) -> tuple[Array, Array]:
    """Weights over the components, and the log of their sum before scaling."""
    top = logs.max(axis=1, keepdims=True)
    logs -= top
    weights = np.exp(np.maximum(logs, -60.0, out=logs), out=logs)
    total = weights.sum(axis=1, keepdims=True)
    weights /= total
    return weights, (top + np.log(total))[:, 0]


def _kmeans(points: Array, used: Array, count: int, rng: np.random.Generator) -> Array:
    """Memberships from a few steps of Lloyd's algorithm."""
    centres = points[np.argsort(rng.random(used.shape) - used, axis=1)[:, :count]]
    for _ in range(6):
        winners = squared_distances(centres, points[None]).argmin(axis=1)
        members = (winners[:, None] == np.arange(count)[:, None]) * used[:, None]
        sizes = members.sum(axis=2, keepdims=True)
        centres = np.where(sizes > 0, product(members, points) / np.maximum(sizes, 1e-9), centres)
    return members + 1e-12


def _update(members: Array, products: Array, dimensions: int, degree: int) -> Components:
    size, terms = round(products.shape[1] ** 0.5), len(monomials(dimensions, degree))
    sums = product(members.reshape(-1, len(products)), products).reshape(
        *members.shape[:2], size, size
    )
    mass = sums[..., 0, 0] + 1e-100
    means = sums / mass[..., None, None]
    place = slice(1, dimensions + 1)
    centres = means[..., 0, place]
    extents, axes = np.linalg.eigh(
        means[..., place, place] - centres[..., :, None] * centres[..., None, :]
    )
    covariances = axes * np.maximum(extents, _LEAST_EXTENT)[..., None, :] @ axes.swapaxes(-1, -2)
    inverse = np.linalg.pinv(means[..., :terms, :terms], 1e-10, hermitian=True)
    coefficients = (inverse @ means[..., :terms, -1:])[..., 0]
    noise = means[..., -1, -1] - (coefficients * means[..., :terms, -1]).sum(axis=-1)
    leverage = inverse / np.maximum(mass, 1.0)[..., None, None]
    shares = mass / mass.sum(axis=1, keepdims=True)
    return Components(
        degree,
        shares,
        centres,
        covariances,
        coefficients,
        np.maximum(noise, _LEAST_NOISE),
        leverage,
    )


def expectation_maximization(
    points: Array, values: Array, used: Array, count: int, degree: int, seed: int, steps: int
) -> tuple[Components, Array]:
    """A model for each row of `used`, which weights the samples by 0 or 1.

    Also returns the log likelihood after each step, with a column per model.
    """
    terms = polynomial(points, monomials(points.shape[1], max(degree, 1)))
    products = _products(np.column_stack([terms, values]))
    members = _kmeans(points, used, count, np.random.default_rng(seed))
    history: list[Array] = []
    for _ in range(steps):
        checkpoint()
        model = _update(members, products, points.shape[1], degree)
        members, density = _softmax(_forms(model.joint_form(terms.shape[1] + 1), products))
        members *= used[:, None]
        history.append((density * used).sum(axis=1))
        if len(history) > 1 and (history[-1] - history[-2]).max() < 1e-4 * len(points):
            break
    return model, np.array(history)
