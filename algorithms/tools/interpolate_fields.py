"""krigbox:interpolatefields"""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

import numpy as np

from ...engine import KrigboxError, Locations, Method
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.parallel import parallel_map
from ...engine.support.progress import checkpoint, stage, track
from ..host.address import Address
from ..parameters import maps, samples
from ..parameters.choices import Choice
from ..parameters.kinds import Fields, Flag
from ..parameters.outputs import FolderOutput
from ..pipeline import cautions, scoring
from ..pipeline.algorithm import Algorithm
from ..pipeline.catalogue import CATALOGUE
from ..pipeline.contest import method_of
from ..pipeline.destinations import reserve_file
from ..pipeline.ground import mapped_places
from ..pipeline.inputs import canvas_of, censored_survey_of
from ..pipeline.mapping import Map, write_maps
from ..pipeline.outputs import save_report, save_table, units_of
from ..pipeline.run import Run
from ..pipeline.screening import screen
from ..reports.fields import fields_report
from ..reports.results import Outcome, ShownMap
from ..writing.metrics import METRIC_COLUMNS, metric_row
from ..writing.names import distinct_names

FIELDS = Fields("FIELDS", tr("Value fields"), tr("Each is mapped on its own."), optional=False)
METHOD = Choice(
    "METHOD",
    tr("Method"),
    tr(
        "With its default settings. Automatic interpolation chooses a transform unless one is "
        "given."
    ),
    {key: entry.label for key, entry in CATALOGUE.items() if not entry.covariates},
)
LOAD_MAPS = Flag(
    "LOAD_MAPS", tr("Add the maps to the project"), tr("Only the predictions are added."), True
)
OUTPUT_FOLDER = FolderOutput(
    "OUTPUT_FOLDER",
    tr("Folder of maps"),
    tr(
        "For each field, its name with .tif and with _uncertainty.tif. Signs that a file name "
        "cannot hold become underscores."
    ),
    True,
)
COLUMNS = {"field": str, **METRIC_COLUMNS, "file": str, "note": str}
_ENDINGS = (".tif", "_uncertainty.tif")
_FAILURES = (KrigboxError, np.linalg.LinAlgError)


class _Job:
    """One field. A step that fails leaves a `note`, and the later steps do nothing."""

    def __init__(self, run: Run, field: str, stem: str) -> None:
        self.run, self.field, self.stem, self.note = (
            run.about(samples.FIELD, field),
            field,
            stem,
            "",
        )
        self.outcome: Outcome | None = None
        self._method: Method

    def attempt(self, step: Callable[[], None]) -> None:
        try:
            if not self.note:
                step()
        except _FAILURES as error:
            self.note, self.outcome = str(error), None
            self.run.log.warn(tr("It is not mapped. {reason}", reason=error))

    def read(self) -> None:
        """Layers are read on one thread."""
        run = self.run
        screening = screen(run, censored_survey_of(run))
        self._survey, self._method = (
            screening.used,
            method_of(run, CATALOGUE[run[METHOD]], screening),
        )
        self._canvas = (
            canvas_of(run, self._survey) if run.wants(OUTPUT_FOLDER, maps.OUTPUT_REPORT) else None
        )
        self._places = mapped_places(run, self._survey, self._canvas)

    def fit(self) -> None:
        run, survey = self.run, self._survey
        with stage(0.0, 0.5):
            fitted = self._method.fit(survey.samples)
        run.log.tell(fitted.notes)
        outcome = Outcome(
            survey,
            fitted,
            run[METHOD],
            self._canvas,
            run[maps.CONFIDENCE],
            run[maps.TRANSFORM],
            units_of(run),
        )
        with stage(0.5, 1.0):
            outcome.validations = scoring.validate(run, self._method, outcome, self._places)
        self.outcome = outcome

    def addresses(self) -> list[Address | None]:
        folder, project = self.run[OUTPUT_FOLDER], self.run.project if self.run[LOAD_MAPS] else None
        return [
            folder and Address(str(Path(folder.path) / (self.stem + end)), project=shown)
            for end, shown in zip(_ENDINGS, (project, None))
        ]

    def draw(self) -> None:
        """A failure to write is the whole run's."""
        run, outcome = self.run, self.outcome
        if not outcome or not outcome.canvas:
            return
        canvas = outcome.canvas if run[OUTPUT_FOLDER] else outcome.canvas.coarsened(100)
        first, second = self.addresses()
        chosen = [
            Map("", first, tr("prediction")),
            Map("", second, tr("uncertainty"), "uncertainty"),
        ]

        def compute(at: Locations) -> list[Array]:
            found = outcome.fitted.predict(at)
            return [found.statistic(run[maps.STATISTIC]), found.sd]

        preview = write_maps(run, canvas, chosen, compute)[0]
        outcome.maps[maps.OUTPUT.name] = ShownMap(self.field, "value", preview)
        if not preview.empty:
            cautions.of_predictions(run, outcome, preview.values())

    def rows(self) -> list[list[Any]]:
        file = self.stem + _ENDINGS[0] if self.outcome and self.run[OUTPUT_FOLDER] else None
        scored = [
            metric_row(self.run[METHOD], one)
            for one in (self.outcome.validations if self.outcome else ())
        ]
        blank = [self.run[METHOD], *[None] * (len(METRIC_COLUMNS) - 1)]
        return [[self.field, *row, file, self.note or None] for row in scored or [blank]]


