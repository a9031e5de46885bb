"""krigbox:localkriging"""

from __future__ import annotations

from ...engine import LocalKriging, Locations, Method, Prediction
from ...engine.methods.local_kriging import PARAMETERS, FittedLocalKriging
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..parameters import maps
from ..pipeline.interpolator import Interpolator
from ..pipeline.run import Run
from ..pipeline.surfaces import Surface
from ..reading.survey import Survey
from ..reports.changing import ellipses_section
from ..reports.page import Page
from ..reports.results import Outcome


class LocalKrigingAlgorithm(Interpolator):
    key = "localkriging"
    title = tr("Local kriging")
    summary = tr(
        "Maps ground that one variogram cannot serve, such as layers that bend, or hills beside a "
        "plain. The sill, range, direction and nugget change smoothly across the map.\n"
        "Each changes only as far as the samples show, so on even ground this is ordinary kriging. "
        "It needs a few hundred samples to gain much."
    )
    keywords = "nonstationary,locally varying anisotropy,empirical bayesian"
    extra_files = (maps.OUTPUT_PARAMETERS,)

    def method(self, run: Run, survey: Survey) -> Method:
        survey.space.require_plane()
        return LocalKriging()

    def more_surfaces(self, run: Run, outcome: Outcome) -> list[Surface]:
        fitted = outcome.fitted.part(FittedLocalKriging)

        def settings(_: Prediction, at: Locations) -> Array:
            found, row = fitted.parameters(at.coordinates), PARAMETERS.index("azimuth")
            found[row] = outcome.survey.space.azimuths(at.coordinates, found[row]) % 180
            return found

        surface = Surface(maps.OUTPUT_PARAMETERS, tr("partial sill"), "value", settings, PARAMETERS)
        return [surface] if run.wants(surface.output) else []

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        ellipses_section(page, outcome.fitted.part(FittedLocalKriging), outcome.survey.space.unit)
