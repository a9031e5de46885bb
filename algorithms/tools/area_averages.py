"""krigbox:areaaverages"""

from __future__ import annotations

from dataclasses import replace

from ...engine import Method, OrdinaryKriging, Transformed, area_averages, format_variogram
from ...engine.kriging import FittedKriging
from ...engine.support.language import tr
from ...engine.support.progress import stage
from ..host import compat
from ..parameters import kriging, maps, samples
from ..parameters.layers import Source
from ..parameters.outputs import VectorOutput
from ..pipeline import scoring
from ..pipeline.algorithm import Algorithm
from ..pipeline.distances import check_ranges
from ..pipeline.inputs import censored_survey_of
from ..pipeline.models import kriging_settings
from ..pipeline.outputs import save_features, save_metrics, save_report, units_of
from ..pipeline.run import Run
from ..pipeline.screening import screen
from ..pipeline.surfaces import probability
from ..pipeline.wrappers import censored
from ..reading.areas import read_areas
from ..reports.areas import areas_report
from ..reports.results import Outcome
from ..writing.styles import graduated_style
from ..writing.tables import polygon_table

AREAS = Source(
    "AREAS",
    tr("Areas"),
    tr("Parcels or other polygons, in any CRS. They may overlap."),
    True,
    False,
)
OUTPUT = VectorOutput(
    "OUTPUT",
    tr("Averages"),
    tr(
        "The polygons in order, with predicted, sd, lower and upper of their mean; total, which "
        "is the mean times the ground's area in the samples' units squared or in square metres; "
        "and probability, if there is a threshold."
    ),
    True,
    compat.POLYGONS,
)
THRESHOLD = replace(
    maps.THRESHOLD, help=tr("A limit for each polygon's mean, in the field's units.")
)


class AreaAveragesAlgorithm(Algorithm):
    key = "areaaverages"
    title = tr("Area averages")
    section = "interpolate"
    step = tr("Fitting the model")
    summary = tr(
        "Estimates the mean and total of each parcel, and the chance that its mean passes a "
        "limit. An average is far surer than a point, which zonal statistics of a map cannot "
        "show.\n"
        "This is block kriging over polygons. Under a transform, it averages in the field's own "
        "units. Validation is of points, so its errors are larger than those of the averages."
    )
    keywords = "block kriging,parcels,polygons,zonal statistics,total"
    main = (samples.INPUT, samples.FIELD, AREAS, maps.TRANSFORM, THRESHOLD)
    advanced = (
        *(kriging.MODEL, kriging.ANISOTROPY, *kriging.VARIOGRAM_SETTINGS),
        *(
            maps.UNITS,
            maps.CONFIDENCE,
            maps.PROBABILITY_OF,
            maps.VALIDATION,
            maps.FOLDS,
            samples.SEED,
        ),
        *(samples.ERROR_FIELD, samples.WEIGHT_FIELD, samples.OUTLIERS, *samples.READING),
    )
    files = (OUTPUT, maps.OUTPUT_METRICS, maps.OUTPUT_REPORT)
    returned = (*maps.SCORES, kriging.FITTED_VARIOGRAM, *maps.MAP_SCORES)

    def execute(self, run: Run) -> None:
        survey, kind = screen(run, censored_survey_of(run), mapped=False).used, run[maps.TRANSFORM]
        areas = read_areas(run[AREAS], survey, run.log)
        check_ranges(run, survey)
        method: Method = Transformed(OrdinaryKriging(**kriging_settings(run, survey)), kind)
        method = censored(run, method, survey, kind)
        with stage(0.05, 0.2):
            outcome = Outcome(
                survey, method.fit(survey.samples), self.key, None, run[maps.CONFIDENCE], kind
            )
        outcome.units, outcome.title = units_of(run), self.title
        run.log.tell(outcome.fitted.notes)
        run.give(
            kriging.FITTED_VARIOGRAM.name,
            format_variogram(outcome.fitted.part(FittedKriging).variogram),
        )
        with stage(0.2, 0.3):
            outcome.validations = scoring.validate(run, method, outcome, areas.places())
        run.log.announce(tr("Averaging over the areas"))
        with stage(0.3, 0.93):
            found = area_averages(outcome.fitted, areas.parts)
        lower, upper = found.interval(outcome.confidence)
        columns = {"predicted": found.mean, "sd": found.sd, "lower": lower, "upper": upper}
        columns["total"] = found.mean * areas.sizes
        if (level := run[THRESHOLD]) is not None:
            columns["probability"] = probability(run, found, level)
        style = graduated_style("predicted", found.mean, outcome.units, compat.POLYGON_GEOMETRY)
        save_features(run, OUTPUT, polygon_table(run[AREAS], columns), style)
        save_metrics(run, outcome)
        if run.wants(maps.OUTPUT_REPORT):
            with stage(0.93, 1.0):
                save_report(
                    run, areas_report(outcome, areas, columns, level, run[maps.PROBABILITY_OF])
                )
