"""The table of summary statistics, with the same columns in every algorithm."""

from __future__ import annotations

from dataclasses import astuple, fields
from typing import Any

from ...engine import Samples
from ...engine.exploration.statistics import Summary, summarize

STATISTIC_COLUMNS: dict[str, type] = {
    "domain": str,
    "scale": str,
    **{field.name: int if field.name == "n" else float for field in fields(Summary)},
}


def statistic_row(domain: str, scale: str, samples: Samples) -> list[Any]:
    """One row, under the samples' weights."""
    return [domain, scale, *astuple(summarize(samples.values, samples.weights))]
