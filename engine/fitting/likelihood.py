"""The Gaussian likelihood of any covariance, with its gradient."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core import sizes
from ..core.samples import Samples
from ..covariance import Covariance
from ..support.arrays import Array
from ..support.linear import diagonals, inner, orthonormal, product, transposed
from ..support.parallel import quiet_map
from ..support.progress import checkpoint
from ..support.whitening import Whitener
from .blocks import Batch, conditional_blocks


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The likelihood of one covariance, with the drift at its generalized least-squares value."""

    value: float
    #: The factor on the whole covariance at which `value` holds: 1 unless it was profiled.
    variance: float
    #: Derivatives by the covariance's parameters, if they were asked for.
    gradient: Array


class Likelihood:
    """Exact for few samples, a block Vecchia approximation for more.

    Given `subsets` of the rows, it is the mean of their log likelihoods.
    """

    def __init__(
        self,
        samples: Samples,
        design: Array,
        restricted: bool = True,
        exact_up_to: int | None = None,
        blocks_per_level: int | None = 24,
        subsets: Sequence[Array] = (),
    ) -> None:
        self.restricted = restricted
        #: Whether the overall variance has a closed form, which known errors rule out.
        self.profiles = not samples.error_variances.any()
        exact_up_to = sizes.EXACT_FIT if exact_up_to is None else exact_up_to
        sets = [(samples.take(rows), design[rows]) for rows in subsets] or [(samples, design)]
        self._weight = 1 / len(sets)
        self._parts = [
            _Part(batch, own, terms)
            for own, terms in sets
            for batch in conditional_blocks(own.coordinates, exact_up_to, blocks_per_level)
        ]
        #: The places of the samples that it scores.
        self.points = np.vstack([part.responses for part in self._parts])

    def evaluate(
        self, covariance: Covariance, profile: bool = False, gradient: bool = False
    ) -> Evaluation:
        """The log likelihood; with `profile`, at the best multiple of the covariance.

        Raises `LinAlgError` if a covariance matrix is singular.
        """
        states = quiet_map(lambda part: _Factored(part, covariance, gradient), self._parts)
        white = np.vstack([state.own for state in states])
        # A rare class may be absent from the blocks of a large data set, and is then left out.
        basis, root = (stack[0] for stack in orthonormal(white[None, :, :-1]))
        along, seen = product(white[:, -1], basis), diagonals(root) != 0
        residuals = white[:, -1] - product(basis, along)
        squares = max(inner(residuals, residuals), 1e-300)
        freedom = len(white) - self.restricted * int(seen.sum())
        variance = squares / freedom if profile else 1.0
        value = -0.5 * (
            sum(state.log_determinant for state in states)
            - self.restricted * 2 * np.log(diagonals(root)[seen]).sum()
            + freedom * math.log(2 * math.pi * variance)
            + squares / variance
        )
        slopes = np.empty(0)
        if gradient:
            mixes = np.append(-root @ along, 1.0)[:, None] / math.sqrt(variance)
            if self.restricted:
                mixes = np.hstack([mixes, np.vstack([root, np.zeros(len(root))])])
            slopes = np.sum(quiet_map(lambda state: state.gradient(mixes), states), axis=0)
        return Evaluation(float(value) * self._weight, variance, slopes * self._weight)


class _Part:
    """The data of one batch of blocks."""

    def __init__(self, batch: Batch, samples: Samples, design: Array) -> None:
        rows, self.conditions = batch.indices, batch.conditions
        self.points, self.noise = samples.coordinates[rows], samples.error_variances[rows]
        self.data = np.dstack([design[rows], samples.values[rows]])
        self.responses = samples.coordinates[rows[:, self.conditions :].ravel()]


class _Factored:
    """One batch under one covariance."""

    def __init__(self, part: _Part, covariance: Covariance, gradient: bool) -> None:
        checkpoint()
        if gradient:
            matrices, self._slopes = covariance.differentiated(part.points)
        else:
            matrices = covariance.among(part.points)
        diagonals(matrices)[:] += part.noise
        whitener, self._cut = Whitener(matrices, part.data.copy()), part.conditions
        self._white = whitener.white
        self.own = self._white[:, self._cut :].reshape(-1, self._white.shape[-1])
        self.log_determinant = -2 * np.log(whitener.diagonal()[:, self._cut :]).sum()
        if gradient:
            self._whitener = whitener

    def gradient(self, mixes: Array) -> Array:
        """Half the trace of `pull @ dK`: Rasmussen and Williams (2006), equation 5.9.

        A block's density is that of all its samples over that of its conditioning samples, so
        `pull` is the difference of the two. `mixes` turns the data columns into the residual
        and, for REML, the drift terms.
        """
        checkpoint()
        cut, mixed = self._cut, product(self._white, mixes)
        count, size, width = mixed.shape
        right = np.zeros((count, size, 2 * width + size - cut))
        right[..., :width], right[:, :cut, width : 2 * width] = mixed, mixed[:, :cut]
        diagonals(right[:, cut:, 2 * width :])[:] = 1.0
        solved = self._whitener.times(right, turned=True)
        signs = np.where(np.arange(solved.shape[2]) < width, 1.0, -1.0)
        return 0.5 * self._slopes(product(solved, transposed(solved * signs)))
