"""A distribution to simulate, from either output of `debias`."""

from __future__ import annotations

import re

import numpy as np

from ...engine import KrigboxError
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..host.layers import VectorSource
from .survey import Survey


def read_distribution(source: VectorSource, survey: Survey) -> tuple[Array, Array]:
    """Values and their weights: from the percentiles, or from the weighted samples."""
    names = [name.lower() for name in source.fields.names()]
    # A weight column gets a number if the samples had one already.
    weighted = [name for name in names if re.fullmatch(r"weight_?\d*", name)]
    if {"probability", "debiased"} <= set(names):
        levels, values = _columns(source, names.index("probability"), names.index("debiased"))
        weights = np.gradient(levels)
    elif weighted and survey.field.lower() in names:
        values, weights = _columns(source, *map(names.index, (survey.field.lower(), weighted[-1])))
    else:
        raise KrigboxError(
            tr(
                "DISTRIBUTION has neither the columns probability and debiased, nor {field} and "
                "weight. Give an output of 'Debias by a primary variable'.",
                field=survey.field,
            )
        )
    samples = survey.samples.values
    if np.mean((samples < values.min()) | (samples > values.max())) > 0.5:
        raise KrigboxError(
            tr(
                "DISTRIBUTION runs from {low:.4g} to {high:.4g}, and most values of {field} lie "
                "outside that. Give the distribution of the same field, in the same unit.",
                low=values.min(),
                high=values.max(),
                field=survey.field,
            )
        )
    return values, weights


def _columns(source: VectorSource, *columns: int) -> Array:
    """The rows where all are numbers, in rising order."""
    rows = [[_number(one[i]) for i in columns] for one in source.features(list(columns))]
    table = np.array(sorted(row for row in rows if np.isfinite(row).all()))
    if len(table) < 2:
        raise KrigboxError(
            tr("DISTRIBUTION has fewer than two rows of numbers. Give an output of debias.")
        )
    return table.T


def _number(value: object) -> float:
    try:
        return float(str(value))
    except ValueError:
        return np.nan
