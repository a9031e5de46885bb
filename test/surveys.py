"""Made-up surveys that break a textbook model, each with its truth, on a square of side 1,000."""

from dataclasses import dataclass

import numpy as np

from krigbox.engine import Samples

_AXIS = np.arange(12.5, 1000, 25)
#: The centres of 25-unit cells, row by row from the top.
CELLS = np.stack(np.meshgrid(_AXIS, _AXIS[::-1]), axis=-1).reshape(-1, 2)
#: Each kind of ground as a sum of Matérn fields: their variance, smoothness and length scale.
GROUNDS = {
    "rough": [(1.0, 0.5, 150)],
    "smooth": [(1.0, 2.5, 200)],
    "rolling": [(1.0, 1.5, 300)],
    "detailed": [(0.7, 20, 200), (0.3, 20, 25)],
    "layered": [(0.6, 20, 250), (0.25, 20, 60), (0.1, 20, 15)],
}


def ground(kind, seed):
    """A field of about unit variance, as a function of places."""
    rng = np.random.default_rng(seed)
    parts = []
    for variance, smoothness, length in GROUNDS[kind]:
        spread = np.sqrt(2 * smoothness / rng.chisquare(2 * smoothness, 400)) / length
        phases = rng.uniform(0, 2 * np.pi, 400)
        parts.append((np.sqrt(variance / 200), rng.standard_normal((2, 400)) * spread, phases))
    return lambda xy: sum(
        size * np.cos(xy[:, :1] * rates[0] + xy[:, 1:] * rates[1] + phases).sum(axis=1)
        for size, rates, phases in parts
    )


@dataclass
class Survey:
    samples: Samples
    truth: np.ndarray


def _contours(field, rng):
    """Where the field crosses some round levels, along the lines of a fine grid."""
    axis = np.linspace(0, 1000, rng.choice([41, 61, 91]))
    nodes = np.stack(np.meshgrid(axis, axis), axis=-1)
    heights = field(nodes.reshape(-1, 2)).reshape(len(axis), -1)
    step = np.ptp(heights) / rng.choice([4.5, 6, 8])
    places, values = [], []
    for level in np.arange(np.ceil(heights.min() / step), heights.max() / step) * step:
        for xy, z in ((nodes, heights), (nodes.swapaxes(0, 1), heights.T)):
            share = (level - z[:-1]) / (z[1:] - z[:-1])
            crossed = (share > 0.05) & (share < 0.95)
            places.append((xy[:-1] + share[..., None] * (xy[1:] - xy[:-1]))[crossed])
            values.append(np.full(crossed.sum(), level))
    return Samples(np.vstack(places), np.concatenate(values))


def _places(layout, rng):
    if layout == "lines":
        count, angle = rng.integers(5, 12), rng.choice([0.0, rng.uniform(0, np.pi)])
        along, across = np.meshgrid(
            np.arange(-750, 750, rng.uniform(5, 12)),
            (np.arange(-count, count) + 0.5) * 1000 / count,
        )
        turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        places = np.c_[along.ravel(), across.ravel()] @ turn + 500
        return places[(np.abs(places - 500) < 500).all(axis=1)]
    if layout == "clusters":
        return np.repeat(rng.uniform(0, 1000, (40, 2)), 8, axis=0) + rng.normal(0, 8, (320, 2))
    return rng.uniform(0, 1000, (rng.integers(100, 300), 2))


def survey(layout, kind="rough", seed=0, noise=0.02):
    """`layout` is scattered, clusters, lines or contours."""
    field, rng = ground(kind, seed), np.random.default_rng(seed + 1000)
    if layout == "contours":
        return Survey(_contours(field, rng), field(CELLS))
    places = _places(layout, rng)
    values = field(places) + noise * rng.standard_normal(len(places))
    return Survey(Samples(places, values), field(CELLS) + noise * rng.standard_normal(len(CELLS)))


def _along_and_across(points):
    x, y = points.T
    bend = -np.arctan(y / np.minimum(x, -1e-12)) / 2
    along = np.where(x >= 0, np.sign(y) * (np.pi / 4 + x), bend)
    return along, np.where(x >= 0, np.sign(y) * (y - np.sign(y) / 2), np.hypot(x, y) - 0.5)


def horseshoe(points):
    """Ramsay's (2002) test function, as mgcv has it."""
    along, across = _along_and_across(points)
    return along + across**2


def horseshoe_outline():
    turns = np.exp(1j * np.linspace(np.pi / 2, 3 * np.pi / 2, 20))
    ring = np.r_[
        0.9 * turns, 3 - 0.5j - 0.4 * turns, 0.1 * turns[::-1], 3 + 0.5j - 0.4 * turns, 0.9j
    ]
    return np.c_[ring.real, ring.imag]


def horseshoe_cells():
    points = np.stack(
        np.meshgrid(np.arange(-0.875, 3.4, 0.05), np.arange(-0.875, 0.9, 0.05)), -1
    ).reshape(-1, 2)
    return points[np.hypot(_along_and_across(points)[1], np.maximum(points[:, 0] - 3, 0)) < 0.39]


def bending(points, seed=0, family="exponential", ratio=0.15, turn=np.pi):
    """An exact draw, on a square of side 100, of a field whose long axis turns along x."""
    angle, long = turn * points[:, 0] / 100, 20.0 if family == "exponential" else 10.0
    axes = np.stack([np.cos(angle), np.sin(angle)], axis=1)
    own = long**2 * (ratio**2 * np.eye(2) + (1 - ratio**2) * axes[:, :, None] * axes[:, None])
    xx, xy, yy = ((one[:, None] + one) / 2 for one in (own[:, 0, 0], own[:, 0, 1], own[:, 1, 1]))
    dx, dy = (one[:, None] - one for one in points.T)
    size = xx * yy - xy**2
    far = np.sqrt((yy * dx**2 - 2 * xy * dx * dy + xx * dy**2) / size)
    matrix = (
        long**2 * ratio / np.sqrt(size) * np.exp(-far) * (1 if family == "exponential" else 1 + far)
    )
    root = np.linalg.cholesky(matrix + 0.01 * np.eye(len(points)))
    return Samples(points, root @ np.random.default_rng(seed).standard_normal(len(points)))
