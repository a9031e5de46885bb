"""krigbox:directionkriging"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...engine import (
    Bounded,
    DirectionKriging,
    Fitted,
    KrigboxError,
    Locations,
    Method,
    OrdinaryKriging,
    Prediction,
    Samples,
    VariogramFit,
)
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.validation.other_scores import as_angles
from ..parameters import kriging, maps, samples
from ..parameters.kinds import Field, Flag
from ..parameters.outputs import RasterOutput
from ..pipeline.coded import CodedInterpolator
from ..pipeline.inputs import read, settings_for
from ..pipeline.mapping import Map
from ..pipeline.outputs import save_metrics, save_points
from ..pipeline.run import Run
from ..pipeline.scoring import give_scores
from ..reading.replicates import merged_by
from ..reading.survey import Survey
from ..reading.targets import Targets
from ..reports.coded import direction_report
from ..reports.page import Page
from ..reports.results import Outcome
from ..reports.validation import on_distances, verdict
from ..writing.styles import arrow_style, error_style

FIELD = replace(
    samples.FIELD,
    label=tr("Direction field"),
    help=tr("Degrees clockwise from north."),
    optional=False,
)
AXIAL = Flag(
    "AXIAL",
    tr("0 equals 180"),
    tr("For strikes and other lines that point both ways."),
    optional=True,
)
SPEED_FIELD = Field(
    "SPEED_FIELD",
    tr("Speed field"),
    tr("If given, a fast sample counts for more in the direction, and a calm one for nothing."),
)
OUTPUT = replace(maps.OUTPUT, label=tr("Direction"), help=tr("Degrees clockwise from north."))
OUTPUT_UNCERTAINTY = replace(
    maps.OUTPUT_UNCERTAINTY, help=tr("The root mean square error of the angle, in degrees.")
)
OUTPUT_SPEED = RasterOutput(
    "OUTPUT_SPEED", tr("Speed"), tr("The speeds, kriged on their own. It needs SPEED_FIELD.")
)
OUTPUT_POINTS = replace(
    maps.OUTPUT_POINTS,
    help=tr("The target points as arrows, with predicted, sd, and speed if there is one."),
)
OUTPUT_VALIDATION = replace(
    maps.OUTPUT_VALIDATION,
    help=tr("The samples, with observed, predicted, sd and error, in degrees."),
)


def _period(run: Run) -> float:
    return 180.0 if run[AXIAL] else 360.0


def _mean_direction(period: float, known: Samples, place: Array) -> tuple[Array, Array | None]:
    vectors = np.exp(2j * np.pi * known.values / period) * known.shares
    sums = np.bincount(place, vectors.real) + 1j * np.bincount(place, vectors.imag)
    speeds = (
        None if known.weights is None else np.bincount(place, known.weights) / np.bincount(place)
    )
    return np.angle(sums) * period / (2 * np.pi) % period, speeds


class DirectionKrigingAlgorithm(CodedInterpolator):
    key = "directionkriging"
    title = tr("Direction kriging")
    summary = tr(
        "Maps directions, such as wind, currents or strikes. The mean of 350 and 10 degrees is "
        "then 0, and not 180.\n"
        "It kriges the two components of their vectors. Every error is an angle in degrees."
    )
    keywords = "circular,wind,current,strike,aspect,azimuth,vector"
    main = (samples.INPUT, FIELD, AXIAL, SPEED_FIELD, maps.CELL_SIZE, maps.MASK)
    advanced = (*CodedInterpolator.advanced, samples.DECIMAL)
    files = (
        OUTPUT,
        OUTPUT_UNCERTAINTY,
        maps.OUTPUT_METRICS,
        maps.OUTPUT_REPORT,
        OUTPUT_SPEED,
        OUTPUT_VALIDATION,
        OUTPUT_POINTS,
    )
    returned = (*maps.SCORES, *maps.MAP_SCORES)

    #: The kriging of the speeds, within a run that needs them.
    _speeds: Fitted | None = None

    def survey(self, run: Run) -> Survey:
        speed = run[SPEED_FIELD]
        if run.wants(OUTPUT_SPEED) and not speed:
            raise KrigboxError(
                tr("OUTPUT_SPEED needs speeds. Give SPEED_FIELD, or skip that output.")
            )
        survey = read(run, replace(settings_for(run, numeric=[speed] * bool(speed)), kind="angles"))
        angles, speeds = survey.samples.values, survey.numbers.get(speed)
        for wrong, shown, problem in (
            (np.abs(angles) > 360, angles, tr("Some directions lie beyond 360 degrees")),
            (
                np.zeros(1, bool) if speeds is None else speeds < 0,
                speeds,
                tr("Some speeds are negative"),
            ),
        ):
            if wrong.any():
                raise KrigboxError(
                    tr(
                        "{problem} ({examples}). If that is a code for no data, give it as "
                        "MISSING_VALUE.",
                        problem=problem,
                        examples=survey.points.examples(wrong, shown),
                    )
                )
        if np.abs(angles).max() <= 2 * np.pi and (angles % 1).any():
            run.log.warn(
                tr(
                    "No direction exceeds 6.3. If they are radians, convert them with degrees() "
                    "in the Field calculator."
                )
            )
        survey = replace(
            survey, samples=replace(survey.samples, values=angles % _period(run), weights=speeds)
        )
        survey, self._speeds = (
            merged_by(survey, partial(_mean_direction, _period(run)), run.log),
            None,
        )
        if survey.samples.weights is not None and run.wants(OUTPUT_SPEED, OUTPUT_POINTS):
            inner = OrdinaryKriging(VariogramFit(), run[kriging.NEIGHBOURS], run[kriging.RADIUS])
            self._speeds = Bounded(inner, 0.0).fit(
                Samples(survey.samples.coordinates, survey.samples.weights)
            )
        calm = np.zeros(1, bool) if survey.samples.weights is None else survey.samples.weights == 0
        if calm.any():
            run.log.inform(tr("{count} calm sample(s) have no direction.", count=calm.sum()))
        return survey.take(~calm) if calm.any() else survey

    def method(self, run: Run, inner: OrdinaryKriging) -> Method:
        return DirectionKriging(run[AXIAL], inner)

    def maps(self, run: Run, outcome: Outcome) -> list[Map]:
        return [
            Map(OUTPUT.name, run[OUTPUT], tr("direction"), "axis" if run[AXIAL] else "direction"),
            Map(
                OUTPUT_UNCERTAINTY.name,
                run[OUTPUT_UNCERTAINTY],
                tr("uncertainty in degrees"),
                "uncertainty",
                short=tr("uncertainty"),
            ),
            *[Map(OUTPUT_SPEED.name, run[OUTPUT_SPEED], tr("speed"))] * run.wants(OUTPUT_SPEED),
        ]

    def layers(
        self, run: Run, outcome: Outcome, found: Prediction, at: Locations
    ) -> Sequence[Array]:
        speeds = [self._speeds.predict(at).mean] if self._speeds and run.wants(OUTPUT_SPEED) else []
        # Single precision would round the last sliver of the circle up to the whole.
        return [found.mean.astype(np.float32) % _period(run), found.sd, *speeds]

    def finish(
        self, run: Run, outcome: Outcome, targets: tuple[Targets, Prediction] | None
    ) -> None:
        survey = outcome.survey
        outcome.validations = [
            as_angles(one, _period(run), outcome.confidence) for one in outcome.validations
        ]
        held = [one for one in outcome.validations if one.scheme != "targets"]
        save_metrics(run, outcome)
        if targets:
            columns = {"predicted": targets[1].mean, "sd": targets[1].sd}
            if self._speeds:
                columns["speed"] = self._speeds.predict(targets[0].locations).mean
            save_points(
                run, OUTPUT_POINTS, targets[0].points, columns, arrow_style("predicted", run[AXIAL])
            )
        columns, style = {"observed": survey.samples.values}, None
        if held:
            give_scores(run, held)
            outcome.verdict = [
                *verdict(held[-1], outcome.confidence, tr("degrees")),
                *on_distances(held, survey.space.unit),
            ]
            columns.update(
                predicted=held[0].predicted,
                sd=held[0].prediction.sd,
                error=held[0].predicted - held[0].observed,
            )
            style = error_style("error", columns["error"], "°")
        save_points(run, OUTPUT_VALIDATION, survey.points, columns, style)

    def report(self, run: Run, outcome: Outcome) -> Page:
        return direction_report(outcome, run[AXIAL])
