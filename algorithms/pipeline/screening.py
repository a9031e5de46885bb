"""Outliers as `OUTLIERS` asks, and the wrappers that fit a method to field data."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...engine import (
    Automatic,
    Bounded,
    Cautious,
    Censored,
    Confined,
    IndicatorKriging,
    Method,
    Samples,
    find_outliers,
    parse_variogram,
)
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..parameters import maps
from ..parameters.kriging import COREGIONALIZATION, VARIOGRAM
from ..parameters.samples import OUTLIERS
from ..reading.survey import Survey
from .run import Run


@dataclass(frozen=True, eq=False)
class Screening:
    """The survey as it was read, with a flag for each outlier; and as it is used."""

    read: Survey
    outliers: Array
    used: Survey
    #: Whether they are still among the samples, to be kept to their own ground.
    confines: bool

    @property
    def kept(self) -> Array:
        """Which of the samples that were read are used."""
        return np.ones_like(self.outliers) if self.used is self.read else ~self.outliers

    def confined(self, method: Method) -> Method:
        """The method, kept from any outliers."""
        return Confined(method) if self.confines else method


def _given_model(run: Run) -> bool:
    return bool(run.text(VARIOGRAM) or run.text(COREGIONALIZATION))


def screen(
    run: Run, survey: Survey, mapped: bool = True, judged: Samples | None = None
) -> Screening:
    """Find the outliers and name them. Without a map, to confine them is to leave them out.

    `judged` are the same samples in a space where their neighbours are the right ones.
    """
    rule, outliers = run[OUTLIERS], find_outliers(judged or survey.samples)
    if rule == "keep" or not outliers.any():
        return Screening(survey, outliers, survey, False)
    found = tr(
        "{count} value(s) are outliers, which nothing around them supports ({examples}).",
        count=outliers.sum(),
        examples=survey.points.examples(outliers, survey.samples.values),
    )
    if rule == "remove":
        run.log.warn(found + " " + tr("They are removed, as OUTLIERS asks."))
        return Screening(survey, outliers, survey.take(~outliers), False)
    if _given_model(run):
        done = tr("With a given model they are used like any value.")
    elif mapped:
        done = tr("They have no part in the fit, and each shows only on the ground nearest to it.")
    else:
        done = tr("They have no part in the fit.")
    remedy = tr("Check them, and correct them or set OUTLIERS to remove or keep.")
    run.log.warn(f"{found} {done} {remedy}")
    acts = not _given_model(run)
    used = survey.take(~outliers) if acts and not mapped else survey
    return Screening(survey, outliers, used, acts and mapped)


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
