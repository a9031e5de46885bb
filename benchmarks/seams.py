"""How far the automatic neighbourhood is from all-sample kriging, in slope and in variance."""

from __future__ import annotations

import sys
from typing import Any

import datasets
import numpy as np
from common import print_table
from datasets import rms

from krigbox.engine import OrdinaryKriging

LAYOUTS = ("scattered", "clusters", "lines", "two fields")
STRUCTURES = ("exponential(15)", "spherical(25)", "matern(5)", "gaussian(12)")
#: On a partial sill of 1, so about 1% and 50% of the sill.
NUGGETS = (0.01, 1)


def errors(layout: str, model: str, count: int) -> tuple[float, float]:
    """RMS errors over the square of the samples: in gradient, and relative in variance."""
    samples = datasets.field(model, points=datasets.layout(layout, count))
    places = np.random.default_rng(1).uniform(0, 100, (800, 2))
    points = np.vstack([places + step for step in ([0, 0], [0.1, 0], [0, 0.1])])
    ours, whole = (OrdinaryKriging(model, n).fit(samples).predict(points) for n in (None, 0))
    true, wrong = (mean.reshape(3, -1) for mean in (whole.mean, ours.mean - whole.mean))
    return rms(wrong[1:] - wrong[0]) / rms(true[1:] - true[0]), rms(ours.sd**2 / whole.sd**2 - 1)


def row(structure: str, count: int) -> list[Any]:
    worst = [
        np.max([errors(name, f"{nugget} nugget + 1 {structure}", count) for nugget in NUGGETS], 0)
        for name in LAYOUTS
    ]
    return [f"`{structure}`", *("{:.1%}, {:.1%}".format(*pair) for pair in worst)]


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 2500
    header = " | ".join(["Model", *(name.capitalize() for name in LAYOUTS)])
    print_table(header, (row(one, count) for one in STRUCTURES))
