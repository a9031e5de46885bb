"""Warnings of a distance that was given in the wrong unit."""

from __future__ import annotations

from collections.abc import Iterator

from ...engine import parse_variogram
from ...engine.fitting.advice import no_structure_warning
from ...engine.support.arrays import diameter, spacing
from ...engine.support.language import tr
from ..parameters.kriging import VARIOGRAM
from ..reading.survey import Survey
from .run import Run

#: Parameters that say how far values are alike, and the practical range per unit of each.
_RANGES = {"PRACTICAL_RANGE": 1.0, "SCALE_X": 3.0, "SCALE_Y": 3.0, "BANDWIDTH": 10.0}
_LONGEST = 30.0


def unit_of(survey: Survey) -> str:
    """The unit of every distance parameter, in words."""
    if survey.space.crs.isGeographic():
        return tr("metres, although the layer is in degrees")
    return survey.space.unit


def _given(run: Run) -> Iterator[tuple[str, float, float]]:
    """Each range's parameter, its value, and the practical range that it stands for."""
    if text := run.text(VARIOGRAM):
        ranges = [s.practical_range for s in parse_variogram(text).structures]
        if ranges and parse_variogram(text).has_sill:
            yield tr("The range in VARIOGRAM"), max(ranges), max(ranges)
        return
    for parameter in run.algorithm.declared():
        if parameter.name in _RANGES and run[parameter]:
            yield parameter.name, run[parameter], run[parameter] * _RANGES[parameter.name]


def check_ranges(run: Run, survey: Survey) -> None:
    """Warn of a range that no pair of samples can feel, and keep the data from the blame."""
    for name, value, reach in _given(run):
        step, width = spacing(survey.samples.coordinates), diameter(survey.samples.coordinates)
        if reach < step / 2 or value > _LONGEST * width:
            run.log.warn(
                tr(
                    "{name} is {value:.4g}, but the samples lie about {step:.3g} apart in a survey "
                    "{width:.3g} across. It is in {unit}: give it in that unit, or leave it blank.",
                    name=name,
                    value=value,
                    step=step,
                    width=width,
                    unit=unit_of(survey),
                )
            )
            run.log.explain(no_structure_warning())
