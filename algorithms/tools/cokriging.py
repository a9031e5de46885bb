"""krigbox:cokriging"""

from __future__ import annotations

from dataclasses import replace

from ...engine import Cokriging, KrigboxError, Method, VariogramFit, format_coregionalization
from ...engine.methods.cokriging import FittedCokriging
from ...engine.support.language import tr
from ..parameters import kriging, maps
from ..parameters.kinds import Names
from ..parameters.layers import Source
from ..parameters.outputs import Value
from ..parameters.samples import INPUT
from ..pipeline.interpolator import Interpolator
from ..pipeline.run import Run
from ..pipeline.secondary import secondary_samples
from ..reading.survey import Survey
from ..reports.coregionalization import coregionalization_section
from ..reports.page import Page
from ..reports.results import Outcome

SECONDARY_FIELDS = Names(
    "SECONDARY_FIELDS",
    tr("Secondary fields"),
    tr(
        "The variables that help, by name, separated by semicolons or commas. A row without the "
        "main value still gives these."
    ),
)
SECONDARY_INPUT = Source(
    "SECONDARY_INPUT",
    tr("Secondary samples"),
    tr("Points that hold the secondary fields, in any CRS. Blank: the samples hold them."),
)
NEIGHBOURS = replace(
    kriging.NEIGHBOURS,
    help=tr("Of each variable. Blank: all, up to 1,600 values, and else about 72 in all. 0: all."),
)
FITTED = Value("FITTED_COREGIONALIZATION", tr("Coregionalization as text"), text=True)


class CokrigingAlgorithm(Interpolator):
    key = "cokriging"
    title = tr("Cokriging")
    summary = tr(
        "Maps a costly variable with the help of cheap ones. It gains most where those were "
        "measured at more places.\n"
        "The model of all variables together is fitted for you, and a variable that does not help "
        "is left out. The transform applies to each; Automatic chooses for each. In validation, "
        "the secondary values at a held-out sample leave with it, as a cell has none either."
    )
    keywords = "multivariate,secondary,coregionalization,lmc"
    settings = (SECONDARY_FIELDS, SECONDARY_INPUT)
    fine_settings = (kriging.COREGIONALIZATION, kriging.ANISOTROPY, NEIGHBOURS)
    extra_values = (FITTED,)

    def check(self, run: Run) -> None:
        if not run[SECONDARY_FIELDS]:
            raise KrigboxError(
                tr("SECONDARY_FIELDS is blank. Name the fields that help, or use ordinary kriging.")
            )
        if run.text(kriging.COREGIONALIZATION) and run[maps.TRANSFORM] == "auto":
            raise KrigboxError(
                tr(
                    "A given model is in the units of one transform, so the transform cannot be "
                    "automatic. Choose the transform that it was fitted with."
                )
            )

    def method(self, run: Run, survey: Survey) -> Method:
        source = run[SECONDARY_INPUT] or run[INPUT]
        method = Cokriging(
            secondary_samples(run, source, run[SECONDARY_FIELDS], survey),
            survey.field,
            run.text(kriging.COREGIONALIZATION) or None,
            run[NEIGHBOURS],
            survey.samples.coordinates,
            VariogramFit(anisotropy=run[kriging.ANISOTROPY]),
        )
        given = getattr(method.model, "structures", ())
        survey.space.require_plane(not all(one.isotropic for one in given))
        return method

    def add_results(self, run: Run, outcome: Outcome) -> None:
        run.give(FITTED.name, format_coregionalization(outcome.fitted.part(FittedCokriging).model))

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        fitted = outcome.fitted.part(FittedCokriging)
        coregionalization_section(page, fitted, outcome.survey.space.unit)
