"""Finds the outliers, and treats them as `OUTLIERS` asks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...engine import (
    Confined,
    Method,
    Samples,
    find_outliers,
)
from ...engine.support.arrays import Array
from ...engine.support.language import tr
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
