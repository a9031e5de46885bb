"""The run that every interpolator shares. A subclass says which method, and what it adds."""

from __future__ import annotations

from functools import partial
from typing import ClassVar

import numpy as np

from ...engine import Around, KrigboxError, Method, Transformed, format_variogram
from ...engine.kriging import FittedKriging
from ...engine.methods.around import lifted_samples
from ...engine.methods.transformed import block_refusal
from ...engine.support.language import tr
from ...engine.support.progress import stage
from ..parameters import maps
from ..parameters.choices import Choice
from ..parameters.kinds import Parameters
from ..parameters.kriging import BLOCK, FITTED_VARIOGRAM
from ..parameters.outputs import Destination, Value
from ..parameters.samples import ERROR_FIELD, FIELD, INPUT, OUTLIERS, READING, SEED, WEIGHT_FIELD
from ..reading.canvas import Canvas
from ..reading.survey import Survey
from ..reading.targets import Targets
from ..reports.interpolation import interpolation_report
from ..reports.page import Page
from ..reports.results import Outcome
from . import cautions, scoring
from .algorithm import Algorithm
from .barriers import barriers_of
from .distances import check_ranges
from .inputs import canvas_of, censored_survey_of, report_canvas_of, targets_of
from .outputs import save_metrics, save_report, units_of
from .run import Run
from .screening import screen
from .surfaces import RASTERS, Surface, map_surfaces, require_threshold, surfaces
from .wrappers import for_field_data


