"""krigbox:variogram"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...engine import Lags, Samples, Variogram, format_variogram
from ...engine.core.drift import Drift, least_squares_residuals
from ...engine.core.transforms import fit_transform
from ...engine.covariance import Experimental, experimental_variogram
from ...engine.fitting import VariogramFit
from ...engine.methods.censored import estimated
from ...engine.methods.transformed import choose_transform
from ...engine.support.language import tr
from ...engine.support.progress import stage, track
from ..host import compat
from ..parameters import kriging, maps
from ..parameters.choices import Choice
from ..parameters.directions import DIRECTIONS, parse_directions
from ..parameters.kinds import Integer, Number, OptionalNumber
from ..parameters.outputs import VectorOutput
from ..parameters.samples import (
    COVARIATE_SETTINGS,
    COVARIATES,
    ERROR_FIELD,
    FIELD,
    INPUT,
    OUTLIERS,
    READING,
    WEIGHT_FIELD,
)
from ..pipeline.algorithm import Algorithm
from ..pipeline.distances import check_ranges
from ..pipeline.inputs import censored_survey_of
from ..pipeline.models import read_variogram
from ..pipeline.outputs import save_report, save_table
from ..pipeline.run import Run
from ..pipeline.screening import screen
from ..reading.survey import Survey
from ..reports.variography import variography_report

LAGS = Integer(
    "LAGS", tr("Number of lags"), tr("Distance classes up to the cutoff."), 15, 1, 10_000
)
CUTOFF = OptionalNumber(
    "CUTOFF",
    tr("Cutoff"),
    tr("The longest distance, in the layer's units or metres. Blank: a third of the diagonal."),
    minimum=0,
)
LAG_WIDTH = OptionalNumber(
    "LAG_WIDTH", tr("Lag width"), tr("If given, it replaces the number of lags."), minimum=0
)
TOLERANCE = Number(
    "TOLERANCE",
    tr("Angular tolerance"),
    tr("Degrees to either side of a direction."),
    22.5,
    0.01,
    90,
)
ESTIMATOR = Choice(
    "ESTIMATOR",
    tr("Estimator"),
    tr("The robust estimator gives outliers less weight."),
    {"classical": tr("Classical"), "robust": tr("Robust (Cressie-Hawkins)")},
)
TREND = replace(
    maps.TREND, help=tr("Removed before the variogram is measured, with any covariates.")
)
OUTPUT_TABLE = VectorOutput(
    "OUTPUT_TABLE",
    tr("Variogram table"),
    tr("A row per lag: azimuth (NULL for all directions), distance, gamma, pairs and model."),
    True,
    compat.TABLE,
)
COLUMNS = {"azimuth": float, "distance": float, "gamma": float, "pairs": int, "model": float}


class VariogramAlgorithm(Algorithm):
    key = "variogram"
    title = tr("Variogram")
    section = "explore"
    summary = tr(
        "Measures how values differ with distance and direction, and fits a model. The report "
        "shows the variograms and a variogram map with the anisotropy ellipse.\n"
        "The model comes out as text. Give it to a kriging algorithm as its variogram, with the "
        "same transform."
    )
    keywords = "semivariogram,variography,anisotropy"
    main = (INPUT, FIELD, maps.TRANSFORM, kriging.MODEL, kriging.ANISOTROPY, DIRECTIONS)
    advanced = (
        *(LAGS, CUTOFF, LAG_WIDTH, TOLERANCE, ESTIMATOR),
        *(TREND, COVARIATES, *COVARIATE_SETTINGS),
        *kriging.VARIOGRAM_SETTINGS,
        ERROR_FIELD,
        WEIGHT_FIELD,
        OUTLIERS,
        *READING,
    )
    files = (OUTPUT_TABLE, maps.OUTPUT_REPORT)
    returned = (kriging.FITTED_VARIOGRAM,)

    def execute(self, run: Run) -> None:
        lags = Lags(run[LAGS], run[CUTOFF], run[LAG_WIDTH], run[ESTIMATOR])
        azimuths = parse_directions(run[DIRECTIONS])
        survey = screen(run, censored_survey_of(run), mapped=False).used
        check_ranges(run, survey)
        survey.space.require_plane(bool(azimuths))
        lags.resolve(survey.samples)
        with stage(0.0, 0.5):
            residuals, model = self._fit(run, survey, lags)
        run.give(kriging.FITTED_VARIOGRAM.name, format_variogram(model))
        if not run.wants(*self.files):
            return
        with stage(0.5, 0.8):
            directions: list[float | None] = [None, *azimuths]
            measured = [
                experimental_variogram(residuals, lags, a, run[TOLERANCE])
                for a in track(directions)
            ]
        if not len(measured[0].pairs):
            run.log.warn(
                tr("No two samples lie within the cutoff, so the table is empty. Raise CUTOFF.")
            )
        save_table(
            run, OUTPUT_TABLE, COLUMNS, [row for one in measured for row in _rows(one, model)]
        )
        if run.wants(maps.OUTPUT_REPORT):
            with stage(0.8, 1.0):
                save_report(run, variography_report(survey.space, residuals, lags, measured, model))

    def _fit(self, run: Run, survey: Survey, lags: Lags) -> tuple[Samples, Variogram]:
        model, samples = read_variogram(run, survey, lags), survey.samples
        kind = choose_transform(samples) if run[maps.TRANSFORM] == "auto" else run[maps.TRANSFORM]
        samples = estimated(samples, kind, model if isinstance(model, Variogram) else None)
        transform = fit_transform(kind, samples)
        run.log.inform(tr("Transform: {name}.", name=transform.describe()))
        samples = transform.of_samples(samples)
        drift = Drift(samples, run[TREND])
        design = drift.design(samples.locations)
        run.log.tell(drift.notes)
        if isinstance(model, VariogramFit):
            model, notes = model.fit(samples, design)
            run.log.tell(notes)
        residuals = least_squares_residuals(design, samples.values)
        errors = None if survey.samples.censored else samples.errors
        return Samples(samples.coordinates, residuals, errors=errors), model


def _rows(measured: Experimental, model: Variogram) -> list[tuple[object, ...]]:
    angles = np.arange(0, 180, 5) if measured.azimuth is None else [measured.azimuth]
    fitted = np.mean([model.along(angle, measured.distance) for angle in angles], axis=0)
    columns = (measured.distance, measured.semivariance, measured.pairs, fitted)
    return [(measured.azimuth, *row) for row in zip(*columns)]
