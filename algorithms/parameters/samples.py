"""Parameters that say which samples to read, and how."""

from __future__ import annotations

from ...engine.support.language import tr
from .choices import Choice
from .kinds import Field, Fields, Flag, Integer, OptionalNumber, Text
from .layers import Rasters, Source

INPUT = Source(
    "INPUT",
    tr("Samples"),
    tr("A point layer. Its filter, and its selection if you tick that, are honoured."),
    optional=False,
)
FIELD = Field(
    "FIELD",
    tr("Value field"),
    tr("The measured values, as numbers or as text such as '1,5' or '<0.5'. Blank: the points' Z."),
)
DUPLICATES = Choice(
    "DUPLICATES",
    tr("Samples at one location"),
    tr("How values at the same place, or within 2% of the survey's spacing, are merged into one."),
    {
        "mean": tr("Use their mean"),
        "median": tr("Use their median"),
        "minimum": tr("Use the lowest"),
        "maximum": tr("Use the highest"),
        "error": tr("Stop with an error"),
    },
)
BELOW_LIMIT = Choice(
    "BELOW_LIMIT",
    tr("Values below a detection limit"),
    tr(
        "How to read text such as '<0.5'. Censored estimates each from its limit and its "
        "neighbours, and text such as '>1000' too, which is otherwise read as its limit."
    ),
    {
        "half": tr("Half the limit"),
        "limit": tr("The limit"),
        "zero": tr("Zero"),
        "skip": tr("Skip the sample"),
        "censored": tr("Censored: somewhere below the limit"),
    },
)
MISSING_VALUE = OptionalNumber(
    "MISSING_VALUE",
    tr("Number that means no data"),
    tr("A code such as -9999. Samples that have it are skipped and counted."),
)
DECIMAL = Choice(
    "DECIMAL",
    tr("Decimal mark in text"),
    tr("Automatic reads it from the whole column, and stops if a value could be either."),
    {"auto": tr("Automatic"), "point": tr("Point (1,234.5)"), "comma": tr("Comma (1.234,5)")},
)
PARSING = (BELOW_LIMIT, MISSING_VALUE, DECIMAL)
CENSORED_FIELD = Field(
    "CENSORED_FIELD",
    tr("Detection flag field"),
    tr(
        "Where it holds <, U, ND, 1 or true, the value is a detection limit, and is read like "
        "'<0.5'. Where it holds >, the value is an upper limit."
    ),
)
READING = (DUPLICATES, *PARSING, CENSORED_FIELD)
OUTLIERS = Choice(
    "OUTLIERS",
    tr("Outliers"),
    tr(
        "Single values that nothing around them supports, such as a slipped decimal point. "
        "Automatic names them, and keeps each to the ground that is nearest to it. With a given "
        "variogram it only names them."
    ),
    {"auto": tr("Automatic"), "keep": tr("Keep, like any value"), "remove": tr("Remove")},
    optional=True,
)

SEED = Integer(
    "SEED", tr("Random seed"), tr("The same seed gives the same result."), 0, 0, 2**31 - 1
)
WEIGHT_FIELD = Field(
    "WEIGHT_FIELD",
    tr("Declustering weights"),
    tr(
        "A field of weights, such as Decluster writes. They shape the distribution and the mean, "
        "not the kriging weights."
    ),
)
ERROR_FIELD = Field(
    "ERROR_FIELD",
    tr("Measurement error field"),
    tr(
        "Each sample's error, as a standard deviation in the units of the value field. The map "
        "follows a sample less the larger its error is. A blank cell means no error."
    ),
)
COVARIATES = Rasters(
    "COVARIATES",
    tr("Covariate rasters"),
    tr(
        "Rasters that help explain the values, in any CRS and resolution. Each is read at the "
        "nearest cell. Where one has no data, neither has the map."
    ),
)
ALL_BANDS = Flag(
    "ALL_BANDS",
    tr("Use every band of the covariates"),
    tr("Each band is a covariate. Off: only band 1 is read."),
    optional=True,
)
COVARIATE_FIELDS = Fields(
    "COVARIATE_FIELDS",
    tr("Covariate fields"),
    tr(
        "Fields of the samples and of the target points. They serve validation and point "
        "prediction; a raster output needs covariate rasters instead."
    ),
)
CATEGORICAL = Text(
    "CATEGORICAL",
    tr("Covariates that are classes"),
    tr(
        "The names of covariate layers or fields whose numbers are class codes, separated by "
        "commas. A field of words is always read as classes."
    ),
)
COVARIATE_SETTINGS = (COVARIATE_FIELDS, CATEGORICAL, ALL_BANDS)
DOMAINS = Source(
    "DOMAINS",
    tr("Domain polygons"),
    tr("Areas that each get their own model, such as rock types."),
    polygons=True,
)
DOMAIN_FIELD = Field(
    "DOMAIN_FIELD",
    tr("Domain field"),
    tr("Polygons with the same value form one domain. Blank: each polygon is a domain."),
    parent="DOMAINS",
)