class Interpolator(Algorithm):
    """Samples in; rasters, validation and a report out."""

    section = "interpolate"
    step = tr("Fitting the model")
    transform: ClassVar[Choice] = maps.TRANSFORM
    #: The method's own parameters: the few that the dialog shows, and the advanced ones.
    settings: ClassVar[Parameters] = ()
    fine_settings: ClassVar[Parameters] = ()
    #: How it reads the samples.
    reading: ClassVar[Parameters] = READING
    #: Whether it can weigh samples by their errors.
    takes_errors: ClassVar[bool] = True
    #: Whether it goes by distance alone, and so can go around barriers.
    takes_barriers: ClassVar[bool] = False
    extra_files: ClassVar[tuple[Destination, ...]] = ()
    extra_values: ClassVar[tuple[Value, ...]] = ()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.main = (INPUT, FIELD, maps.CELL_SIZE, maps.MASK, cls.transform, *cls.settings)
        advanced = (
            *cls.fine_settings,
            *(maps.BARRIERS, maps.MASK_IS_BARRIER) * cls.takes_barriers,
            *maps.GRID,
            *maps.SUMMARY,
            *(maps.VALIDATION, maps.FOLDS, SEED, maps.TARGETS, maps.TARGET_FIELD),
            *(ERROR_FIELD,) * cls.takes_errors,
            WEIGHT_FIELD,
            OUTLIERS,
            *cls.reading,
        )
        cls.advanced = tuple(one for one in advanced if one not in cls.main)
        cls.files = (*maps.OUTPUTS, *cls.extra_files, maps.OUTPUT_TRANSFORMED_SD)
        cls.returned = (*maps.SCORES, *cls.extra_values, *maps.MAP_SCORES)

    def check(self, run: Run) -> None:
        """Refuse parameters that do not go together, before anything is read."""
        if run.optional(BLOCK) and run[self.transform] != "none":
            raise KrigboxError(block_refusal())

    def method(self, run: Run, survey: Survey) -> Method:
        """The engine method that the parameters ask for, before any transform and bounds."""
        raise NotImplementedError

    def trend_neighbours(self, run: Run) -> int | None:
        """The number of samples from which each place gets its own trend, if it does."""
        return None

    def variant(self, run: Run) -> str:
        """What follows the id in the `method` column, if anything."""
        return ""

    def add_results(self, run: Run, outcome: Outcome) -> None:
        """Give the method's own values and vector outputs."""

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        """Add the method's own diagnostics to the report."""

    def transformed(self, run: Run, method: Method) -> Method:
        """The method under the run's transform."""
        return method if run[self.transform] == "none" else Transformed(method, run[self.transform])

    def more_surfaces(self, run: Run, outcome: Outcome) -> list[Surface]:
        """The method's own rasters that are asked for."""
        return []

    def draw(self, run: Run, outcome: Outcome, canvas: Canvas) -> None:
        """Compute the rasters."""
        chosen = [*surfaces(run, outcome.fitted), *self.more_surfaces(run, outcome)]
        outcome.maps = map_surfaces(run, canvas, chosen, outcome.fitted.predict)

    def canvas(self, run: Run, survey: Survey) -> Canvas | None:
        """The grid of the rasters; a coarse one if only the report needs maps."""
        if run.wants(*RASTERS):
            survey.covariates.require_rasters()
            return canvas_of(run, survey)
        if run.wants(maps.OUTPUT_REPORT) and not survey.covariates.fields:
            return report_canvas_of(run, survey)
        return None

    def execute(self, run: Run) -> None:
        require_threshold(run)
        self.check(run)
        barriers, survey = barriers_of(run, censored_survey_of(run))
        screening = screen(
            run, survey, True, lifted_samples(survey.samples, barriers) if barriers else None
        )
        survey, neighbours = screening.used, self.trend_neighbours(run)
        method = self.transformed(run, self.method(run, survey))
        method = for_field_data(run, method, screening, run[self.transform], neighbours)
        method = Around(method, barriers) if barriers else method
        check_ranges(run, survey)
        targets, canvas = targets_of(run, survey), self.canvas(run, survey)
        closed = method.has_leave_one_out and not method.pliant
        refits = run[maps.VALIDATION] in ("kfold", "spatial", "map") or not closed
        validated = 0.55 if refits and run[maps.VALIDATION] != "none" else 0.2
        with stage(0.02, 0.15):
            fitted = method.fit(survey.samples)
        run.log.tell(fitted.notes)
        label = ":".join(filter(None, (self.key, self.variant(run))))
        outcome = Outcome(survey, fitted, label, canvas, run[maps.CONFIDENCE], run[self.transform])
        outcome.units, outcome.title = units_of(run), self.title
        self._give_variogram(run, outcome)
        cautions.of_places(run, outcome, targets, neighbours)
        with stage(0.15, validated):
            validations = scoring.validate(run, method, outcome)
        outcome.validations += validations[:1]
        with stage(validated, 0.93):
            self._predict(run, outcome, targets)
        outcome.validations += validations[1:]
        with stage(0.93, 1.0):
            scoring.write_validation_points(run, screening, next(iter(validations), None))
            save_metrics(run, outcome)
            self.add_results(run, outcome)
            if run.wants(maps.OUTPUT_REPORT):
                run.log.announce(tr("Writing the report"))
                save_report(run, interpolation_report(outcome, partial(self.describe, run)))

    def _give_variogram(self, run: Run, outcome: Outcome) -> None:
        kriging = outcome.fitted.find(FittedKriging)
        if kriging and FITTED_VARIOGRAM in self.returned:
            run.give(FITTED_VARIOGRAM.name, format_variogram(kriging.variogram))
            run.log.mention(tr("Variogram: {model}", model=format_variogram(kriging.variogram, 4)))

    def _predict(self, run: Run, outcome: Outcome, targets: Targets | None) -> None:
        predicted = [np.empty(0)]
        share = 0.0 if targets is None else 0.3 if outcome.canvas else 1.0
        if targets is not None:
            run.log.announce(tr("Predicting at the targets"))
            with stage(0.0, share):
                prediction = outcome.fitted.predict(targets.locations)
            scored = scoring.score_targets(run, targets, prediction)
            outcome.validations += [scored] if scored else []
            scoring.write_targets(run, targets, prediction)
            predicted.append(prediction.statistic(run[maps.STATISTIC]))
        if outcome.canvas:
            run.log.announce(tr("Drawing the maps"))
            with stage(share, 1.0):
                self.draw(run, outcome, outcome.canvas)
        if kriging := outcome.fitted.find(FittedKriging):
            run.log.tell(kriging.neighbourhood.warnings())
        mapped = outcome.maps.get(maps.OUTPUT.name)
        if mapped and not mapped.preview.empty:
            predicted.append(mapped.preview.values())
        cautions.of_predictions(run, outcome, np.concatenate(predicted))
