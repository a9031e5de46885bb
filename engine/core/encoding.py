"""Covariates as standardized numeric columns."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Array
from ..support.errors import KrigboxError
from ..support.language import tr
from .samples import Samples

MOST_CLASSES = 100


class Encoder:
    """Numeric covariates are standardized; each class of a categorical one gets an indicator.

    Indicators are centred, and a class that no sample has takes zero in all of them: the
    average effect.
    """

    def __init__(self, samples: Samples) -> None:
        #: The name of each encoded column, and the covariate that it comes from.
        self.names: list[str] = []
        self.sources: list[int] = []
        self._classes: list[Array | None] = []
        table = np.empty((len(samples), 0)) if samples.covariates is None else samples.covariates
        for index, (column, values) in enumerate(zip(samples.columns, table.T)):
            classes = np.unique(values) if column.categorical else None
            if classes is not None and len(classes) > MOST_CLASSES:
                raise KrigboxError(
                    tr(
                        "The categorical covariate '{name}' has {count} classes, and at most "
                        "{most} are allowed. Merge classes, or treat it as numeric.",
                        name=column.name,
                        count=len(classes),
                        most=MOST_CLASSES,
                    )
                )
            names = (
                [column.name] if classes is None else [f"{column.name} = {c:g}" for c in classes]
            )
            self._classes.append(classes)
            self.names += names
            self.sources += [index] * len(names)
        raw = self._raw(table)
        self._centre = np.nan_to_num(raw.mean(axis=0))
        spread = raw.std(axis=0)
        self._scale = np.where(spread > 1e-12 * np.abs(self._centre), spread, np.inf)
        indicator = [self._classes[source] is not None for source in self.sources]
        self._scale[np.array(indicator, dtype=bool)] = 1.0

    def _raw(self, table: Array) -> Array:
        columns = [np.empty((len(table), 0))]
        for classes, values in zip(self._classes, table.T):
            if classes is None:
                columns.append(values[:, None])
            else:
                member = values[:, None] == classes
                columns.append(np.where(member.any(axis=1, keepdims=True), member, np.nan))
        return np.hstack(columns)

    def encode(self, covariates: Array | None, count: int) -> Array:
        """The encoded columns of `count` rows of covariates."""
        if covariates is None or not self.names:
            return np.empty((count, 0))
        return np.nan_to_num((self._raw(covariates) - self._centre) / self._scale)
