"""Parameters and outputs that every interpolator has."""

from __future__ import annotations

from ...engine.support.language import tr
from ..host import compat
from .choices import Choice
from .kinds import Field, Flag, Integer, Number, OptionalNumber, Text
from .layers import Extent, Raster, Source
from .outputs import RasterOutput, ReportOutput, Value, VectorOutput

CELL_SIZE = OptionalNumber(
    "CELL_SIZE",
    tr("Cell size"),
    tr(
        "In the units of the output CRS. Blank: a round size that suits the extent and the samples."
    ),
    minimum=0,
)
MASK = Source(
    "MASK",
    tr("Mask"),
    tr("Polygons to map. Cells with their centre outside are NoData; samples outside still count."),
    polygons=True,
)
EXTENT = Extent(
    "EXTENT",
    tr("Extent"),
    tr(
        "The top-left corner is kept exactly, and the extent grows right and down to whole cells. "
        "Blank: the mask, or else the samples with a margin."
    ),
)
CLIP_TO_SAMPLES = Flag(
    "CLIP_TO_SAMPLES",
    tr("Clip to the samples' outline"),
    tr("Limit the map to the convex hull of the samples."),
)
TEMPLATE = Raster(
    "TEMPLATE",
    tr("Template raster"),
    tr("The outputs adopt its grid and CRS, in place of the cell size and extent."),
)
MAX_DISTANCE = OptionalNumber(
    "MAX_DISTANCE",
    tr("Farthest from a sample"),
    tr(
        "Cells farther than this from any sample are NoData. In the layer's units, or metres if "
        "those are degrees."
    ),
    minimum=0,
)
ALL_TOUCHED = Flag(
    "ALL_TOUCHED",
    tr("Map every cell that the mask touches"),
    tr("Off: only the cells whose centre is inside."),
    optional=True,
)
GRID = (EXTENT, CLIP_TO_SAMPLES, TEMPLATE, MAX_DISTANCE, ALL_TOUCHED)
BARRIERS = Source(
    "BARRIERS",
    tr("Lines or polygons"),
    tr(
        "Influence goes around them, as around a fault or a peninsula. Cells in a polygon are "
        "NoData."
    ),
    polygons=True,
    lines=True,
)
MASK_IS_BARRIER = Flag(
    "MASK_IS_BARRIER",
    tr("Influence stays inside the mask"),
    tr("For a lake or an estuary. A sample just outside counts for the nearest water."),
    optional=True,
)

TRANSFORM = Choice(
    "TRANSFORM",
    tr("Transform"),
    tr(
        "Model skewed values, such as concentrations, on another scale. Every output is still in "
        "the field's units. Automatic chooses by validation among none, square root and logarithm."
    ),
    {
        "none": tr("None"),
        "log": tr("Logarithm"),
        "sqrt": tr("Square root"),
        "boxcox": tr("Box-Cox"),
        "normalscore": tr("Normal scores"),
        "auto": tr("Automatic"),
    },
)
STATISTIC = Choice(
    "STATISTIC",
    tr("Prediction"),
    tr("They differ under a transform. The mean suits totals; the median is the typical value."),
    {"mean": tr("Mean"), "median": tr("Median")},
)
MINIMUM = OptionalNumber(
    "MINIMUM",
    tr("Lowest possible value"),
    tr("A physical bound on predictions and intervals, such as 0."),
)
MAXIMUM = OptionalNumber(
    "MAXIMUM",
    tr("Highest possible value"),
    tr("A physical bound on predictions and intervals, such as 100."),
)
CONFIDENCE = Number(
    "CONFIDENCE",
    tr("Interval width (%)"),
    tr("The share of true values that should lie between the lower and upper ends."),
    90.0,
    1,
    99.999,
)
THRESHOLD = OptionalNumber(
    "THRESHOLD",
    tr("Threshold"),
    tr("The level for the probability of exceedance, in the field's units."),
)
PROBABILITY_OF = Choice(
    "PROBABILITY_OF",
    tr("Side of the threshold"),
    tr("Below suits a deficiency, such as a low pH. A value at the threshold counts as below."),
    {"above": tr("Above"), "below": tr("Below")},
    optional=True,
)
UNITS = Text(
    "UNITS", tr("Unit of the values"), tr("Such as mg/kg. It is only for legends and reports.")
)
SUMMARY = (STATISTIC, MINIMUM, MAXIMUM, CONFIDENCE, THRESHOLD, PROBABILITY_OF, UNITS)

