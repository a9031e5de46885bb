"""Whether pairs of scores are bivariate normal, as Gaussian simulation assumes."""

from __future__ import annotations

import math

import numpy as np

from ..core import sizes
from ..core.samples import Samples
from ..support.arrays import Array, diameter
from ..support.packages import spatial

#: For bivariate normal pairs, the mean absolute difference over the root mean square difference.
NORMAL_RATIO = math.sqrt(2 / math.pi)


def bivariate_ratio(scores: Samples, lags: int = 12) -> tuple[Array, Array]:
    """The distance and that ratio in each lag with enough pairs.

    A lower ratio means that differences are mostly small with a few jumps: the field has edges
    or patches that a Gaussian model will not draw.
    """
    scores = scores.at_most(sizes.MOST_FOR_NORMALITY_CHECK)
    distance = spatial.distance.pdist(scores.coordinates)
    change = spatial.distance.pdist(scores.values[:, None])
    lag = (distance / diameter(scores.plan) * 3 * lags).astype(int)
    pairs, along, absolute, squared = (
        np.bincount(lag, w)[:lags] for w in (None, distance, change, change**2)
    )
    kept = (pairs >= 20) & (squared > 0)
    return along[kept] / pairs[kept], absolute[kept] / np.sqrt(squared[kept] * pairs[kept])
