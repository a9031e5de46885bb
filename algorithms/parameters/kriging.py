"""Parameters of the kriging methods."""

from __future__ import annotations

from ...engine.support.language import tr
from .choices import Choice
from .kinds import Flag, OptionalInteger, OptionalNumber, Text
from .outputs import Value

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
COREGIONALIZATION = Text(
    "COREGIONALIZATION",
    tr("Model as text"),
    tr(
        "Each variable's variogram and each pair's, in transformed units, such as a: 9 "
        "spherical(50); b: 4 spherical(50); a * b: 3 spherical(50). Nothing is then fitted."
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
SECTORS = OptionalInteger(
    "SECTORS",
    tr("Search sectors"),
    tr(
        "1, 4 or 8, from north. Each gives an equal share of NEIGHBOURS, so that one survey line "
        "or cluster cannot fill the search. Blank: 1."
    ),
    None,
    1,
    8,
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
KRIGING_SETTINGS = (*VARIOGRAM_SETTINGS, NEIGHBOURS, SECTORS, RADIUS, MEASUREMENT_ERROR, BLOCK)
FITTED_VARIOGRAM = Value("FITTED_VARIOGRAM", tr("Variogram model as text"), text=True)
