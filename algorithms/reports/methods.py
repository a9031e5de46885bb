"""A paragraph of methods and its references, to paste into the user's own report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...engine import Variogram
from ...engine.kriging import FittedKriging
from ...engine.methods.around import FittedAround
from ...engine.methods.automatic import FittedAutomatic
from ...engine.methods.cokriging import FittedCokriging
from ...engine.methods.confined import FittedConfined
from ...engine.methods.transformed import FittedTransformed
from ...engine.simulation import FittedSimulation
from ...engine.support.language import tr
from ..host.version import VERSION
from ..parameters.maps import TRANSFORM
from .page import Page, number
from .results import Outcome
from .validation import scheme_name

_REFERENCES = {
    "Cressie, 1993": "Cressie, N. (1993). Statistics for Spatial Data, revised edition. Wiley.",
    "Deutsch and Journel, 1998": "Deutsch, C. V. and Journel, A. G. (1998). GSLIB: Geostatistical "
    "Software Library and User's Guide, 2nd edition. Oxford University Press.",
    "Gershenfeld et al., 1999": "Gershenfeld, N., Schoner, B. and Metois, E. (1999). "
    "Cluster-weighted modelling for time-series analysis. Nature 397, 329–332.",
    "Goovaerts, 1997": "Goovaerts, P. (1997). Geostatistics for Natural Resources Evaluation. "
    "Oxford University Press.",
    "Hengl et al., 2007": "Hengl, T., Heuvelink, G. B. M. and Rossiter, D. G. (2007). About "
    "regression-kriging: from equations to case studies. Computers & Geosciences 33, 1301–1315.",
    "Kohonen, 1982": "Kohonen, T. (1982). Self-organized formation of topologically correct "
    "feature maps. Biological Cybernetics 43, 59–69.",
    "Linnenbrink et al., 2024": "Linnenbrink, J., Milà, C., Ludwig, M. and Meyer, H. (2024). kNNDM "
    "CV: k-fold nearest-neighbour distance matching cross-validation for map accuracy estimation. "
    "Geoscientific Model Development 17, 5897–5912.",
    "Luo et al., 2025": "Luo, P., Wu, Y. and Song, Y. (2025). Feature-free regression kriging. "
    "Preprint.",
    "Paciorek and Schervish, 2006": "Paciorek, C. J. and Schervish, M. J. (2006). Spatial "
    "modelling using a new class of nonstationary covariance functions. Environmetrics 17, "
    "483–506.",
    "Rasmussen and Williams, 2006": "Rasmussen, C. E. and Williams, C. K. I. (2006). Gaussian "
    "Processes for Machine Learning. MIT Press.",
    "Shepard, 1968": "Shepard, D. (1968). A two-dimensional interpolation function for "
    "irregularly-spaced data. Proceedings of the 23rd ACM National Conference, 517–524.",
    "Smola and Schölkopf, 2004": "Smola, A. J. and Schölkopf, B. (2004). A tutorial on support "
    "vector regression. Statistics and Computing 14, 199–222.",
    "Specht, 1991": "Specht, D. F. (1991). A general regression neural network. IEEE Transactions "
    "on Neural Networks 2, 568–576.",
}
_KRIGING = "Cressie, 1993"
_SOURCES = {
    "gaussianprocess": ("Rasmussen and Williams, 2006",),
    "gaussiansimulation": ("Deutsch and Journel, 1998",),
    "somkriging": ("Kohonen, 1982", _KRIGING),
    "clusterweighted": ("Gershenfeld et al., 1999",),
    "grnn": ("Specht, 1991",),
    "idw": ("Shepard, 1968",),
    "svrkriging": ("Smola and Schölkopf, 2004", _KRIGING),
    "regressionkriging": ("Hengl et al., 2007",),
    "featurefreekriging": ("Luo et al., 2025",),
    "localkriging": ("Paciorek and Schervish, 2006",),
    "cokriging": ("Goovaerts, 1997",),
    "indicatorkriging": ("Deutsch and Journel, 1998",),
    "classkriging": ("Goovaerts, 1997",),
    "stratifiedkriging": ("Goovaerts, 1997",),
}


def methods_section(
    page: Page, outcome: Outcome, accuracy: Sequence[str] = (), model: Sequence[str] = ()
) -> None:
    """What was done, in the past tense, with the works that it cites.

    `accuracy` takes the place of the sentences on the usual scores, and `model` adds some.
    """
    text = " ".join((*_data(outcome), *_model(outcome), *model, *(accuracy or _accuracy(outcome))))
    page.heading(tr("Methods, for your own report"))
    page.text(text)
    page.items(entry for key, entry in _REFERENCES.items() if key in text)


def _data(outcome: Outcome) -> Iterator[str]:
    survey = outcome.survey
    yield tr(
        "Values of {field} at {count:,} locations were mapped in QGIS with Krigbox "
        "{version}, by its tool '{method}' ({sources}).",
        field=survey.field + (f" ({outcome.units})" if outcome.units else ""),
        count=len(survey.samples),
        version=VERSION,
        method=outcome.title,
        sources="; ".join(_SOURCES.get(outcome.label.partition(":")[0], (_KRIGING,))),
    )
    if (survey.replicates > 1).any():
        yield tr(
            "Replicates were merged at {count:,} of them.", count=(survey.replicates > 1).sum()
        )
    if survey.censored.any():
        how = (
            tr("treated as censored")
            if survey.samples.censored
            else tr("replaced by a fixed value")
        )
        yield tr(
            "{count:,} lay beyond a detection limit, and were {how}.",
            count=survey.censored.sum(),
            how=how,
        )
    if confined := outcome.fitted.find(FittedConfined):
        yield tr("{count} outlier(s) were kept out of the fit.", count=confined.outliers.sum())
    if names := [one.name for one in outcome.fitted.samples.columns]:
        yield tr("The covariates were {names}.", names=", ".join(names))


def _model(outcome: Outcome) -> Iterator[str]:
    fitted, unit = outcome.fitted, outcome.survey.space.unit
    transformed = fitted.find(FittedTransformed)
    if fitted.modelled() and outcome.transform != "none" and not fitted.find(FittedAutomatic):
        yield tr(
            "The values were transformed ({name}), and all results were transformed back.",
            name=transformed.transform.describe()
            if transformed
            else TRANSFORM.options[outcome.transform].lower(),
        )
    if automatic := fitted.find(FittedAutomatic):
        members = (f"{one.name} ({one.weight:.0%})" for one in automatic.members)
        yield tr(
            "Candidate models were weighted by cross-validation, and these were combined: {names}.",
            names="; ".join(members),
        )
    if fitted.find(FittedAround):
        yield tr("Distances were those around the barriers, embedded in a Euclidean space.")
    if joint := fitted.find(FittedCokriging):
        yield tr(
            "A linear model of coregionalization joined it with {names}.",
            names=", ".join(joint.model.names[1:]),
        )
    if kriging := fitted.find(FittedKriging):
        yield tr("The variogram model had {terms}.", terms=_in_words(kriging.variogram, unit))
        if not fitted.find(FittedSimulation):
            yield tr("Each prediction used {samples}.", samples=kriging.neighbourhood.describe())
    if simulation := fitted.find(FittedSimulation):
        yield tr(
            "The samples were declustered, and {count} realizations were drawn by sequential "
            "Gaussian simulation from {neighbours} neighbours.",
            count=outcome.drawn.count if outcome.drawn else 0,
            neighbours=simulation.settings.neighbours,
        )
    if outcome.canvas and outcome.canvas.averages:
        yield tr("Each cell holds the average over its area.")


def _in_words(variogram: Variogram, unit: str) -> str:
    terms = [tr("a nugget of {size}", size=number(variogram.nugget, 3))]
    for one in variogram.structures:
        parts = [tr("partial sill {size}", size=number(one.sill, 3))]
        if one.family != "power":
            parts.append(
                tr("practical range {size} {unit}", size=number(one.practical_range, 3), unit=unit)
            )
        if one.shape:
            parts.append(tr("shape {size}", size=number(one.shape, 3)))
        if not one.isotropic:
            ratio = tr("zonal") if one.zonal else number(one.ratio, 2)
            parts.append(tr("azimuth {angle:.0f}°, ratio {ratio}", angle=one.azimuth, ratio=ratio))
        terms.append(
            tr("one {family} structure ({parts})", family=one.family, parts=", ".join(parts))
        )
    return tr(" and ").join(terms)


def _accuracy(outcome: Outcome) -> Iterator[str]:
    if not outcome.validations:
        yield tr("The accuracy was not assessed.")
    rows = [one for one in outcome.validations if one.scheme in ("targets", "dates")]
    rows += [one for one in outcome.validations if one.scheme not in ("targets", "dates")][-1:]
    for row in rows:
        yield tr(
            "In {scheme}, the RMSE was {rmse}, R² was {r2}, and the {width:g}% prediction "
            "intervals held {held:.0f}% of the values.",
            scheme=scheme_name(row.scheme) + " (Linnenbrink et al., 2024)" * (row.scheme == "map"),
            rmse=f"{number(row.metrics.rmse, 3)} {outcome.units}".strip(),
            r2=number(row.metrics.r2, 2),
            width=outcome.confidence,
            held=row.metrics.coverage,
        )
        if not row.refit:
            yield tr("The model's parameters were not fitted again for that validation.")
