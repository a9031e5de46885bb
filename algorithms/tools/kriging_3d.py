"""krigbox:kriging3d"""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np
from qgis.core import QgsWkbTypes

from ...engine import KrigboxError, Kriging3D, Method, format_variogram, parse_variogram
from ...engine.methods.depth import MODELS, FittedKriging3D
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..host.layers import VectorSource
from ..parameters import kriging, maps, samples
from ..parameters.choices import Choice
from ..parameters.kinds import Field, Names
from ..pipeline.inputs import parsing_of, read, settings_for
from ..pipeline.run import Run
from ..pipeline.stacks import MOST_BANDS, NEIGHBOURS, StackedInterpolator
from ..reading.features import HEIGHT, Points
from ..reading.numbers import read_numbers
from ..reading.stacks import Band, stacked
from ..reading.survey import Survey
from ..reports.depth import depth_report
from ..reports.page import Page
from ..reports.results import Outcome
from ..reports.stacks import Stack

FIELD = replace(samples.FIELD, help=tr("The values to map."), optional=False)
ELEVATION_FIELD = Field(
    "ELEVATION_FIELD",
    tr("Elevation or depth field"),
    tr("In any unit, and read from the targets too. Blank: the points' Z."),
)
BOTTOM_FIELD = Field(
    "BOTTOM_FIELD",
    tr("Field of an interval's other end"),
    tr("A sample is then the average over its interval; so is a target that has this field."),
)
HOLE_FIELD = Field(
    "HOLE_FIELD",
    tr("Hole or profile field"),
    tr("Needed for holes that slant. Blank: the samples at one place are one hole."),
)
LEVELS = Names(
    "LEVELS",
    tr("Levels to map"),
    tr(
        "A band for each, such as 10, 50, 100. For the average over a layer, write 0 to 30. "
        "Blank: up to five among the samples."
    ),
)
VERTICAL = Choice(
    "VERTICAL",
    tr("Larger levels lie"),
    tr(
        "It names the bands and turns the report's section. Automatic takes them as deeper if "
        "intervals run from small to large, or a field starts near zero or is named as a "
        "depth."
    ),
    {"auto": tr("Automatic"), "elevation": tr("Higher"), "depth": tr("Deeper")},
)
TREND = Choice(
    "TREND",
    tr("Trend"),
    tr("Automatic takes a curve with depth if the samples show one, and none with a given model."),
    {
        "auto": tr("Automatic"),
        "none": tr("None (constant)"),
        "depth": tr("A curve with depth"),
        "linear": tr("Linear in x, y and z"),
        "quadratic": tr("Quadratic in x, y and z"),
    },
)
MODEL = replace(kriging.MODEL, options={key: kriging.MODEL.options[key] for key in MODELS})
VARIOGRAM = replace(
    kriging.VARIOGRAM,
    help=tr(
        "Such as 0.05 nugget + 1 exponential(300, vertical=0.1), with any azimuth, dip, rake and "
        "ratio as in gstat. Nothing is then fitted."
    ),
)
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_LEVEL = re.compile(
    rf"({_NUMBER})(?:(?:\s*(?:to|:|–)\s*|-|\s-\s)({_NUMBER}))?(?:[,\s]+|$)", re.IGNORECASE
)
_NAMES_A_DEPTH = re.compile(r"dep|tiefe|prof", re.IGNORECASE)


def _given_levels(run: Run) -> list[tuple[float, float]]:
    text = ", ".join(run[LEVELS]).strip("[](), ")
    commas = len(run[LEVELS]) > 1 and re.search(r"\d,\d", text)  # as in 0,5; 1,5
    found = [(float(a), float(b or a)) for a, b in _LEVEL.findall(text)]
    if commas or _LEVEL.sub("", text) or len(found) > MOST_BANDS or not np.isfinite(found).all():
        raise KrigboxError(
            tr(
                "LEVELS is '{text}'. Give numbers with decimal points, or layers, such as 0.5, 1, "
                "0 to 30.",
                text="; ".join(run[LEVELS]),
            )
        )
    return found


def _usual_levels(levels: Array) -> list[tuple[float, float]]:
    chosen = np.sort(levels)[(np.linspace(0.05, 0.95, 5) * len(levels)).astype(int)]
    digits = 1 - math.floor(math.log10(np.ptp(chosen) or np.ptp(levels)))
    return [
        (level, level)
        for level in np.unique(chosen.round(digits).clip(levels.min(), levels.max())).tolist()
    ]


def _level_field(run: Run, source: VectorSource) -> str:
    if not run[ELEVATION_FIELD] and not QgsWkbTypes.hasZ(source.kind):
        raise KrigboxError(
            tr(
                "ELEVATION_FIELD is blank, and the points of '{name}' have no Z. Choose the field "
                "that holds their elevation or depth.",
                name=source.name,
            )
        )
    return run[ELEVATION_FIELD] or HEIGHT


