"""The topics under which a dialog orders and labels its advanced settings."""

from __future__ import annotations

from typing import Any

from ...engine.support.language import tr
from .kinds import Parameter, Parameters

#: In the order of the dialog. A setting that none names belongs to the first.
_TOPICS = {
    tr("Method"): "",
    tr("Covariates"): "COVARIATES COVARIATE_FIELDS CATEGORICAL ALL_BANDS",
    tr("Variogram"): "VARIOGRAM COREGIONALIZATION MODEL ANISOTROPY NUGGET PARTIAL_SILL "
    "PRACTICAL_RANGE AZIMUTH RATIO SMOOTHNESS EXPONENT FIT MEASUREMENT_ERROR",
    tr("Search"): "NEIGHBOURS SECTORS RADIUS",
    tr("Barriers"): "BARRIERS MASK_IS_BARRIER",
    tr("Grid"): "EXTENT TEMPLATE CLIP_TO_SAMPLES MAX_DISTANCE ALL_TOUCHED BLOCK",
    tr("Results"): "UNITS STATISTIC MINIMUM MAXIMUM CONFIDENCE THRESHOLD PROBABILITY_OF",
    tr("Validation"): "VALIDATION FOLDS SEED TARGETS TARGET_FIELD",
    tr("Samples"): "ERROR_FIELD WEIGHT_FIELD OUTLIERS DUPLICATES BELOW_LIMIT CENSORED_FIELD "
    "MISSING_VALUE DECIMAL",
}
_PLACES = {
    name: (rank, place)
    for rank, names in enumerate(_TOPICS.values())
    for place, name in enumerate(names.split())
}


def by_topic(parameters: Parameters) -> Parameters:
    """In the order of their topics."""
    return tuple(sorted(parameters, key=lambda one: _PLACES.get(one.name, (0, 0))))


def labelled(parameter: Parameter[Any]) -> str:
    """Its label after its topic."""
    topic = list(_TOPICS)[_PLACES.get(parameter.name, (0, 0))[0]]
    return tr("{topic}: {label}", topic=topic, label=parameter.label)
