"""The same work by gstat, SAGA, PyKrige and scikit-learn."""

from __future__ import annotations

import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from common import SIDE, Survey
from osgeo import gdal


def gstat(task: str, survey: Survey, cells: int = 2, nearest: float = np.inf) -> tuple[float, Any]:
    """The seconds of its computation alone, and its result."""
    result, script = survey.folder / "gstat.bin", Path(__file__).with_name("gstat.R")
    command = ["Rscript", script, task, survey.table, SIDE, cells, nearest, result]
    return float(subprocess.check_output(list(map(str, command)))), np.fromfile(result)


def saga(survey: Survey, cells: int, nearest: int = 0) -> float:
    """The seconds of its whole command, which is all that it offers."""
    shapes, half = survey.folder / "samples.shp", SIDE / cells / 2
    gdal.VectorTranslate(str(shapes), str(survey.folder / "samples.gpkg"))
    settings = {
        "POINTS": shapes,
        "FIELD": "z",
        "VAR_MODEL": "0.05 + 1 - exp(-x / 1000)",
        "TARGET_USER_SIZE": 2 * half,
        **{f"TARGET_USER_{axis}MIN": half for axis in "XY"},
        **{f"TARGET_USER_{axis}MAX": SIDE - half for axis in "XY"},
        "SEARCH_RANGE": 1,
        "SEARCH_POINTS_ALL": int(not nearest),
        **({"SEARCH_POINTS_MAX": nearest} if nearest else {}),
        "PREDICTION": survey.folder / "saga.sdat",
        "VARIANCE": survey.folder / "saga_variance.sdat",
    }
    start = time.perf_counter()
    command = ["saga_cmd", "statistics_kriging", "0", *(f"-{n}={v}" for n, v in settings.items())]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def pykrige(survey: Survey, cells: int, nearest: int = 0) -> Callable[[], Any]:
    """For `common.measure`, with PyKrige's fastest backend for each case."""
    from pykrige.ok import OrdinaryKriging

    points, values = survey.arrays()
    centres = (np.arange(cells) + 0.5) * SIDE / cells
    model = {"psill": 1.0, "range": 3000.0, "nugget": 0.05}
    search = {"backend": "C", "n_closest_points": nearest} if nearest else {}

    def work() -> Any:
        kriging = OrdinaryKriging(*points.T, values, "exponential", model)
        return np.asarray(kriging.execute("grid", centres, centres[::-1], **search)[0]).ravel()

    return work


def scikit_learn(survey: Survey, count: int) -> Callable[[], Any]:
    """For `common.measure`: a Gaussian process fitted to the first `count` samples."""
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    points, values = survey.arrays()
    kernel = 1.0 * kernels.Matern([SIDE / 10] * 2, nu=0.5) + kernels.WhiteKernel(0.1)
    process = GaussianProcessRegressor(kernel, normalize_y=True)
    return lambda: process.fit(points[:count], values[:count])
