"""Parameters of the kriging methods, and the engine settings that they stand for."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine import KrigboxError, Lags, Variogram, VariogramFit, parse_variogram
from ...engine.arrays import diameter
from ...engine.language import tr
from ...engine.transforms import fit_transform
from .kinds import Choice, Flag, OptionalInteger, OptionalNumber, Text
from .maps import TRANSFORM
from .outputs import Value

if TYPE_CHECKING:
    from ..reading.survey import Survey
    from ..run import Run

MODEL = Choice(
    "MODEL",
    tr("Variogram model"),
    tr("Automatic chooses the family, and adds a second structure where the data support it."),
    {
        "auto": tr("Automatic"),
        "spherical": tr("Spherical"),
        "exponential": tr("Exponential"),
        "gaussian": tr("Gaussian"),
        "matern": tr("Matérn"),
        "cauchy": tr("Cauchy"),
        "power": tr("Power"),
    },
)
ANISOTROPY = Flag(
    "ANISOTROPY",
    tr("Fit anisotropy"),
    tr("Let the range depend on direction, where the data support it."),
    True,
)
NUGGET = OptionalNumber(
    "NUGGET",
    tr("Nugget"),
    tr("The variance at zero distance, in transformed units. Blank: fitted."),
    minimum=0,
)
PARTIAL_SILL = OptionalNumber(
    "PARTIAL_SILL",
    tr("Partial sill"),
    tr("The variance above the nugget, in transformed units. Blank: fitted."),
    minimum=0,
)
PRACTICAL_RANGE = OptionalNumber(
    "PRACTICAL_RANGE",
    tr("Practical range"),
    tr(
        "Where the model reaches its sill, or 95% of it, along the long axis. In the layer's "
        "units, or metres if those are degrees. Blank: fitted."
    ),
    minimum=0,
)
AZIMUTH = OptionalNumber(
    "AZIMUTH", tr("Azimuth of the long axis"), tr("Degrees clockwise from north. Blank: fitted.")
)
RATIO = OptionalNumber(
    "RATIO",
    tr("Anisotropy ratio"),
    tr("The short range over the long one; 1 is isotropic. Blank: fitted."),
    None,
    0,
    1,
)
SMOOTHNESS = OptionalNumber(
    "SMOOTHNESS",
    tr("Matérn smoothness"),
    tr("0.5 is exponential; higher is smoother. Blank: fitted."),
    minimum=0,
)
EXPONENT = OptionalNumber(
    "EXPONENT",
    tr("Power exponent"),
    tr("Between 0 and 2, for the power model. Blank: fitted."),
    None,
    0,
    2,
)
FIT = Choice(
    "FIT",
    tr("Fit by"),
    tr("Likelihood usually predicts better. Least squares follows the experimental variogram."),
    {
        "likelihood": tr("Restricted maximum likelihood"),
        "leastsquares": tr("Weighted least squares"),
    },
)
FIXED = (NUGGET, PARTIAL_SILL, PRACTICAL_RANGE, AZIMUTH, RATIO, SMOOTHNESS, EXPONENT)
VARIOGRAM = Text(
    "VARIOGRAM",
    tr("Variogram as text"),
    tr(
        "A whole model in transformed units, such as 0.05 nugget + 0.59 spherical(900). Nothing "
        "is then fitted."
    ),
)
NEIGHBOURS = OptionalInteger(
    "NEIGHBOURS",
    tr("Number of neighbours"),
    tr(
        "Blank: automatic, which is fastest and seamless. 0: all samples. N: exactly the N nearest."
    ),
    minimum=0,
)
RADIUS = OptionalNumber(
    "RADIUS",
    tr("Search radius"),
    tr(
        "Only samples within it are used, and a cell with none is NoData. In the layer's units, "
        "or metres if those are degrees."
    ),
    minimum=0,
)
MEASUREMENT_ERROR = Flag(
    "MEASUREMENT_ERROR",
    tr("Treat the nugget as measurement error"),
    tr(
        "Smooth through the samples, and map the uncertainty of the noise-free value. Validation "
        "still includes the noise."
    ),
)
BLOCK = Flag(
    "BLOCK",
    tr("Predict cell averages"),
    tr(
        "Block kriging of each raster cell. Not with a transform. Points are still predicted as "
        "points."
    ),
)
MEAN = OptionalNumber(
    "MEAN", tr("Mean"), tr("The known mean, in transformed units. Blank: the declustered mean.")
)
VARIOGRAM_SETTINGS = (VARIOGRAM, *FIXED, FIT)
KRIGING_SETTINGS = (*VARIOGRAM_SETTINGS, NEIGHBOURS, RADIUS, MEASUREMENT_ERROR, BLOCK)
FITTED_VARIOGRAM = Value("FITTED_VARIOGRAM", tr("Variogram model as text"), text=True)


def read_variogram(run: Run, survey: Survey, lags: Lags | None = None) -> Variogram | VariogramFit:
    """The user's own model, or the settings for fitting one."""
    text = (run.optional(VARIOGRAM) or "").strip()
    if text:
        variogram = parse_variogram(text)
        if run[TRANSFORM] == "auto":
            raise KrigboxError(
                tr(
                    "A given variogram is in the units of one transform, so the transform cannot "
                    "be automatic. Choose the transform that it was fitted with."
                )
            )
        unused = [one.name for one in FIXED if run[one] is not None]
        if unused:
            run.warn(
                tr("VARIOGRAM is given, so these are not used: {names}.", names=", ".join(unused))
            )
        survey.space.require_plane(not variogram.isotropic)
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
    run.warn(problem)


def kriging_settings(run: Run, survey: Survey) -> dict[str, Any]:
    """The arguments that every kriging class takes."""
    return {
        "variogram": read_variogram(run, survey),
        **run.arguments(NEIGHBOURS, RADIUS, MEASUREMENT_ERROR),
    }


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