class InterpolateFieldsAlgorithm(Algorithm):
    key = "interpolatefields"
    title = tr("Interpolate several fields")
    section = "interpolate"
    step = tr("Fitting the models")
    summary = tr(
        "Maps many fields of one survey in one run, such as thirty elements. Each gets the map "
        "that a run of its own would give.\n"
        "There is one validation table and one report. A field that fails gets a row that says "
        "why, and the others go on."
    )
    keywords = "batch,multi-element,many"
    main = (samples.INPUT, FIELDS, METHOD, maps.TRANSFORM, maps.CELL_SIZE, maps.MASK)
    advanced = (
        *(
            LOAD_MAPS,
            *maps.GRID,
            maps.UNITS,
            maps.STATISTIC,
            maps.MINIMUM,
            maps.MAXIMUM,
            maps.CONFIDENCE,
        ),
        *(
            maps.VALIDATION,
            maps.FOLDS,
            samples.SEED,
            samples.OUTLIERS,
            samples.DUPLICATES,
            *samples.PARSING,
        ),
    )
    files = (OUTPUT_FOLDER, maps.OUTPUT_METRICS, maps.OUTPUT_REPORT)

    def execute(self, run: Run) -> None:
        fields = list(dict.fromkeys(run[FIELDS]))
        if not fields:
            raise KrigboxError(tr("FIELDS is blank. Choose the fields to map."))
        jobs = [
            _Job(run, *names) for names in zip(fields, distinct_names(fields, endings=_ENDINGS))
        ]
        for address in (one for job in jobs for one in job.addresses() if one):
            reserve_file(run, OUTPUT_FOLDER.name, address)
        with stage(0.0, 0.05):
            for job in track(jobs):
                job.attempt(job.read)
        with stage(0.05, 0.6):
            parallel_map(lambda job: job.attempt(job.fit), jobs)
        if all(job.note for job in jobs):
            raise KrigboxError(
                tr(
                    "No field could be mapped. {name}: {reason}",
                    name=fields[0],
                    reason=jobs[0].note,
                )
            )
        with stage(0.6, 0.95):
            for job in track(jobs):
                run.log.announce(tr("Drawing {name}", name=job.field))
                job.draw()
        rows = [row for job in jobs for row in job.rows()]
        save_table(run, maps.OUTPUT_METRICS, COLUMNS, rows)
        if folder := run[OUTPUT_FOLDER]:
            run.results[OUTPUT_FOLDER.name] = folder.path
        if run.wants(maps.OUTPUT_REPORT):
            checkpoint(0.95)
            save_report(run, fields_report({job.field: job.outcome or job.note for job in jobs}))
