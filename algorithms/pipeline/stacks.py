"""The run of a method with a third dimension, whose rasters have a band for each level or time."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

import numpy as np

from ...engine import Censored, KrigboxError, Locations, Method, Transformed, Validation
from ...engine.core.columns import Columns
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.parallel import parallel_stream
from ...engine.support.progress import stage
from ...engine.validation.by_column import ColumnTrial
from ..parameters import kriging, maps, samples
from ..parameters.kinds import Parameters
from ..reading.canvas import Canvas, Tile
from ..reading.features import Points
from ..reading.grid import Window
from ..reading.stacks import Band, flattened
from ..reading.survey import Survey
from ..reading.targets import Targets
from ..reports.page import Page
from ..reports.results import Outcome
from ..reports.stacks import Stack
from ..reports.validation import on_distances, verdict
from ..writing.preview import values_of
from ..writing.rasters import require_capable
from . import cautions, scoring
from .algorithm import Algorithm
from .ground import mapped_places
from .inputs import canvas_of, targets_of
from .mapping import MapWriter
from .outputs import save_metrics, save_report, units_of
from .run import Run
from .screening import screen
from .surfaces import RASTERS, described, require_threshold, surfaces
from .wrappers import bounded

NEIGHBOURS = replace(
    kriging.NEIGHBOURS,
    help=tr(
        "They are shared among the nearest holes or stations. Blank: all samples up to 1,000, "
        "and else 56. 0: all samples."
    ),
)
#: Without a cell size, all bands together have about this many cells; and for the report alone.
_USUAL_CELLS, _REPORT_CELLS = 300_000, 30_000
MOST_BANDS = 5000


class StackedInterpolator(Algorithm):
    """A subclass reads the third dimension and names the method; the steps are shared."""

    section = "interpolate"
    step = tr("Fitting the model")
    models_values = False
    shared: ClassVar[Parameters] = (
        *(NEIGHBOURS, *maps.GRID, *maps.SUMMARY),
        *(maps.VALIDATION, maps.FOLDS, samples.SEED, maps.TARGETS, maps.TARGET_FIELD),
        *(samples.ERROR_FIELD, samples.OUTLIERS, *samples.READING),
    )
    files = maps.OUTPUTS
    returned = (*maps.SCORES, kriging.FITTED_VARIOGRAM, *maps.MAP_SCORES)

    def survey(self, run: Run) -> Survey:
        """The samples with all their coordinates."""
        raise NotImplementedError

    def bands(self, run: Run, survey: Survey) -> list[Band]:
        """What the rasters show."""
        raise NotImplementedError

    def target_fields(self, run: Run) -> list[str]:
        """Those that `target_coordinates` needs."""
        raise NotImplementedError

    def target_coordinates(self, run: Run, survey: Survey, points: Points, plan: Array) -> Array:
        """All the coordinates of the targets."""
        raise NotImplementedError

    def method(self, run: Run) -> Method:
        """The engine method, before any transform and bounds."""
        raise NotImplementedError

    def model_text(self, run: Run, outcome: Outcome) -> str:
        """The model that was used."""
        raise NotImplementedError

    def more_validations(self, run: Run, outcome: Outcome) -> list[Validation]:
        """Rows besides those of whole holes or stations."""
        return []

    def report(self, run: Run, outcome: Outcome, stack: Stack) -> Page:
        """The page."""
        raise NotImplementedError

    def wrapped(self, run: Run, method: Method, survey: Survey) -> Method:
        """The method under the run's transform, limits and bounds."""
        kind = run[maps.TRANSFORM]
        method = method if kind == "none" else Transformed(method, kind)
        return bounded(run, Censored(method, kind) if survey.samples.censored else method)

    def execute(self, run: Run) -> None:
        require_threshold(run)
        if run.text(kriging.VARIOGRAM) and run[maps.TRANSFORM] == "auto":
            raise KrigboxError(
                tr("A given model is in the units of one transform. Choose that transform.")
            )
        plain, survey = self.method(run), self.survey(run)
        columns = Columns(survey.samples, 3 - survey.space.planar)
        even = columns.stretched(survey.samples.coordinates, columns.stretch())
        screening = screen(run, survey, False, replace(survey.samples, coordinates=even))
        survey, stack = screening.used, Stack(self.bands(run, survey))
        flat, method = flattened(survey, columns.axis), self.wrapped(run, plain, survey)
        _warn_if_beyond(run, columns, stack.bands)
        targets, canvas = self._targets(run, survey, flat), _canvas(run, flat, len(stack.bands))
        with stage(0.02, 0.35):
            fitted = method.fit(survey.samples)
        run.log.tell(fitted.notes)
        outcome = Outcome(
            survey, fitted, self.key, canvas, run[maps.CONFIDENCE], run[maps.TRANSFORM]
        )
        outcome.units, outcome.title = units_of(run), self.title
        run.give(kriging.FITTED_VARIOGRAM.name, self.model_text(run, outcome))
        with stage(0.35, 0.5):
            rows = self._validate(run, method, outcome, flat)
        with stage(0.5, 0.6):
            outcome.validations = [*rows[:1], *_at_targets(run, outcome, targets), *rows[1:]]
        if canvas:
            cautions.before_mapping(run, replace(outcome, survey=flat), canvas, None)
            with stage(0.6, 0.93):
                _draw(run, outcome, canvas, stack)
        with stage(0.93, 1.0):
            scoring.write_validation_points(run, screening, next(iter(rows), None))
            save_metrics(run, outcome)
            if run.wants(maps.OUTPUT_REPORT):
                run.log.announce(tr("Writing the report"))
                save_report(run, self.report(run, outcome, stack))

    def _targets(self, run: Run, survey: Survey, flat: Survey) -> Targets | None:
        targets = targets_of(run, flat, self.target_fields(run) if run[maps.TARGETS] else ())
        if targets is None:
            return None
        points = self.target_coordinates(run, survey, targets.points, targets.locations.coordinates)
        lacking = ~np.isfinite(points).all(axis=1) & targets.locations.complete()
        if lacking.any():
            text = tr(
                "{count} target(s) have no level or time, and get no prediction.",
                count=lacking.sum(),
            )
            run.log.warn(text)
        return replace(targets, locations=Locations(points))

    def _validate(
        self, run: Run, method: Method, outcome: Outcome, flat: Survey
    ) -> list[Validation]:
        if run[maps.VALIDATION] == "none":
            return []
        run.log.announce(tr("Cross-validating"))
        named = run.arguments(maps.FOLDS, samples.SEED, maps.STATISTIC, maps.CONFIDENCE)
        axis, places = flat.samples.coordinates.shape[1], mapped_places(run, flat, outcome.canvas)
        trial = ColumnTrial(method, outcome.survey.samples, axis=axis, **named)
        with stage(0.0, 0.7):
            rows = scoring.cross_validations(run, trial, places, outcome.fitted)
        with stage(0.7, 1.0):
            more = self.more_validations(run, outcome)
        scoring.give_scores(run, rows)
        outcome.verdict = [
            tr("Each hole or station is held out whole."),
            *verdict(rows[-1], outcome.confidence, outcome.units),
            *on_distances(rows, flat.space.unit),
            *(text for one in more for text in verdict(one, outcome.confidence, outcome.units)[:1]),
        ]
        run.conclude(outcome.verdict)
        return [*rows, *more]