VALIDATION = Choice(
    "VALIDATION",
    tr("Cross-validation"),
    tr(
        "Automatic is leave-one-out where that has a closed form, else k-fold; and then the map's "
        "distances, which hold samples out as far from the rest as the cells are. That row is the "
        "map's error. The other choices give one row. Spatial blocks test prediction in wide gaps."
    ),
    {
        "auto": tr("Automatic"),
        "loo": tr("Leave one out"),
        "kfold": tr("K-fold"),
        "spatial": tr("Spatial blocks"),
        "none": tr("None"),
        "map": tr("The map's distances"),
    },
)
FOLDS = Integer("FOLDS", tr("Folds"), tr("For k-fold, spatial and map validation."), 10, 2, 1000)
TARGETS = Source("TARGETS", tr("Target points"), tr("Points at which to predict, in any CRS."))
TARGET_FIELD = Field(
    "TARGET_FIELD",
    tr("Known values at the targets"),
    tr("If given, the validation table gains a row that scores the map on these values."),
    parent="TARGETS",
)

OUTPUT = RasterOutput(
    "OUTPUT", tr("Prediction"), tr("The predicted value at each cell centre."), True
)
OUTPUT_UNCERTAINTY = RasterOutput(
    "OUTPUT_UNCERTAINTY",
    tr("Uncertainty"),
    tr("The standard deviation of the prediction, in the field's units."),
    True,
)
OUTPUT_METRICS = VectorOutput(
    "OUTPUT_METRICS",
    tr("Validation table"),
    tr("One row of scores per validation."),
    True,
    compat.TABLE,
)
OUTPUT_REPORT = ReportOutput(
    "OUTPUT_REPORT",
    tr("Report"),
    tr("One self-contained HTML file with findings and figures."),
    True,
)
OUTPUT_LOWER = RasterOutput(
    "OUTPUT_LOWER", tr("Lower bound"), tr("The lower end of the central interval.")
)
OUTPUT_UPPER = RasterOutput(
    "OUTPUT_UPPER", tr("Upper bound"), tr("The upper end of the central interval.")
)
OUTPUT_PROBABILITY = RasterOutput(
    "OUTPUT_PROBABILITY",
    tr("Probability of exceedance"),
    tr("The probability, 0 to 1, of a value above the threshold, or below if so chosen."),
)
OUTPUT_VALIDATION = VectorOutput(
    "OUTPUT_VALIDATION",
    tr("Validation points"),
    tr("The samples used, with observed, predicted, sd, error, zscore, fold and outlier."),
)
OUTPUT_POINTS = VectorOutput(
    "OUTPUT_POINTS",
    tr("Predictions at the targets"),
    tr("The target points, with predicted, sd, lower and upper."),
)
OUTPUT_TRANSFORMED_SD = RasterOutput(
    "OUTPUT_TRANSFORMED_SD",
    tr("Uncertainty on the transform's scale"),
    tr("The standard deviation before the transform is undone. It does not grow with the value."),
)
OUTPUT_PROBABILITIES = RasterOutput(
    "OUTPUT_PROBABILITIES",
    tr("Probabilities"),
    tr("A band for each threshold, from the lowest, on the side that PROBABILITY_OF names."),
)
OUTPUT_PARAMETERS = RasterOutput(
    "OUTPUT_PARAMETERS",
    tr("Variogram parameters"),
    tr(
        "Five bands: the partial sill, the practical range along the long axis, the ratio, the "
        "azimuth, and the nugget. Variances are in transformed units."
    ),
)
OUTPUTS = (
    OUTPUT,
    OUTPUT_UNCERTAINTY,
    OUTPUT_METRICS,
    OUTPUT_REPORT,
    OUTPUT_LOWER,
    OUTPUT_UPPER,
    OUTPUT_PROBABILITY,
    OUTPUT_VALIDATION,
    OUTPUT_POINTS,
)
SCORES = (
    Value("RMSE", tr("Root mean squared error")),
    Value("MAE", tr("Mean absolute error")),
    Value("R2", tr("Share of variance explained")),
    Value("CRPS", tr("Continuous ranked probability score")),
)

MAP_SCORES = (
    Value("MAP_RMSE", tr("Root mean squared error at the map's distances")),
    Value("MAP_R2", tr("Share of variance explained at the map's distances")),
)
OUTPUT_TREND = RasterOutput(
    "OUTPUT_TREND", tr("Trend"), tr("The large-scale part of the prediction, in the field's units.")
)
OUTPUT_RESIDUAL = RasterOutput(
    "OUTPUT_RESIDUAL", tr("Residual"), tr("The prediction less the trend.")
)
TREND_OUTPUTS = (OUTPUT_TREND, OUTPUT_RESIDUAL)
TREND = Choice(
    "TREND",
    tr("Trend"),
    tr("A polynomial in the coordinates for the mean. None is an estimated constant."),
    {"none": tr("None (constant)"), "linear": tr("Linear"), "quadratic": tr("Quadratic")},
)
