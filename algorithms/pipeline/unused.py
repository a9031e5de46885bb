"""Settings that the run's other choices leave without effect. None is passed over in silence."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...engine.support.language import tr
from ..parameters.outputs import RasterOutput
from .run import Run

_FIT = "MODEL ANISOTROPY NUGGET PARTIAL_SILL PRACTICAL_RANGE AZIMUTH RATIO SMOOTHNESS EXPONENT FIT"
_KRIGING = f"VARIOGRAM {_FIT} NEIGHBOURS SECTORS RADIUS MEASUREMENT_ERROR"
_IN_TIME = "FORM STATION_LEVELS DATE_MEANS"
_CELLS = "CELL_SIZE MINIMUM_SIZE MAXIMUM_SIZE ORIGINS Y_RATIO"
#: Where the weights of the samples shape a mean or a distribution, whatever the transform.
_WEIGHING = (
    "simplekriging",
    "gaussiansimulation",
    "comparemethods",
    "explore",
    "debias",
    "indicatorkriging",
)


def _conflicts(key: str, given: dict[str, Any]) -> Iterator[tuple[Any, str, str]]:
    """Whether a cause holds; the settings that it leaves unused; and the cause in words."""
    get = given.get

    def blank(name: str) -> bool:
        return name in given and not given[name] and given[name] != 0

    def chosen(name: str) -> str:
        return tr("{name} is {value}", name=name, value=get(name))

    def filled(name: str) -> str:
        return tr("{name} is given", name=name)

    yield get("KRIGE_RESIDUALS") is False, _KRIGING, tr("KRIGE_RESIDUALS is off")
    yield get("DOMAIN_MODEL", "kriging") != "kriging", _KRIGING, chosen("DOMAIN_MODEL")
    yield get("VARIOGRAM", "").strip(), f"{_FIT} {_IN_TIME}", filled("VARIOGRAM")
    yield get("COREGIONALIZATION", "").strip(), _FIT, filled("COREGIONALIZATION")
    yield key == "indicatorkriging", "TRANSFORM", tr("Indicators are the same under any transform")
    yield get("RATIO") == 1, "AZIMUTH", tr("RATIO is 1")
    directed = get("RATIO") != 1 and (get("AZIMUTH"), get("RATIO")) != (None, None)
    yield directed, "ANISOTROPY", tr("AZIMUTH or RATIO is given")
    unfolded = ("none",) if key == "spacetimekriging" else ("loo", "none")
    yield get("VALIDATION") in unfolded, "FOLDS", chosen("VALIDATION")
    yield get("THRESHOLD", 0) is None, "PROBABILITY_OF", tr("THRESHOLD is blank")
    yield blank("MASK"), "ALL_TOUCHED", tr("there is no MASK")
    yield blank("COVARIATES"), "ALL_BANDS", tr("there are no COVARIATES")
    yield blank("DOMAINS"), "DOMAIN_FIELD", tr("there are no DOMAINS")
    yield get("DOMAINS"), "STRATA", filled("DOMAINS")
    yield get("COMPONENTS"), "SELECTION", filled("COMPONENTS")
    yield get("LAG_WIDTH"), "LAGS", filled("LAG_WIDTH")
    yield get("CHOOSE_SIZE"), "SOM_ROWS SOM_COLUMNS", tr("CHOOSE_SIZE is on")
    yield key == "decluster" and get("METHOD") == "polygonal", _CELLS, chosen("METHOD")
    yield (
        key == "decluster" and get("CELL_SIZE") and not get("OUTPUT_CURVE"),
        "MINIMUM_SIZE MAXIMUM_SIZE",
        filled("CELL_SIZE"),
    )
    yield key == "decluster" and get("METHOD") == "cell", "MASK", chosen("METHOD")
    plain = key not in _WEIGHING and get("TRANSFORM") in ("none", "log", "sqrt")
    yield plain, "WEIGHT_FIELD", tr("This method needs no weights under this transform")


def _idle(run: Run, given: dict[str, Any]) -> Iterator[tuple[Any, str, str]]:
    """The same for outputs that are skipped, which a script may well do on purpose."""
    if "OUTPUT_PROBABILITY" in given and not given["OUTPUT_PROBABILITY"]:
        unasked = not {"OUTPUT_AREAS", "OUTPUT_PROBABILITIES"} & set(given)
        yield unasked, "THRESHOLD PROBABILITY_OF", tr("OUTPUT_PROBABILITY is skipped")
    rasters = [one for one in run.algorithm.files if isinstance(one, RasterOutput)]
    mapless = rasters and not run.wants(*rasters) and not given.get("OUTPUT_REPORT")
    if mapless and ("OUTPUT_AREAS" not in given or given["THRESHOLD"] is None):
        yield True, "CELL_SIZE BLOCK ALL_TOUCHED LEVELS TIMES", tr("no map is asked for")


def report_unused(run: Run) -> None:
    """Name each such setting once, with its cause."""
    declared = {one.name: one for one in run.algorithm.declared()}
    given = {name: run[one] for name, one in declared.items()}
    pending = {name for name, one in declared.items() if one.is_set(given[name])}
    for rules, tell in (
        (_conflicts(run.algorithm.key, given), run.log.warn),
        (_idle(run, given), run.log.inform),
    ):
        for holds, names, cause in rules:
            unused = [name for name in names.split() if holds and name in pending]
            pending -= set(unused)
            if unused:
                text = tr(
                    "{cause}, so these are not used: {names}.", cause=cause, names=", ".join(unused)
                )
                tell(text[0].upper() + text[1:])
