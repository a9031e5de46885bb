"""The table of summary statistics, with the same columns in every algorithm."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import astuple, fields
from typing import Any

import numpy as np

from ...engine import Samples
from ...engine.exploration.statistics import Summary, summarize
from ...engine.support.arrays import Array

STATISTIC_COLUMNS: dict[str, type] = {
    "domain": str,
    "scale": str,
    **{field.name: int if field.name == "n" else float for field in fields(Summary)},
}


def statistic_row(domain: str, scale: str, samples: Samples) -> list[Any]:
    """One row, under the samples' weights."""
    return [domain, scale, *astuple(summarize(samples.values, samples.weights))]


def statistic_rows(scales: Mapping[str, Samples], domains: Mapping[str, Array]) -> list[list[Any]]:
    """A row for each scale of the same samples: of them all, and then of each domain's rows."""
    whole = np.arange(len(next(iter(scales.values()))))
    return [
        statistic_row(name, scale, samples.take(members))
        for name, members in {"all": whole, **domains}.items()
        for scale, samples in scales.items()
    ]
