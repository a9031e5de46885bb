"""krigbox:comparemethods"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...engine import KrigboxError, Locations
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ...engine.support.progress import stage, track
from ..host.address import Address
from ..parameters import maps, samples
from ..parameters.choices import Choice, Choices
from ..parameters.kinds import Flag
from ..parameters.outputs import FolderOutput, Value
from ..pipeline.algorithm import Algorithm
from ..pipeline.catalogue import CATALOGUE
from ..pipeline.contest import compete, rank
from ..pipeline.destinations import reserve_file
from ..pipeline.ground import mapped_places
from ..pipeline.inputs import canvas_of, censored_survey_of, targets_of
from ..pipeline.mapping import Map, write_maps
from ..pipeline.outputs import save_report, save_table
from ..pipeline.run import Run
from ..pipeline.scoring import give_scores
from ..pipeline.screening import screen
from ..reading.canvas import Canvas
from ..reading.survey import Survey
from ..reports.comparison import comparison_report
from ..reports.results import Contestant, by_rank
from ..writing.metrics import METRIC_COLUMNS, metric_row

_LABELS = {key: entry.label for key, entry in CATALOGUE.items()}
METHODS = Choices(
    "METHODS",
    tr("Methods"),
    tr("Blank: all that the inputs and the installed packages allow."),
    _LABELS,
)
RANK_BY = Choice(
    "RANK_BY",
    tr("Rank by"),
    tr("RMSE and MAE judge the prediction. CRPS judges its uncertainty too."),
    {"rmse": "RMSE", "crps": "CRPS", "mae": "MAE"},
)
REFERENCE = Choice(
    "REFERENCE",
    tr("Reference method"),
    tr("The difference maps are each method less this one."),
    _LABELS,
)
LOAD_MAPS = Flag(
    "LOAD_MAPS", tr("Add the maps to the project"), tr("When a folder of maps is written."), True
)
OUTPUT_FOLDER = FolderOutput(
    "OUTPUT_FOLDER",
    tr("Folder of maps"),
    tr("Each method's prediction, and its difference from the reference method."),
)
BEST_METHOD = Value("BEST_METHOD", tr("Best method"), text=True)
COLUMNS = {
    **METRIC_COLUMNS,
    "rank": int,
    "difference": float,
    "diff_se": float,
    "tied": int,
    "seconds": float,
    "note": str,
}


class CompareMethodsAlgorithm(Algorithm):
    key = "comparemethods"
    title = tr("Compare methods")
    section = "evaluate"
    summary = tr(
        "Ranks interpolation methods on your own samples. All get the same folds, and everything "
        "is fitted again in each fold.\n"
        "The table gives each method's gap to the best with its standard error, so that a tie "
        "reads as a tie. All methods together may take several minutes."
    )
    keywords = "cross-validation,benchmark,model selection"
    main = (samples.INPUT, samples.FIELD, METHODS, maps.TRANSFORM, samples.COVARIATES)
    advanced = (
        *(RANK_BY, maps.VALIDATION, maps.FOLDS, samples.SEED, maps.TARGETS, maps.TARGET_FIELD),
        *(*samples.COVARIATE_SETTINGS, samples.DOMAINS, samples.DOMAIN_FIELD),
        *(REFERENCE, LOAD_MAPS, maps.CELL_SIZE, maps.MASK, *maps.GRID),
        *(maps.STATISTIC, maps.MINIMUM, maps.MAXIMUM, maps.CONFIDENCE, samples.ERROR_FIELD),
        samples.OUTLIERS,
        *samples.READING,
    )
    files = (maps.OUTPUT_METRICS, maps.OUTPUT_REPORT, OUTPUT_FOLDER)
    returned = (BEST_METHOD, *maps.SCORES, *maps.MAP_SCORES)

    def execute(self, run: Run) -> None:
        if run[maps.VALIDATION] == "none" and not run[maps.TARGET_FIELD]:
            raise KrigboxError(
                tr(
                    "There is nothing to compare by. Turn validation on, or give targets with "
                    "known values."
                )
            )
        screening = screen(run, censored_survey_of(run))
        survey, folder = screening.used, run[OUTPUT_FOLDER]
        keys, mapped = self._keys(run, survey), folder is not None
        targets = targets_of(run, survey)
        if folder:
            survey.covariates.require_rasters()
            for one in _maps(run, folder, keys, run[REFERENCE]):
                reserve_file(run, OUTPUT_FOLDER.name, one.address or folder)
        canvas = canvas_of(run, survey) if mapped else None
        contestants, places = [], mapped_places(run, survey, canvas)
        with stage(0.0, 0.7 if mapped else 0.95):
            for key in track(keys):
                run.log.announce(CATALOGUE[key].label)
                contestants.append(compete(run, CATALOGUE[key], screening, places, targets, mapped))
        ranked = rank(contestants, run[RANK_BY])
        run.give(BEST_METHOD.name, ranked[0].key)
        give_scores(run, list(ranked[0].validations.values()))
        save_table(run, maps.OUTPUT_METRICS, COLUMNS, _rows(ranked))
        if canvas and folder:
            with stage(0.7, 0.95):
                self._map(run, folder, canvas, ranked)
        if run.wants(maps.OUTPUT_REPORT):
            save_report(run, comparison_report(ranked, run[RANK_BY], survey.space.unit))

    def _keys(self, run: Run, survey: Survey) -> list[str]:
        keys = run[METHODS]
        if not keys:
            given = bool(survey.covariates), survey.domains is not None
            keys = [key for key, entry in CATALOGUE.items() if entry.available(*given)]
            if len(keys) < len(CATALOGUE):
                run.log.inform(
                    tr(
                        "{count} methods are left out for lack of covariates or of a package.",
                        count=len(CATALOGUE) - len(keys),
                    )
                )
        return keys

    def _map(self, run: Run, folder: Address, canvas: Canvas, ranked: list[Contestant]) -> None:
        fits = {one.key: one.fitted for one in ranked if one.fitted}
        reference = run[REFERENCE] if run[REFERENCE] in fits else next(iter(fits))
        if reference != run[REFERENCE]:
            run.log.inform(
                tr(
                    "The reference method was not run, so differences are from {best}.",
                    best=reference,
                )
            )
        others = [key for key in fits if key != reference]
        run.results[OUTPUT_FOLDER.name] = folder.path

        def compute(locations: Locations) -> list[Array]:
            found = {
                key: fit.predict(locations).statistic(run[maps.STATISTIC])
                for key, fit in fits.items()
            }
            return [*found.values(), *(found[key] - found[reference] for key in others)]

        write_maps(run, canvas, _maps(run, folder, list(fits), reference), compute)


def _maps(run: Run, folder: Address, keys: list[str], reference: str) -> list[Map]:
    """Each method's prediction, then the others' differences from the reference."""

    def address(name: str) -> Address:
        path = Path(folder.path) / f"{name.replace(':', '_')}.tif"
        return Address(str(path), project=run.project if run[LOAD_MAPS] else None)

    return [Map("", address(key), key) for key in keys] + [
        Map("", address(f"{key}_minus_{reference}"), f"{key} − {reference}", "difference")
        for key in keys
        if key != reference
    ]


def _rows(ranked: list[Contestant]) -> list[list[Any]]:
    rows = []
    for scheme in ranked[0].validations:
        for one in by_rank(ranked, scheme):
            place = one.standings[scheme]
            row = metric_row(one.key, one.validations[scheme])
            rows.append(
                [
                    *row,
                    place.rank,
                    place.difference,
                    place.error,
                    int(place.tied),
                    one.seconds,
                    None,
                ]
            )
    blanks = [None] * (len(COLUMNS) - 3)
    failures = [[one.key, *blanks, one.seconds, one.note] for one in ranked if not one.validations]
    # Under `auto`, the map's rows come after all others.
    others = [row for row in rows if row[1] != "map"] or rows
    return others + failures + rows[len(others) :]
