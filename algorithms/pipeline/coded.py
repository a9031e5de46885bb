"""The run of a method whose values are no plain quantity: classes and directions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from ...engine import Locations, Method, OrdinaryKriging, Prediction, Validation, score_prediction
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.progress import stage
from ..parameters import kriging, maps, samples
from ..parameters.kinds import Parameters
from ..parameters.outputs import RasterOutput
from ..reading.survey import Survey
from ..reading.targets import Targets
from ..reports.page import Page
from ..reports.results import Outcome, ShownMap
from . import cautions, scoring
from .algorithm import Algorithm
from .distances import check_ranges
from .inputs import canvas_of, report_canvas_of, targets_of
from .mapping import Map, headed, write_maps
from .models import kriging_settings
from .outputs import save_report
from .run import Run


class CodedInterpolator(Algorithm):
    """A subclass reads, predicts and scores in its own terms; the steps are shared."""

    section = "interpolate"
    step = tr("Fitting the model")
    models_values = False
    advanced: ClassVar[Parameters] = (
        *(kriging.MODEL, kriging.ANISOTROPY, *kriging.VARIOGRAM_SETTINGS),
        *(kriging.NEIGHBOURS, kriging.SECTORS, kriging.RADIUS, *maps.GRID),
        *(maps.VALIDATION, maps.FOLDS, samples.SEED, maps.TARGETS, maps.TARGET_FIELD),
        samples.MISSING_VALUE,
    )

    def survey(self, run: Run) -> Survey:
        """The samples, one at each place."""
        raise NotImplementedError

    def method(self, run: Run, inner: OrdinaryKriging) -> Method:
        """The method around the kriging of its components."""
        raise NotImplementedError

    def maps(self, run: Run, outcome: Outcome) -> list[Map]:
        """The rasters that it can write, with the prediction and its uncertainty first."""
        raise NotImplementedError

    def layers(
        self, run: Run, outcome: Outcome, found: Prediction, at: Locations
    ) -> Sequence[Array]:
        """Their values."""
        raise NotImplementedError

    def finish(
        self, run: Run, outcome: Outcome, targets: tuple[Targets, Prediction] | None
    ) -> None:
        """Score `outcome.validations` in its own terms, and write the tables and points."""
        raise NotImplementedError

    def report(self, run: Run, outcome: Outcome) -> Page:
        """The page."""
        raise NotImplementedError

    def execute(self, run: Run) -> None:
        survey = self.survey(run)
        method = self.method(run, OrdinaryKriging(**kriging_settings(run, survey)))
        check_ranges(run, survey)
        targets, canvas = targets_of(run, survey), None
        if run.wants(*(one for one in self.files if isinstance(one, RasterOutput))):
            canvas = canvas_of(run, survey)
        elif run.wants(maps.OUTPUT_REPORT):
            canvas = report_canvas_of(run, survey)
        with stage(0.02, 0.3):
            outcome = Outcome(survey, method.fit(survey.samples), self.key, canvas, 90.0, "none")
        outcome.title = self.title
        run.log.tell(outcome.fitted.notes)
        with stage(0.3, 0.55):
            rows = scoring.attempt(run, method, outcome)
        with stage(0.55, 0.6):
            found = (targets, outcome.fitted.predict(targets.locations)) if targets else None
        outcome.validations = [*rows[:1], *_scored(found), *rows[1:]]
        with stage(0.6, 0.93):
            self._draw(run, outcome)
        with stage(0.93, 1.0):
            self.finish(run, outcome, found)
            run.conclude(outcome.verdict)
            if run.wants(maps.OUTPUT_REPORT):
                run.log.announce(tr("Writing the report"))
                save_report(run, self.report(run, outcome))

    def _draw(self, run: Run, outcome: Outcome) -> None:
        if not outcome.canvas:
            return
        run.log.announce(tr("Drawing the maps"))
        cautions.before_mapping(run, outcome, outcome.canvas, None)
        chosen = self.maps(run, outcome)

        def compute(at: Locations) -> Sequence[Array]:
            return self.layers(run, outcome, outcome.fitted.predict(at), at)

        for one, preview in zip(chosen, write_maps(run, outcome.canvas, chosen, compute)):
            outcome.maps[one.name] = ShownMap(headed(one.title, ""), one.ramp, preview)


def _scored(found: tuple[Targets, Prediction] | None) -> list[Validation]:
    if found is None or found[0].observed is None:
        return []
    return [score_prediction(found[1], found[0].observed.values)]
