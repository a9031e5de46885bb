"""krigbox:stratifiedkriging"""

from __future__ import annotations

import numpy as np

from ...engine import Method, OrdinaryKriging, RegressionKriging, Stratified, format_variogram
from ...engine.kriging import FittedKriging
from ...engine.methods.stratified import FittedStratified
from ...engine.support.language import tr
from ..parameters import learning
from ..parameters.choices import Choice
from ..parameters.kinds import Integer, OptionalInteger
from ..parameters.samples import (
    COVARIATE_SETTINGS,
    COVARIATES,
    DOMAIN_FIELD,
    DOMAINS,
    SEED,
)
from ..pipeline.interpolator import Interpolator
from ..pipeline.models import kriging_settings
from ..pipeline.run import Run
from ..reading.survey import Survey
from ..reports import plots
from ..reports.learning import tuning_section
from ..reports.page import Page
from ..reports.results import Outcome

DOMAIN_MODEL = Choice(
    "DOMAIN_MODEL",
    tr("Model in each domain"),
    tr("Ordinary kriging, or a regressor on the covariates."),
    {"kriging": tr("Ordinary kriging"), **learning.REGRESSOR.options},
)
STRATA = OptionalInteger(
    "STRATA",
    tr("Number of strata"),
    tr(
        "Without domain polygons, a regression tree on the coordinates finds this many. Blank: "
        "tuned from 2 to 10."
    ),
    None,
    1,
    1000,
)
FEWEST_SAMPLES = Integer(
    "FEWEST_SAMPLES",
    tr("Fewest samples in a domain"),
    tr("A domain with fewer gets the pooled model of all samples."),
    30,
    3,
)


class StratifiedKrigingAlgorithm(Interpolator):
    key = "stratifiedkriging"
    title = tr("Stratified kriging")
    summary = tr(
        "Fits a separate model in each domain, such as a rock type or a field. The map may jump at "
        "their borders.\n"
        "Without domain polygons, a regression tree finds the domains; that needs scikit-learn."
    )
    keywords = "domains,zones,strata"
    settings = (DOMAINS, DOMAIN_FIELD, DOMAIN_MODEL)
    fine_settings = (
        STRATA,
        FEWEST_SAMPLES,
        COVARIATES,
        *COVARIATE_SETTINGS,
        *learning.RESIDUAL_SETTINGS,
    )

    def method(self, run: Run, survey: Survey) -> Method:
        inner: Method = RegressionKriging(None, run[SEED], run[DOMAIN_MODEL])
        if run[DOMAIN_MODEL] == "kriging":
            inner = OrdinaryKriging(**kriging_settings(run, survey))
            if survey.covariates:
                run.log.warn(
                    tr(
                        "Kriging in each domain does not use the covariates. Choose a regressor "
                        "to use them."
                    )
                )
        names = tuple(survey.domains.labels) if survey.domains else ()
        return Stratified(inner, run[STRATA], run[FEWEST_SAMPLES], run[SEED], names)

    def variant(self, run: Run) -> str:
        return run[DOMAIN_MODEL]

    def describe(self, run: Run, page: Page, outcome: Outcome) -> None:
        fitted, samples = outcome.fitted.part(FittedStratified), outcome.survey.samples
        page.heading(tr("Domains"))
        codes = [code for code in np.unique(fitted.labels).tolist() if code >= 0]
        with page.figure(tr("The samples by domain."), height=4.4) as (axes,):
            xy = outcome.survey.space.flat(samples.coordinates)
            plots.draw_classes(
                axes, xy, {fitted.name(code): fitted.labels == code for code in codes}
            )
        rows = []
        for code in codes:
            values, model = samples.values[fitted.labels == code], fitted.models.get(code)
            kriged = model.find(FittedKriging) if model else None
            used = format_variogram(kriged.variogram, 3) if kriged else self.variant(run)
            rows.append(
                (
                    fitted.name(code),
                    len(values),
                    values.mean(),
                    values.std(),
                    used if model else tr("pooled"),
                )
            )
        page.table((tr("Domain"), "n", "mean", "sd", tr("Model")), rows)
        tuning_section(page, [fitted.curve])
