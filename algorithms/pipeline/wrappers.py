"""The wrappers that fit a method to field data: limits, wild covariates, outliers and bounds."""

from __future__ import annotations

import math

from ...engine import (
    Automatic,
    Bounded,
    Cautious,
    Censored,
    IndicatorKriging,
    Method,
    parse_variogram,
)
from ..parameters import maps
from ..parameters.kriging import VARIOGRAM
from ..reading.survey import Survey
from .run import Run
from .screening import Screening


def censored(run: Run, method: Method, survey: Survey, transform: str) -> Method:
    """The method, able to take the survey's limits."""
    if not survey.samples.censored or isinstance(method, (Automatic, IndicatorKriging)):
        return method
    text = run.text(VARIOGRAM)
    return Censored(method, transform, parse_variogram(text) if text else None)


def for_field_data(
    run: Run, method: Method, screening: Screening, transform: str, neighbours: int | None = None
) -> Method:
    """The method under all the run's rules. `neighbours` is the number that a local trend has."""
    method = censored(run, method, screening.used, transform)
    if screening.used.samples.columns and not run.text(VARIOGRAM):
        method = Cautious(method, neighbours)
    return bounded(run, screening.confined(method))


def bounded(run: Run, method: Method) -> Method:
    """The method within any `MINIMUM` and `MAXIMUM`."""
    low, high = run[maps.MINIMUM], run[maps.MAXIMUM]
    if low is None and high is None:
        return method
    return Bounded(method, -math.inf if low is None else low, math.inf if high is None else high)
