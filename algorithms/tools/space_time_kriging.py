"""krigbox:spacetimekriging"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...engine import (
    KrigboxError,
    Method,
    SpaceTimeKriging,
    Validation,
    format_space_time,
    parse_space_time,
)
from ...engine.methods.space_time import FittedSpaceTime
from ...engine.support.arrays import Array, nearest, search_tree, spacing
from ...engine.support.language import tr
from ..parameters import kriging, maps, samples
from ..parameters.choices import Choice
from ..parameters.kinds import Field, Flag, Names
from ..pipeline.inputs import read, settings_for
from ..pipeline.run import Run
from ..pipeline.scoring import trial_of
from ..pipeline.stacks import MOST_BANDS, NEIGHBOURS, StackedInterpolator
from ..reading.features import Points
from ..reading.stacks import Band, stacked
from ..reading.survey import Survey
from ..reading.times import Clock, read_times
from ..reports.page import Page
from ..reports.results import Outcome
from ..reports.series import series_report
from ..reports.stacks import Stack

TIME_FIELD = Field(
    "TIME_FIELD",
    tr("Time field"),
    tr(
        "Dates, with or without a time; or numbers, such as years. It is read from the targets too."
    ),
    optional=False,
)
STATION_FIELD = Field(
    "STATION_FIELD",
    tr("Station field"),
    tr("Each is put at the middle of its readings. Blank: the readings at about one place."),
)
TIMES = Names(
    "TIMES",
    tr("Times to map"),
    tr(
        "A band for each, such as 2005-01-31, 2005-06-30; or all, for every time that was sampled. "
        "Blank: up to twelve of those."
    ),
)
FORM = Choice(
    "FORM",
    tr("How space and time combine"),
    tr("Automatic takes the likeliest."),
    {
        "auto": tr("Automatic"),
        "separable": tr("Separable"),
        "productsum": tr("Product-sum"),
        "metric": tr("Metric"),
    },
)
STATION_LEVELS = Flag(
    "STATION_LEVELS",
    tr("A level for each station"),
    tr("Lets some places be always higher than others."),
    True,
)
DATE_MEANS = Flag(
    "DATE_MEANS",
    tr("A mean for each date"),
    tr("Lets all places rise and fall together."),
    True,
)
VARIOGRAM = replace(
    kriging.VARIOGRAM,
    label=tr("Model as text"),
    help=tr(
        "Such as separable: 120; space: 0.1 nugget + 0.9 exponential(5000); time: 1 "
        "exponential(3). Dates count in days. Nothing is then fitted."
    ),
)
_USUAL_BANDS = 12
#: A target this near a station, as a share of their spacing, is that station.
_AT_STATION = 0.02


class SpaceTimeKrigingAlgorithm(StackedInterpolator):
    key = "spacetimekriging"
    title = tr("Space-time kriging")
    summary = tr(
        "Maps the readings of a monitoring network at any times. Each raster has a band for each "
        "time, which QGIS 3.38 and later play in the temporal controller.\n"
        "Give a row for each reading; visits may be irregular. Validation scores both a new place "
        "and, in the row 'dates', a missing date at a known station."
    )
    keywords = "spatio-temporal,monitoring,time series,stations,gap filling"
    main = (
        samples.INPUT,
        samples.FIELD,
        TIME_FIELD,
        TIMES,
        maps.CELL_SIZE,
        maps.MASK,
        maps.TRANSFORM,
    )
    advanced = (
        STATION_FIELD,
        FORM,
        STATION_LEVELS,
        DATE_MEANS,
        VARIOGRAM,
        *StackedInterpolator.shared,
    )

    #: How the samples count time, within a run.
    _clock = Clock("numbers")

    def survey(self, run: Run) -> Survey:
        name, stations = run[TIME_FIELD], run[STATION_FIELD]
        survey = read(run, replace(settings_for(run, carried=[name, stations]), duplicates=None))
        if text := run.text(VARIOGRAM):
            model = parse_space_time(text)
            survey.space.require_plane(not (model.space.isotropic and model.stations.isotropic))
        items, code = survey.points.columns[name].tolist(), run[samples.MISSING_VALUE]
        times, self._clock = read_times([None if one == code else one for one in items], name)
        survey = stacked(survey, times[:, None], name, stations, run[samples.DUPLICATES], run.log)
        run.log.inform(
            tr(
                "The readings run from {first} to {last}, and time counts in {unit}.",
                first=self._clock.name(np.nanmin(times)),
                last=self._clock.name(np.nanmax(times)),
                unit=self._clock.unit,
            )
        )
        return survey

    def _times(self, run: Run, sampled: Array) -> Array:
        items = [
            one.strip(" []'\"") for text in run[TIMES] for one in re.split(r",|\s(?=\d{4}-)", text)
        ]
        if [one.lower() for one in items] == ["all"]:
            return sampled
        times = read_times(items, TIMES.name, self._clock)[0] if items else sampled[:0]
        if np.isfinite(times).any():
            return np.array(list(dict.fromkeys(times[np.isfinite(times)].tolist())))
        count = len(sampled) if len(sampled) <= _USUAL_BANDS else _USUAL_BANDS // 2
        return sampled[np.linspace(0, len(sampled) - 1, count).round().astype(int)]

    def bands(self, run: Run, survey: Survey) -> list[Band]:
        sampled = np.unique(survey.samples.coordinates[:, -1])
        times, bands = self._times(run, sampled), []
        if len(times) > MOST_BANDS:
            raise KrigboxError(
                tr(
                    "TIMES asks for {count:,} bands. Give at most {most:,}.",
                    count=len(times),
                    most=MOST_BANDS,
                )
            )
        steps = np.diff(np.sort(times) if len(times) > 1 else sampled)
        ends = np.r_[np.sort(times), times.max() + np.median(steps)]
        for time in times.tolist():
            start, end = map(self._clock.moment, (time, ends[np.searchsorted(ends, time) + 1]))
            bands.append(
                Band(self._clock.name(time), (time,), (start, end) if start and end else None)
            )
        return bands

    def target_fields(self, run: Run) -> list[str]:
        return [run[TIME_FIELD]]

    def target_coordinates(self, run: Run, survey: Survey, points: Points, plan: Array) -> Array:
        name, stations = run[TIME_FIELD], np.unique(survey.samples.coordinates[:, :-1], axis=0)
        placed, known = plan.copy(), np.flatnonzero(np.isfinite(plan).all(axis=1))
        gaps, which = (one[:, 0] for one in nearest(search_tree(stations), plan[known], 1))
        near = gaps <= _AT_STATION * spacing(stations)
        placed[known[near]] = stations[which[near]]
        return np.c_[placed, read_times(points.columns[name].tolist(), name, self._clock)[0]]

    def method(self, run: Run) -> Method:
        text, named = (
            run.text(VARIOGRAM),
            run.arguments(NEIGHBOURS, FORM, STATION_LEVELS, DATE_MEANS),
        )
        return SpaceTimeKriging(parse_space_time(text) if text else None, **named)

    def model_text(self, run: Run, outcome: Outcome) -> str:
        text = format_space_time(outcome.fitted.part(FittedSpaceTime).model)
        run.log.mention(tr("Model: {model}", model=text))
        return text

    def more_validations(self, run: Run, outcome: Outcome) -> list[Validation]:
        """Single readings leave in random folds, under the model as it was fitted."""
        fitted = outcome.fitted.part(FittedSpaceTime)
        if fitted.columns.sizes.max() == 1:
            return []
        method = self.wrapped(run, SpaceTimeKriging(fitted.model, run[NEIGHBOURS]), outcome.survey)
        found = trial_of(run, method, outcome.survey.samples).run("kfold")
        return [replace(found, scheme="dates", refit=bool(run.text(VARIOGRAM)))]

    def report(self, run: Run, outcome: Outcome, stack: Stack) -> Page:
        return series_report(outcome, stack, self._clock)
