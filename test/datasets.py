"""Real and simulated data for the tests."""

import json
from functools import cache
from pathlib import Path

import numpy as np

from krigbox.engine import Covariate, Samples, parse_variogram

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "test" / "data"
SPHERICAL = "0.05 nugget + 0.59 spherical(900)"


@cache
def gstat(case):
    """Columns written by data/gstat_reference.R."""
    columns = json.loads((DATA / "gstat_reference.json").read_text())[case]
    return {name: np.array(values, dtype=float) for name, values in columns.items()}


def meuse(*covariates, log=True, metal="zinc"):
    features = json.loads((ROOT / "sample_data" / "meuse.geojson").read_text())["features"]
    values = np.array([f["properties"][metal] for f in features])
    table = [[f["properties"][name] for name in covariates] for f in features]
    return Samples(
        [f["geometry"]["coordinates"] for f in features],
        np.log(values) if log else values,
        covariates=table if covariates else None,
        columns=tuple(Covariate(name, name == "ffreq") for name in covariates),
    )


@cache
def jura():
    """The table, in which `Cd` is blank at the test points."""
    path = ROOT / "sample_data" / "jura.csv"
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


@cache
def walker(name="walker.csv"):
    return np.genfromtxt(DATA / name, delimiter=",", names=True)


def walker_samples():
    return Samples(np.c_[walker()["X"], walker()["Y"]], walker()["V"])


def walker_truth():
    truth = walker("walker_truth.csv.gz")
    return Samples(np.c_[truth["X"], truth["Y"]], truth["V"])


def covariance_matrix(text, first, second):
    """Straight from the definition, with none of the engine's shortcuts."""
    variogram = parse_variogram(text)
    return variogram.sill - variogram.semivariance(first[:, None] - second[None])


def field(text, count=300, seed=0, points=None):
    """An exact draw of a Gaussian field, by default at random places in a square of side 100."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (count, 2)) if points is None else points
    matrix = covariance_matrix(text, points, points) + 1e-10 * np.eye(len(points))
    return Samples(points, np.linalg.cholesky(matrix) @ rng.standard_normal(len(points)))


def waves(points, seed=0, scale=15.0, noise=0.1):
    """A field with about an exponential covariance, at any size, from random cosines."""
    rng = np.random.default_rng(seed)
    frequencies = rng.standard_normal((2, 200)) / np.abs(rng.standard_normal(200)) / scale
    values = np.cos(points @ frequencies + rng.uniform(0, 2 * np.pi, 200)).sum(axis=1) / 10
    return Samples(points, values + noise * rng.standard_normal(len(points)))


def grid(side, low=0.0, high=100.0):
    axis = np.linspace(low, high, side)
    return np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)


def layout(name, count=2000):
    """Places in a square of side 100, or in two distant ones."""
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 100, (2 * count, 2))
    if name == "clusters":
        crowd = np.arange(2 * count) % 10 > 0
        points[crowd] = points[rng.integers(0, 8, crowd.sum())] + rng.normal(0, 2, (crowd.sum(), 2))
    if name == "lines":
        points[:, 1] = rng.integers(0, 9, 2 * count) * 12.5
    if name in ("gap", "lines"):
        points = points[np.linalg.norm(points - 50, axis=1) > 22]
    if name == "two fields":
        points[::2] += 3000
    return points[:count]


def rms(values):
    return np.sqrt(np.mean(np.square(values)))
