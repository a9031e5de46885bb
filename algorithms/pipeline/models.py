"""The engine settings that a run's parameters stand for."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine import (
    KrigboxError,
    Lags,
    OrdinaryKriging,
    SelfOrganizingMap,
    Variogram,
    VariogramFit,
    parse_variogram,
)
from ...engine.core.transforms import fit_transform
from ...engine.support.arrays import diameter
from ...engine.support.language import tr
from ..parameters.kriging import (
    ANISOTROPY,
    AZIMUTH,
    FIT,
    FIXED,
    MEAN,
    MEASUREMENT_ERROR,
    MODEL,
    NEIGHBOURS,
    RADIUS,
    RATIO,
    SECTORS,
    VARIOGRAM,
)
from ..parameters.learning import EPOCHS, KRIGE_RESIDUALS, SOM_COLUMNS, SOM_ROWS
from ..parameters.maps import TRANSFORM
from ..parameters.samples import SEED
from ..reading.survey import Survey
from .run import Run


def read_variogram(run: Run, survey: Survey, lags: Lags | None = None) -> Variogram | VariogramFit:
    """The user's own model, or the settings for fitting one."""
    text = run.text(VARIOGRAM)
    if text:
        variogram = parse_variogram(text)
        if any(one.solid for one in variogram.structures):
            raise KrigboxError(
                tr("VARIOGRAM has a dip, rake or vertical ratio. Drop those, or use '3D kriging'.")
            )
        if run.optional(TRANSFORM) == "auto" and run.algorithm.models_values:
            raise KrigboxError(
                tr(
                    "A given variogram is in the units of one transform, so the transform cannot "
                    "be automatic. Choose the transform that it was fitted with."
                )
            )
        survey.space.require_plane(not variogram.isotropic)
        if run.algorithm.models_values:
            _check_units(run, survey, variogram)
        return variogram
    survey.space.require_plane(run[RATIO] != 1 and (run[AZIMUTH], run[RATIO]) != (None, None))
    return VariogramFit(
        model=run[MODEL],
        anisotropy=run[ANISOTROPY],
        criterion=run[FIT],
        lags=lags or Lags(),
        **run.arguments(*FIXED),
    )


def _check_units(run: Run, survey: Survey, variogram: Variogram) -> None:
    """Catch a model that was fitted under another transform."""
    samples, kind = survey.samples, run[TRANSFORM]
    variance = fit_transform(kind, samples).forward(samples.values).var()
    level = variogram.along(45.0, np.array([diameter(samples.coordinates) / 3]))[0]
    if not variance or not level or 1e-4 < level / variance < 100:
        return
    problem = tr(
        "The variogram reaches {level:.3g}, but the values have a variance of {variance:.3g} "
        "under the transform '{kind}', so the uncertainty would be wrong. Give the transform that "
        "the variogram was fitted with.",
        level=level,
        variance=variance,
        kind=kind,
    )
    if kind != "none" and level > variance:  # the mean would be wrong too
        raise KrigboxError(problem)
    run.log.warn(problem)


def kriging_settings(run: Run, survey: Survey) -> dict[str, Any]:
    """The arguments that every kriging class takes."""
    return {
        "variogram": read_variogram(run, survey),
        "sectors": read_sectors(run),
        **run.arguments(*(one for one in (NEIGHBOURS, RADIUS, MEASUREMENT_ERROR) if one in run)),
    }


def read_sectors(run: Run) -> int:
    """The number of sectors that share the neighbours."""
    return run.optional(SECTORS) or 1


def read_mean(run: Run, survey: Survey) -> float | None:
    """`MEAN`, unless it was plainly given in the field's units while a transform is on."""
    mean, kind = run[MEAN], run[TRANSFORM]
    if mean is None or kind == "none":
        return mean
    if kind == "auto":
        raise KrigboxError(
            tr("MEAN is in the units of one transform. Choose that transform, or leave MEAN blank.")
        )
    values = fit_transform(kind, survey.samples).forward(survey.samples.values)
    low, high = values.min(), values.max()
    if not 2 * low - high - 1 <= mean <= 2 * high - low + 1:
        raise KrigboxError(
            tr(
                "MEAN is {mean:g}, but the transformed values run from {low:.4g} to {high:.4g}. "
                "Give it in transformed units, or leave it blank.",
                mean=mean,
                low=low,
                high=high,
            )
        )
    return mean


def residual_kriging(run: Run, survey: Survey) -> OrdinaryKriging | None:
    """The kriging of a trend's residuals, unless it is turned off."""
    if KRIGE_RESIDUALS in run and not run[KRIGE_RESIDUALS]:
        return None
    return OrdinaryKriging(**kriging_settings(run, survey))


def read_map(run: Run) -> SelfOrganizingMap:
    """The settings of a self-organizing map."""
    return SelfOrganizingMap(run[SOM_ROWS], run[SOM_COLUMNS], run[EPOCHS], run[SEED])
