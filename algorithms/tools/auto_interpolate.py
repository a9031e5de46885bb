"""krigbox:autointerpolate"""

from __future__ import annotations

from dataclasses import replace

from ...engine import Automatic, Method
from ...engine.kriging import FittedKriging
from ...engine.methods.automatic import FittedAutomatic
from ...engine.methods.censored import FittedCensored
from ...engine.methods.local_kriging import FittedLocalKriging
from ...engine.support.language import tr
from ..parameters.maps import TRANSFORM
from ..parameters.samples import COVARIATE_SETTINGS, COVARIATES, SEED
from ..pipeline.interpolator import Interpolator
from ..pipeline.run import Run
from ..reading.survey import Survey
from ..reports.changing import ellipses_section
from ..reports.page import Page, number
from ..reports.results import Outcome
from ..reports.variogram import variogram_section


class AutoInterpolateAlgorithm(Interpolator):
    key = "autointerpolate"
    title = tr("Automatic interpolation")
    summary = tr(
        "Start here: it maps point samples with no settings to choose. It tries several "
        "transforms, trends and variograms, and combines the best.\n"
        "The report says what it chose and why. Its accuracy comes from folds that the choice "
        "never saw. Add covariate rasters if you have any."
    )
    keywords = "automatic,ensemble,interpolation,surface,grid"
    takes_barriers = True
    transform = replace(TRANSFORM, default="auto")
    settings = (COVARIATES,)
    fine_settings = COVARIATE_SETTINGS

    def method(self, run: Run, survey: Survey) -> Method:
        return Automatic(run[TRANSFORM], run[SEED])

    def transformed(self, run: Run, method: Method) -> Method:
        return method  # its candidates bring their own

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        fitted = outcome.fitted.part(FittedAutomatic)
        best, last = fitted.candidates[0], fitted.candidates[-1]
        page.lead(
            tr(
                "Of {tried} candidates, the map combines {used}. The best of all was "
                "{name}: it predicted left-out samples most closely, with a CRPS of {best} "
                "against {worst} for the weakest.",
                tried=len(fitted.candidates),
                used=len(fitted.members),
                name=best.name,
                best=number(best.crps, 3),
                worst=number(last.crps, 3),
            )
        )
        page.heading(tr("What was chosen, and why"))
        page.text(
            tr(
                "Each candidate predicted samples held out as at the map's distances. CRPS scores "
                "the predictive distribution, in the field's units; lower is better. Close scores "
                "are partly luck, so the best few are averaged, a smooth variogram with less "
                "weight. These scores made the choice and so flatter it: quote those under "
                "Validation instead."
            )
        )
        page.table(
            (tr("Candidate"), "CRPS", tr("Weight")),
            [(one.name, one.crps, one.weight) for one in fitted.candidates],
        )
        if local := best.fitted.find(FittedLocalKriging):
            ellipses_section(page, local, outcome.survey.space.unit)
            return
        variogram_section(
            page,
            best.fitted.part(FittedKriging),
            outcome.survey.space.unit,
            tr("Variogram of the best candidate"),
            best.fitted.find(FittedCensored) is not None,
        )