def _ends(run: Run, points: Points) -> Array:
    """A row for each end. A point without the second has no thickness."""
    rules, bottom = parsing_of(run).substituting, run[BOTTOM_FIELD]
    top = read_numbers(points, _level_field(run, points.source), rules, run.log).values
    if bottom not in points.columns:
        return np.array([top, top])
    other = read_numbers(points, bottom, rules, run.log).values
    return np.array([top, np.where(np.isnan(other), top, other)])


def _look_like_depths(ends: Array, name: str) -> bool:
    known = ends[:, np.isfinite(ends[0])]
    if downwards := np.sign(known[1] - known[0]).sum():
        return bool(downwards > 0)
    if not name or not known.size or np.median(known) <= 0:
        return False
    return bool(_NAMES_A_DEPTH.search(name) or 0 <= known.min() <= 0.1 * known.max())


def _middle_and_thickness(ends: Array) -> Array:
    return np.c_[ends.mean(axis=0), np.ptp(ends, axis=0)]


class Kriging3DAlgorithm(StackedInterpolator):
    key = "kriging3d"
    title = tr("3D kriging")
    summary = tr(
        "Maps samples from boreholes or soil profiles at any levels. Each raster has a band for "
        "each level.\n"
        "The horizontal and vertical ranges, and a trend with depth, are fitted for you. The "
        "levels may be in another unit than the coordinates. Validation holds out whole holes."
    )
    keywords = "depth,borehole,drillhole,profile,horizon,volume,three dimensions"
    main = (
        samples.INPUT,
        FIELD,
        ELEVATION_FIELD,
        BOTTOM_FIELD,
        LEVELS,
        maps.CELL_SIZE,
        maps.MASK,
        maps.TRANSFORM,
    )
    advanced = (
        HOLE_FIELD,
        VERTICAL,
        TREND,
        VARIOGRAM,
        MODEL,
        kriging.ANISOTROPY,
        *StackedInterpolator.shared,
    )

    #: Whether larger levels lie deeper, within a run.
    _deeper = False

    def survey(self, run: Run) -> Survey:
        name, holes = _level_field(run, run[samples.INPUT]), run[HOLE_FIELD]
        carried = list(filter(None, (name, run[BOTTOM_FIELD], holes)))
        survey = read(run, replace(settings_for(run, carried=carried), duplicates=None))
        survey.space.require_plane()
        ends, shown = _ends(run, survey.points), run[ELEVATION_FIELD] or "Z"
        guessed = _look_like_depths(ends, run[ELEVATION_FIELD])
        self._deeper = guessed if run[VERTICAL] == "auto" else run[VERTICAL] == "depth"
        run.log.inform(
            tr(
                "Larger values of '{name}' are taken to lie {way}; set VERTICAL if not. They "
                "keep their own unit, and horizontal distances are in {unit}.",
                name=shown,
                way=tr("deeper") if self._deeper else tr("higher"),
                unit=survey.space.unit,
            )
        )
        more = _middle_and_thickness(ends)
        return stacked(survey, more, shown, holes, run[samples.DUPLICATES], run.log)

    def bands(self, run: Run, survey: Survey) -> list[Band]:
        word, bands = tr("depth") if self._deeper else tr("elevation"), []
        for first, last in _given_levels(run) or _usual_levels(survey.samples.coordinates[:, 2]):
            span = tr(" to ").join(f"{end:.10g}" for end in dict.fromkeys((first, last)))
            bands.append(Band(f"{word} {span}", ((first + last) / 2, abs(last - first))))
        return bands

    def target_fields(self, run: Run) -> list[str]:
        source, bottom = run[maps.TARGETS], run[BOTTOM_FIELD]
        has_bottom = bool(bottom) and source.fields.lookupField(bottom) >= 0
        return [_level_field(run, source), *[bottom] * has_bottom]

    def target_coordinates(self, run: Run, survey: Survey, points: Points, plan: Array) -> Array:
        return np.hstack([plan, _middle_and_thickness(_ends(run, points))])

    def method(self, run: Run) -> Method:
        text = run.text(VARIOGRAM)
        named = run.arguments(TREND, NEIGHBOURS, MODEL, kriging.ANISOTROPY)
        return Kriging3D(parse_variogram(text) if text else None, **named)

    def model_text(self, run: Run, outcome: Outcome) -> str:
        fitted = outcome.fitted.part(FittedKriging3D)
        run.log.mention(tr("Variogram: {model}", model=format_variogram(fitted.variogram, 4)))
        if fitted.trend_kind == "depth" and run[TREND] == "auto":
            run.log.inform(
                tr("The values follow a curve with depth. With this variogram, give TREND=depth.")
            )
        return format_variogram(fitted.variogram)

    def report(self, run: Run, outcome: Outcome, stack: Stack) -> Page:
        return depth_report(outcome, stack, self._deeper)
