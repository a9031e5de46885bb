"""The validation table, with the same columns in every algorithm."""

from __future__ import annotations

from dataclasses import astuple, fields
from typing import Any

from ...engine import Metrics, Validation

METRIC_COLUMNS: dict[str, type] = {
    "method": str,
    "validation": str,
    "refit": int,
    **{field.name: int if field.name == "n" else float for field in fields(Metrics)},
}


def metric_row(method: str, validation: Validation) -> list[Any]:
    """One row of the table."""
    return [method, validation.scheme, int(validation.refit), *astuple(validation.metrics)]
