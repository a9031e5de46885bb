"""Hands each reader its source and its settings from a run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...engine import KrigboxError
from ...engine.methods.censored import estimated
from ...engine.support.language import tr
from ...engine.support.progress import stage
from ..parameters import maps, samples
from ..parameters.kriging import BLOCK
from ..parameters.outputs import RasterOutput
from ..reading.canvas import MOST_CELLS, Canvas, CanvasSettings
from ..reading.covariates import CovariateSettings
from ..reading.numbers import Parsing
from ..reading.reader import read_survey
from ..reading.survey import Survey, SurveySettings
from ..reading.targets import Targets, read_locations
from ..writing.rasters import require_capable
from .run import Run

_REPORT_CELLS = 160


def parsing_of(run: Run) -> Parsing:
    """The run's rules for text values."""
    below, decimal = run.optional(samples.BELOW_LIMIT), run.optional(samples.DECIMAL)
    return Parsing(below or "half", run[samples.MISSING_VALUE], decimal or "auto")


def survey_of(
    run: Run, field: str = "", numeric: Sequence[str] = (), carried: Sequence[str] = ()
) -> Survey:
    """The samples of `field`, by default `FIELD`, with an estimate for any censored value."""
    survey = censored_survey_of(run, field, numeric, carried)
    if not survey.samples.censored:
        return survey
    with stage(0.0, 0.0):
        values = estimated(survey.samples, "auto").values
    run.log.inform(tr("Each censored value is estimated from its limit and its neighbours."))
    return replace(survey, samples=replace(survey.samples, values=values, bounds=None))


def censored_survey_of(
    run: Run, field: str = "", numeric: Sequence[str] = (), carried: Sequence[str] = ()
) -> Survey:
    """The same with the limits left in, for a method that can take them."""
    return read(run, settings_for(run, field, numeric, carried))


def read(run: Run, settings: SurveySettings) -> Survey:
    """The run's `INPUT`, by those settings."""
    run.log.announce(tr("Reading the samples"))
    survey = read_survey(run[samples.INPUT], settings, run.log)
    run.log.announce(run.algorithm.step)
    return survey


def settings_for(
    run: Run, field: str = "", numeric: Sequence[str] = (), carried: Sequence[str] = ()
) -> SurveySettings:
    """How the run reads `field`, by default `FIELD`."""
    covariates = CovariateSettings(
        run.optional(samples.COVARIATES) or (),
        run.optional(samples.COVARIATE_FIELDS) or (),
        run.optional(samples.CATEGORICAL) or "",
        bool(run.optional(samples.ALL_BANDS)),
    )
    return SurveySettings(
        field=field or run[samples.FIELD],
        parsing=parsing_of(run),
        operations=run.operations,
        weight=run.optional(samples.WEIGHT_FIELD) or "",
        error=run.optional(samples.ERROR_FIELD) or "",
        flags=run.optional(samples.CENSORED_FIELD) or "",
        numeric=numeric,
        carried=carried,
        duplicates=run.optional(samples.DUPLICATES),
        transform=run.optional(maps.TRANSFORM) or "none",
        covariates=covariates,
        domains=run.optional(samples.DOMAINS),
        domain_field=run.optional(samples.DOMAIN_FIELD) or "",
    )


def canvas_of(run: Run, survey: Survey, most_cells: int = MOST_CELLS) -> Canvas:
    """The grid that the run asks for, or a refusal if the format of a raster cannot hold it."""
    settings = CanvasSettings(
        cell_size=run.optional(maps.CELL_SIZE),
        extent=run.optional(maps.EXTENT),
        template=run.optional(maps.TEMPLATE),
        mask=run[maps.MASK],
        barriers=run.optional(maps.BARRIERS),
        clip_to_samples=bool(run.optional(maps.CLIP_TO_SAMPLES)),
        max_distance=run.optional(maps.MAX_DISTANCE),
        all_touched=bool(run.optional(maps.ALL_TOUCHED)),
        block=bool(run.optional(BLOCK)),
        most_cells=most_cells,
    )
    canvas = Canvas(survey, settings, run.log)
    for output in run.algorithm.files:
        if isinstance(output, RasterOutput) and (address := run[output]):
            require_capable(address, canvas.grid, 1, run.staging)
    return canvas


def report_canvas_of(run: Run, survey: Survey) -> Canvas:
    """A coarse grid, for a run whose only maps are those of its report."""
    return canvas_of(run, survey).coarsened(_REPORT_CELLS)


def targets_of(run: Run, survey: Survey, carried: Sequence[str] = ()) -> Targets | None:
    """The run's `TARGETS`, if it has any."""
    if run[maps.TARGETS] is None:
        if run.wants(maps.OUTPUT_POINTS) or run[maps.TARGET_FIELD]:
            raise KrigboxError(
                tr(
                    "OUTPUT_POINTS and TARGET_FIELD need target points. Give TARGETS, or leave "
                    "them out."
                )
            )
        return None
    return read_locations(
        run[maps.TARGETS], run[maps.TARGET_FIELD], parsing_of(run), survey, run.log, carried
    )
