"""The secondary variables of a cokriging, each read and transformed on its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...engine import KrigboxError, Samples, find_outliers
from ...engine.core.transforms import fit_transform
from ...engine.methods.censored import estimated
from ...engine.methods.transformed import choose_transform
from ...engine.support.arrays import diameter
from ...engine.support.language import tr
from ...engine.support.progress import stage
from ..host.layers import VectorSource
from ..parameters import maps
from ..parameters.kriging import COREGIONALIZATION
from ..parameters.samples import INPUT, OUTLIERS
from ..reading.reader import read_survey
from ..reading.survey import Survey
from .inputs import settings_for
from .run import Run


def secondary_samples(
    run: Run, source: VectorSource, given: Sequence[str], primary: Survey
) -> dict[str, Samples]:
    """By name, in the primary's space."""
    known = [[one] if source.fields.lookupField(one) >= 0 else one.split(",") for one in given]
    found = {}
    for name in dict.fromkeys(name.strip() for names in known for name in names):
        same = name.lower() == primary.field.lower()
        if same and source is run[INPUT]:
            raise KrigboxError(
                tr("'{name}' is the value field. Leave it out of SECONDARY_FIELDS.", name=name)
            )
        try:
            with stage(0.0, 0.0):
                found[name + "_secondary" * same] = _one(run, source, name, primary)
        except KrigboxError as error:
            raise KrigboxError(
                tr("Secondary field '{name}': {error}", name=name, error=error)
            ) from error
    return found


def _one(run: Run, source: VectorSource, name: str, primary: Survey) -> Samples:
    log, kind = run.log.about(name), run[maps.TRANSFORM]
    survey = read_survey(
        source, replace(settings_for(run, name), weight="", error="", flags=""), log
    )
    crs = primary.space.crs_of(source)
    samples = replace(survey.samples, coordinates=primary.space.cartesian(survey.points.xy, crs))
    places = primary.samples.coordinates
    if np.linalg.norm(samples.coordinates - places.mean(axis=0), axis=1).min() > 2 * diameter(
        places
    ):
        raise KrigboxError(
            tr("Its points lie far from all the samples. Check the CRS of both layers.")
        )
    outliers, rule = find_outliers(samples), run[OUTLIERS]
    if outliers.any() and rule != "keep":
        removes = rule == "remove" or not run.text(COREGIONALIZATION)
        log.warn(
            tr(
                "{count} value(s) are outliers ({examples}), and are {done}. Check them, and "
                "correct them or set OUTLIERS to remove or keep.",
                count=outliers.sum(),
                examples=survey.points.examples(outliers, samples.values),
                done=tr("left out") if removes else tr("used like any value"),
            )
        )
        samples = samples.take(~outliers) if removes else samples
    if kind == "auto":
        kind = choose_transform(samples)
        log.inform(tr("Transform chosen: {name}.", name=maps.TRANSFORM.options[kind].lower()))
    samples = estimated(samples, kind)
    return fit_transform(kind, samples).of_samples(samples)
