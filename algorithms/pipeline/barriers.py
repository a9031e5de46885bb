"""The barriers that a run asks for, and the ground that they cut off."""

from __future__ import annotations

import numpy as np

from ...engine import Barriers, KrigboxError
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.progress import stage
from ..parameters import maps
from ..reading.barriers import read_barriers
from ..reading.canvas import read_mask
from ..reading.survey import Survey
from .run import Run


def barriers_of(run: Run, survey: Survey) -> tuple[Barriers | None, Survey]:
    """If the run has any; and the samples that they leave."""
    source, outline = run.optional(maps.BARRIERS), None
    if run.optional(maps.MASK_IS_BARRIER):
        outline = read_mask(run[maps.MASK], survey, survey.space.crs)
        if outline is None:
            raise KrigboxError(tr("MASK_IS_BARRIER is on, but MASK is blank. Give a mask."))
    if not source and not outline:
        return None, survey
    run.log.announce(tr("Finding the ways around the barriers"))
    with stage(0.0, 0.02):
        barriers, survey = read_barriers(source, outline, survey, run.log)
    run.log.announce(run.algorithm.step)
    run.log.inform(
        tr(
            "Influence goes around the barriers. A gap narrower than {step:g} {unit} may count "
            "as shut.",
            step=float(f"{barriers.ground.step:.2g}"),
            unit=survey.space.unit,
        )
    )
    parts = len(np.unique(barriers.parts(survey.samples.coordinates)))
    if parts > 1:
        text = tr("The barriers divide the samples into {count} separate parts.", count=parts)
        run.log.inform(text)
    return barriers, survey


def warn_of_cut_off(run: Run, barriers: Barriers, survey: Survey, places: Array, what: str) -> None:
    """Of places that no path joins to a sample, and of those on shut ground."""
    places = places[np.isfinite(places).all(axis=1)]
    parts = barriers.parts(places)
    alone = ~np.isin(parts, barriers.parts(survey.samples.coordinates))
    if alone.any():
        run.log.warn(
            tr(
                "The barriers cut off {share:.1%} of {what} from every sample, in {count} "
                "part(s), as with a pond. It gets only the regional level, with all its "
                "uncertainty. Sample it, or mask it.",
                share=alone.mean(),
                what=what,
                count=len(np.unique(parts[alone])),
            )
        )
    if (shut := ~barriers.ground.holds(places)).any():
        run.log.inform(
            tr(
                "{share:.1%} of {what} lies beyond a shore, and counts as the nearest ground.",
                share=shut.mean(),
                what=what,
            )
        )