def _warn_if_beyond(run: Run, columns: Columns, bands: list[Band]) -> None:
    low, high = columns.levels.min(), columns.levels.max()
    room = max((high - low) / 4, columns.steps()[1])
    if beyond := [one.name for one in bands if not low - room <= one.at[0] <= high + room]:
        run.log.warn(
            tr(
                "{count} band(s) lie well beyond the samples' levels or times ({names}), and show "
                "little but the mean. Check their unit and sign.",
                count=len(beyond),
                names=", ".join(beyond[:3]),
            )
        )


def _canvas(run: Run, flat: Survey, bands: int) -> Canvas | None:
    if not run.wants(*RASTERS, maps.OUTPUT_REPORT):
        return None
    canvas, written = canvas_of(run, flat), run.wants(*RASTERS)
    if not written or (run[maps.CELL_SIZE] is None and run[maps.TEMPLATE] is None):
        canvas = canvas.with_at_most(
            max((_USUAL_CELLS if written else _REPORT_CELLS) // bands, 900)
        )
    for address in filter(None, map(run.optional, RASTERS)):
        require_capable(address, canvas.grid, bands, run.staging)
    return canvas


def _at_targets(run: Run, outcome: Outcome, targets: Targets | None) -> list[Validation]:
    if targets is None:
        return []
    run.log.announce(tr("Predicting at the targets"))
    prediction = outcome.fitted.predict(targets.locations)
    scoring.write_targets(run, targets, prediction)
    scored = scoring.score_targets(run, targets, prediction)
    return [scored] if scored else []


def _draw(run: Run, outcome: Outcome, canvas: Canvas, stack: Stack) -> None:
    run.log.announce(tr("Drawing the maps"))
    chosen, bands = surfaces(run, outcome.fitted), stack.bands
    names, periods = [one.name for one in bands], [one.period for one in bands if one.period]
    writer = MapWriter(
        run, canvas, [replace(one, bands=names, periods=periods) for one in described(run, chosen)]
    )

    def work(job: tuple[Tile, int]) -> tuple[Window, list[Array], int]:
        tile, index = job
        plan = tile.locations.coordinates
        at = Locations(np.hstack([plan, np.tile(bands[index].at, (len(plan), 1))]))
        found = outcome.fitted.predict(at)
        return tile.window, [tile.spread(one.values(found, at)) for one in chosen], index

    jobs = ((tile, index) for tile in canvas.tiles() for index in range(len(bands)))
    for done in parallel_stream(work, jobs, canvas.grid.window_count * len(bands)):
        writer.write(*done)
    writer.finish()
    stack.previews = {one.output.name: own for one, own in zip(chosen, writer.bands)}
    if (mapped := stack.previews.get(maps.OUTPUT.name)) and not mapped[0].empty:
        cautions.of_predictions(run, outcome, values_of(mapped))
