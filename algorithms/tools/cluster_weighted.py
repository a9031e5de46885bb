"""krigbox:clusterweighted"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine import ClusterWeighted, Method
from ...engine.methods.cluster_weighted import FittedClusterWeighted
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..host import compat
from ..parameters.choices import Choice
from ..parameters.kinds import Integer, OptionalInteger
from ..parameters.outputs import VectorOutput
from ..parameters.samples import SEED
from ..pipeline.interpolator import Interpolator
from ..pipeline.outputs import save_table
from ..pipeline.run import Run
from ..reading.polygons import polygon_geometry
from ..reading.survey import Survey
from ..reports import plots
from ..reports.learning import tuning_section
from ..reports.page import Page
from ..reports.results import Outcome
from ..writing.styles import outline_style

LOCAL_MODEL = Choice(
    "LOCAL_MODEL",
    tr("Local model"),
    tr("The polynomial in the coordinates that each component fits."),
    {"linear": tr("Linear"), "constant": tr("Constant"), "quadratic": tr("Quadratic")},
)
COMPONENTS = OptionalInteger(
    "COMPONENTS", tr("Number of components"), tr("Blank: chosen from 1 to 30."), minimum=1
)
SELECTION = Choice(
    "SELECTION",
    tr("Choose the number by"),
    tr(
        "The bootstrap scores prediction on held-out samples; BIC scores the fit, less its "
        "complexity."
    ),
    {"bootstrap": tr("Bootstrap error"), "bic": tr("BIC")},
)
RESAMPLES = Integer(
    "RESAMPLES", tr("Bootstrap resamples"), tr("Each trains on 80% and scores 20%."), 20, 1, 200
)
OUTPUT_ELLIPSES = VectorOutput(
    "OUTPUT_ELLIPSES",
    tr("Component ellipses"),
    tr(
        "Each component at two standard deviations, with component, share, major, minor and "
        "azimuth."
    ),
    kind=compat.POLYGONS,
)
_COLUMNS = {"component": int, "share": float, "major": float, "minor": float, "azimuth": float}
_TURN = np.linspace(0, 2 * np.pi, 73) % (2 * np.pi)


def _ellipses(fitted: FittedClusterWeighted) -> tuple[list[tuple[Any, ...]], list[Array]]:
    """Each component's row of the table, and its outline in engine coordinates."""
    rows, rings = [], []
    for index, (share, centre, covariance) in enumerate(zip(*fitted.components())):
        variances, axes = np.linalg.eigh(covariance)
        minor, major = 2 * np.sqrt(variances[-2:])
        rows.append((index + 1, share, major, minor, np.degrees(np.arctan2(*axes[:2, -1])) % 180))
        rings.append(
            centre
            + np.outer(major * np.cos(_TURN), axes[:, -1])
            + np.outer(minor * np.sin(_TURN), axes[:, -2])
        )
    return rows, rings


class ClusterWeightedAlgorithm(Interpolator):
    key = "clusterweighted"
    title = tr("Cluster-weighted model")
    summary = tr(
        "Maps point samples as a blend of simple local models, each in an elliptical region that "
        "the data find. It needs no variogram.\n"
        "The map is smooth and does not pass through the samples. Its uncertainty can differ from "
        "region to region."
    )
    keywords = "cwm,gaussian mixture,em,machine learning"
    settings = (LOCAL_MODEL, COMPONENTS)
    fine_settings = (SELECTION, RESAMPLES)
    takes_errors = False
    extra_files = (OUTPUT_ELLIPSES,)

    def method(self, run: Run, survey: Survey) -> Method:
        return ClusterWeighted(**run.arguments(LOCAL_MODEL, COMPONENTS, SELECTION, RESAMPLES, SEED))

    def add_results(self, run: Run, outcome: Outcome) -> None:
        rows, rings = _ellipses(outcome.fitted.part(FittedClusterWeighted))
        space = outcome.survey.space
        shapes = [polygon_geometry([[space.native(ring)]]) for ring in rings]
        save_table(run, OUTPUT_ELLIPSES, _COLUMNS, rows, shapes, space.crs, outline_style)

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        fitted, space = outcome.fitted.part(FittedClusterWeighted), outcome.survey.space
        rows, rings = _ellipses(fitted)
        page.heading(tr("Components"))
        caption = tr(
            "Each component's ellipse at two standard deviations, and its local model's contours "
            "within it."
        )
        with page.figure(caption, 2, height=4.4) as (regions, models):
            plots.draw_points(
                regions,
                space.flat(fitted.samples.coordinates),
                fitted.samples.values,
                tr("Regions"),
            )
            shading = plots.Shading(fitted.samples.values)
            for index, ring in enumerate(rings):
                centre = ring[:-1].mean(axis=0)
                disc = (centre + np.linspace(0, 1, 8)[:, None, None] * (ring - centre)).reshape(
                    -1, len(centre)
                )
                heights = shading.position(fitted.local_models(disc)[1][index]).reshape(8, -1)
                x, y = space.flat(disc).T.reshape(2, 8, -1)
                regions.plot(x[-1], y[-1], color=plots.ACCENT, linewidth=1)
                models.contourf(
                    x, y, heights, np.linspace(-1e-9, 1 + 1e-9, 17), alpha=0.7, **shading.options
                )
            plots.as_map(models, tr("Local models"))
        page.table(_COLUMNS, rows)
        tuning_section(page, [fitted.curve])
