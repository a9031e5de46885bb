"""krigbox:nextsamples"""

from __future__ import annotations

import numpy as np

from ...engine import KrigboxError, OrdinaryKriging, Transformed, format_variogram, propose_samples
from ...engine.kriging import FittedKriging
from ...engine.support.arrays import Array, shuffled
from ...engine.support.language import tr
from ...engine.support.progress import stage
from ..parameters import kriging, maps
from ..parameters.choices import Choice
from ..parameters.kinds import Integer
from ..parameters.layers import Source
from ..parameters.outputs import VectorOutput
from ..parameters.samples import ERROR_FIELD, FIELD, INPUT, OUTLIERS, READING, SEED
from ..pipeline.algorithm import Algorithm
from ..pipeline.distances import check_ranges
from ..pipeline.inputs import canvas_of, censored_survey_of, parsing_of
from ..pipeline.models import read_variogram
from ..pipeline.outputs import save_points, save_report, save_table
from ..pipeline.run import Run
from ..pipeline.screening import screen
from ..pipeline.wrappers import censored
from ..reading.canvas import read_mask
from ..reading.survey import Survey
from ..reading.targets import read_locations
from ..reports.proposals import proposal_report
from ..reports.variogram import variogram_section
from ..writing.styles import graduated_style, marked
from ..writing.tables import point_geometry

COUNT = Integer(
    "COUNT", tr("Number of new samples"), tr("Each is chosen given the earlier ones."), 10, 1, 1000
)
AIM = Choice(
    "AIM",
    tr("Aim"),
    tr("Automatic settles the threshold if one is given, and else lowers the average uncertainty."),
    {
        "auto": tr("Automatic"),
        "uncertainty": tr("Least average uncertainty"),
        "threshold": tr("Settle where the threshold is exceeded"),
    },
)
CANDIDATES = Source(
    "CANDIDATES",
    tr("Candidate points"),
    tr("The places that can be sampled. Blank: anywhere in the mask."),
)
OUTPUT = VectorOutput(
    "OUTPUT",
    tr("Proposed samples"),
    tr(
        "Points with rank, gain, gain_pct, total_pct, predicted, sd, and x and y in the samples' "
        "CRS. The gain is the expected "
        "fall in the mean variance, or in the mean of p(1 - p) for a threshold."
    ),
    True,
)
_REGION_POINTS, _MOST_CANDIDATES = 2000, 4000


class NextSamplesAlgorithm(Algorithm):
    key = "nextsamples"
    title = tr("Where to sample next")
    section = "evaluate"
    summary = tr(
        "Proposes the new sample locations that would improve the map most. It ranks them, with "
        "the expected gain from each.\n"
        "Give a mask for the area that matters. Give a threshold to settle where a limit is "
        "exceeded, rather than to lower the uncertainty everywhere."
    )
    keywords = "sampling design,infill,monitoring network"
    main = (INPUT, FIELD, COUNT, maps.MASK, CANDIDATES, maps.THRESHOLD, maps.TRANSFORM)
    advanced = (
        AIM,
        maps.EXTENT,
        maps.CLIP_TO_SAMPLES,
        kriging.MODEL,
        kriging.ANISOTROPY,
        *kriging.VARIOGRAM_SETTINGS,
        SEED,
        ERROR_FIELD,
        OUTLIERS,
        *READING,
    )
    files = (OUTPUT, maps.OUTPUT_REPORT)
    returned = (kriging.FITTED_VARIOGRAM,)

    def execute(self, run: Run) -> None:
        threshold = None if run[AIM] == "uncertainty" else run[maps.THRESHOLD]
        if run[AIM] == "threshold" and threshold is None:
            raise KrigboxError(tr("That aim needs a level. Give THRESHOLD, or choose another aim."))
        survey = screen(run, censored_survey_of(run), mapped=False).used
        check_ranges(run, survey)
        region = (
            canvas_of(run, survey).even_locations(max(_REGION_POINTS, 2 * run[COUNT])).coordinates
        )
        if not len(region):
            raise KrigboxError(tr("The mask and the extent have no area in common. Check both."))
        given = (
            None
            if run[CANDIDATES] is None
            else read_locations(run[CANDIDATES], "", parsing_of(run), survey, run.log)
        )
        rows = (
            np.arange(len(region))
            if given is None
            else self._usable(run, survey, given.locations.coordinates)
        )
        places = (region if given is None else given.locations.coordinates)[rows]
        with stage(0.0, 0.3):
            method = Transformed(OrdinaryKriging(read_variogram(run, survey)), run[maps.TRANSFORM])
            fitted = censored(run, method, survey, method.transform).fit(survey.samples)
        run.log.tell(fitted.notes)
        run.give(
            kriging.FITTED_VARIOGRAM.name, format_variogram(fitted.part(FittedKriging).variogram)
        )
        with stage(0.3, 0.9):
            proposal = propose_samples(fitted, places, region, run[COUNT], threshold)
        chosen = places[proposal.indices]
        now, percent = fitted.predict(chosen), 100 * proposal.gains / (proposal.start or 1.0)
        columns = {
            "rank": np.arange(1, len(chosen) + 1),
            "gain": proposal.gains,
            "gain_pct": percent,
            "total_pct": np.cumsum(percent),
            "predicted": now.mean,
            "sd": now.sd,
            **dict(zip("xy", survey.space.native(chosen).T)),
        }
        style = marked(graduated_style("gain_pct", percent))
        if given is None:
            kinds = {name: int if name == "rank" else float for name in columns}
            shapes = list(map(point_geometry, survey.space.native(chosen)))
            save_table(
                run, OUTPUT, kinds, list(zip(*columns.values())), shapes, survey.space.crs, style
            )
        else:
            save_points(
                run, OUTPUT, given.points.take(rows[proposal.indices]), columns, style, reorder=True
            )
        if run.wants(maps.OUTPUT_REPORT):
            page = proposal_report(survey, chosen, columns, threshold)
            variogram_section(
                page,
                fitted.part(FittedKriging),
                survey.space.unit,
                estimates=survey.samples.censored,
            )
            save_report(run, page)

    def _usable(self, run: Run, survey: Survey, places: Array) -> Array:
        """The candidates that have a location and lie in the mask."""
        usable = np.isfinite(places).all(axis=1)
        mask = read_mask(run[maps.MASK], survey, survey.space.crs)
        if mask:
            usable[usable] = ~np.isnan(mask.codes_at(survey.space.native(places[usable])))
        rows = np.flatnonzero(usable)
        if len(rows) > _MOST_CANDIDATES:
            run.log.inform(
                tr("A random {count:,} of the candidates are considered.", count=_MOST_CANDIDATES)
            )
            rows = rows[np.sort(shuffled(places[rows], run[SEED])[:_MOST_CANDIDATES])]
        return rows
