"""What the workbench does when the user acts."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, Callable

import numpy as np
from qgis.core import QgsProject, QgsWkbTypes
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QKeySequence
from qgis.PyQt.QtWidgets import QApplication, QShortcut, QWidget

from ...algorithms.host.layers import VectorSource
from ...algorithms.host.log import Log
from ...algorithms.host.manual import page_url
from ...algorithms.reading.numbers import Parsing
from ...algorithms.reading.reader import read_survey
from ...algorithms.reading.survey import Survey, SurveySettings
from ...algorithms.reports.page import number
from ...engine import KrigboxError, Lags, Samples, Variogram, format_variogram, parse_variogram
from ...engine.exploration.study import Judged, Measured, Study
from ...engine.fitting.refit import with_another_structure
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from .background import Background
from .history import History
from .memory import remember, remembered
from .view import View

#: Milliseconds of rest after a change, before the slower work starts.
_REST = 60
_FOUR = (0.0, 45.0, 90.0, 135.0)


def _settings(field: str, transform: str) -> SurveySettings:
    operations = QgsProject.instance().transformContext()
    return SurveySettings(
        field, Parsing("half", None, "auto"), operations, duplicates="mean", transform=transform
    )


def _read_other(source: VectorSource, settings: SurveySettings, first: Survey) -> Samples:
    survey = read_survey(source, settings, Log())
    return replace(survey.samples, coordinates=first.space.cartesian(survey.points.xy, source.crs))


def _read(source: VectorSource, settings: SurveySettings) -> tuple[Survey, Study, list[str]]:
    log = Log()
    survey = read_survey(source, settings, log)
    study = Study(survey.samples, settings.transform, survey.space.flat(survey.samples.coordinates))
    return survey, study, [note.text for note in log.notes]


def _judge(survey: Survey, study: Study, model: Variogram) -> Judged:
    survey.space.require_plane(not model.isotropic)
    return study.judge(model)


class Workbench(View):
    """`use` takes the parameters of a kriging with the model."""

    def __init__(self, parent: QWidget | None, use: Callable[[dict[str, Any]], None]) -> None:
        history = History()
        super().__init__(parent, history)
        self.history, self._use = history, use
        self._survey: Survey | None = None
        self._study: Study | None = None
        self._given: Variogram | None = None
        self._facts: list[str] = []
        self._asked: tuple[Any, ...] = ()
        self._fitting, self._measuring, self._judging, self._crossing = self._lanes = [
            Background() for _ in range(4)
        ]
        self._loading, self._resting = self._timer(0, self._load), self._timer(_REST, self._follow)
        self._connect()

    def _timer(self, delay: int, act: Callable[[], None]) -> QTimer:
        timer = QTimer(self)
        timer.setSingleShot(True)
        timer.setInterval(delay)
        timer.timeout.connect(act)
        return timer

    def _connect(self) -> None:
        for lane in self._lanes:
            lane.failed.connect(self._unjudged if lane is self._judging else self._tell)
            lane.changed.connect(self._enable)
        for box in (self.field, self.partner):
            self.layer.layerChanged.connect(box.setLayer)
        self.partner.fieldChanged.connect(self._cross)
        for signal in (self.layer.layerChanged, self.field.fieldChanged, self.transform.activated):
            signal.connect(self._restart)
        for signal in (self.direction.activated, self.lags.valueChanged, self.cutoff.valueChanged):
            signal.connect(self._measure)
        for button, key, steps in ((self.undo, "Undo", -1), (self.redo, "Redo", 1)):
            button.clicked.connect(lambda _, steps=steps: self.history.move(steps))
            QShortcut(QKeySequence(getattr(QKeySequence.StandardKey, key)), self, button.click)
        for plot in (self.cloud, self.agreement):
            plot.selected.connect(self._select)
        self.history.changed.connect(self._model_changed)
        self.variogram.picked.connect(self.model.structure.setCurrentIndex)
        self.model.structure.currentIndexChanged.connect(self._choose_structure)
        self.model.refused.connect(self._tell)
        self.model.add.clicked.connect(self._add_structure)
        self.automatic.clicked.connect(self._fit)
        self.refit.clicked.connect(self._refit)
        self.text.editingFinished.connect(self._parse)
        self.copy.clicked.connect(lambda: QApplication.clipboard().setText(self._model_text()))
        self.use.clicked.connect(lambda: self._use(self.parameters()))
        self.help.clicked.connect(lambda: QDesktopServices.openUrl(QUrl(page_url("workbench"))))

    def choose(
        self, layer: Any, field: str, transform: str, model: Variogram | None = None
    ) -> None:
        """Start on these samples, with that model in place of the remembered or automatic one."""
        if layer is not None and layer in map(self.layer.layer, range(self.layer.count())):
            self.layer.setLayer(layer)
        for box in (self.field, self.partner):
            box.setLayer(self.layer.currentLayer())
        self.field.setField(field)
        self.transform.setCurrentIndex(max(self.transform.findData(transform), 0))
        self._restart()
        self._given = model

    def _choice(self) -> tuple[Any, str, str]:
        return self.layer.currentLayer(), self.field.currentField(), self.transform.currentData()

    def _model_text(self) -> str:
        return format_variogram(self.history.model) if self.history.model else ""

    def parameters(self) -> dict[str, Any]:
        """Those of a kriging with the model."""
        names = ("INPUT", "FIELD", "TRANSFORM", "VARIOGRAM")
        return dict(zip(names, (*self._choice(), self._model_text())))

    @property
    def busy(self) -> bool:
        """Whether anything on show is about to change."""
        waiting = self._loading.isActive() or self._resting.isActive()
        return waiting or any(lane.busy for lane in self._lanes)

    def done(self, result: int) -> None:
        if self._resting.isActive():
            self._remember()
        self._stop()
        super().done(result)

    def _stop(self) -> None:
        for timer in (self._loading, self._resting):
            timer.stop()
        for lane in self._lanes:
            lane.cancel()

    def _restart(self, *_: Any) -> None:
        self._survey = self._study = self._given = None
        self._asked, self._facts = (), []
        self.model.held.clear()
        self.history.clear()
        self._stop()
        for plot in (
            self.variogram,
            self.cloud,
            self.cross,
            self.surface,
            self.histogram,
            self.agreement,
            self.preview,
        ):
            plot.clear()
        self.scores.clear()
        self._loading.start()

    def _load(self) -> None:
        layer, field, transform = self._choice()
        if layer is None or not layer.isValid():
            self._tell(tr("Add a point layer to the project, or choose Add Sample Data."))
            return
        if not field and not QgsWkbTypes.hasZ(layer.wkbType()):
            self._tell(tr("Choose a field."))
            return
        self._tell(tr("Reading the samples…"))
        work = partial(_read, VectorSource(layer), _settings(field, transform))
        self._fitting.start(work, self._loaded)

    def _loaded(self, found: tuple[Survey, Study, list[str]]) -> None:
        survey, study, self._facts = found
        self._survey, self._study = survey, study
        name = self.transform.currentText() if self.transform.currentIndex() else survey.field
        self.histogram.show_counts(*study.histogram, name)
        self.cutoff.blockSignals(True)
        self.cutoff.setValue(float(f"{Lags().resolve(study.samples)[0]:.3g}"))
        self.cutoff.smallest = self.cutoff.value() / 100
        self.cutoff.blockSignals(False)
        self.direction.setEnabled(survey.space.planar)
        self._select(None)
        self._measure()
        if model := self._given or remembered(*self._choice()):
            self.history.commit(model)
        else:
            self._fit()

    def _fit(self) -> None:
        if self._study:
            self._tell(tr("Fitting…"))
            self.model.held.clear()
            self._fitting.start(self._study.fit, self.history.commit)

    def _refit(self) -> None:
        if self._study and self.history.model:
            self._tell(tr("Fitting…"))
            work = partial(self._study.refit, self.history.model, set(self.model.held))
            self._fitting.start(work, self.history.commit)

    def _add_structure(self) -> None:
        if self._study and self.history.model:
            sizes = self._study.variance, self.cutoff.value() / 2 or 1.0
            self.history.commit(with_another_structure(self.history.model, *sizes))

    def _choose_structure(self, index: int) -> None:
        for plot in (self.variogram, self.surface):
            plot.structure = index
            plot.update()

    def _parse(self) -> None:
        if self.text.isModified() and self._study:
            self.text.setModified(False)
            try:
                self.history.commit(parse_variogram(self.text.text()))
            except KrigboxError as error:
                self._tell(str(error))

    def _model_changed(self) -> None:
        """The curve has followed already. A change by hand overrules a fit that is under way."""
        model = self.history.model
        self.text.setText(format_variogram(model, 5) if model else "")
        self._fitting.cancel()
        self._judging.cancel()
        self._resting.start()
        self._enable()

    def _enable(self) -> None:
        for button in (self.refit, self.copy, self.use):
            button.setEnabled(self.history.model is not None)
        self.automatic.setEnabled(self._study is not None)
        self.undo.setEnabled(self.history.can_move(-1))
        self.redo.setEnabled(self.history.can_move(1))
        self.scores.setEnabled(not self._resting.isActive() and not self._judging.busy)

    def _remember(self) -> None:
        if self.history.model and self.layer.currentLayer() is not None:
            remember(*self._choice(), self.history.model)

    def _follow(self) -> None:
        if self._survey and self._study and self.history.model:
            self._remember()
            work = partial(_judge, self._survey, self._study, self.history.model)
            self._judging.start(work, self._judged)
            self._measure()

    def _azimuths(self) -> tuple[float | None, ...]:
        model, chosen = self.history.model, self.direction.currentIndex()
        turned = [one.azimuth for one in model.structures if not one.isotropic] if model else []
        axes = (turned[0] % 180, (turned[0] + 90) % 180) if turned else (None,)
        every = [axes, (None,), _FOUR, *((one,) for one in _FOUR)]
        return every[chosen if self.direction.isEnabled() else 1]

    def _measure(self, *_: Any) -> None:
        asked = Lags(self.lags.value(), self.cutoff.value() or None), self._azimuths()
        if self._study and asked != self._asked:
            self._asked = asked
            self._measuring.start(partial(self._study.measure, *asked), self._measured)
            self._cross()

    def _cross(self, *_: Any) -> None:
        self._crossing.cancel()
        self.cross.clear()
        (layer, _field, transform), partner = self._choice(), self.partner.currentField()
        survey, study, asked = self._survey, self._study, self._asked
        if not (survey and study and asked and partner) or layer is None:
            return
        read = partial(_read_other, VectorSource(layer), _settings(partner, transform), survey)
        cutoff, unit = self.cutoff.value(), survey.space.unit
        self._crossing.start(
            lambda: study.cross(read(), *asked),
            lambda found: self.cross.show_curves(found[0], cutoff, found[1], unit),
        )

    def _measured(self, found: Measured) -> None:
        if self._study and self._survey:
            unit, cloud = self._survey.space.unit, found.cloud
            self.variogram.show_curves(found.curves, found.cutoff, self._study.variance, unit)
            self.surface.show_cells(found.surface[::-1], ((-1, -1), (1, 1)), found.surface)
            points = np.c_[cloud.distance, cloud.semivariance]
            self.cloud.show_points(points, cloud.pairs, self.variogram.labels)

    def _judged(self, found: Judged) -> None:
        if not self._study:
            return
        near, far, study = found.near, found.far.metrics, self._study
        self.preview.show_cells(found.cells, study.box, study.samples.values, study.flat)
        rows, labels = np.arange(len(near.observed))[:, None], (tr("Observed"), tr("Predicted"))
        self.agreement.show_points(np.c_[near.observed, near.predicted], rows, labels)
        self.scores.setText(
            tr(
                "Leave-one-out RMSE {near}.   At the map's distances: RMSE {rmse}, R² {r2}; the "
                "90% intervals hold {held:.0f}%.",
                near=number(near.metrics.rmse),
                rmse=number(far.rmse),
                r2=number(far.r2, 3),
                held=far.coverage,
            )
        )
        self._tell(*(note.text for note in found.notes if note.warning))

    def _select(self, rows: Array | None) -> None:
        """Select those samples' features; or with None, only show the layer's selection."""
        layer = self.layer.currentLayer()
        if self._survey and layer is not None:
            ids = self._survey.points.ids
            if rows is not None:
                layer.selectByIds(np.unique(ids[rows]).tolist())
            for plot in (self.cloud, self.agreement):
                plot.highlight(np.flatnonzero(np.isin(ids, layer.selectedFeatureIds())))

    def _unjudged(self, problem: str) -> None:
        for part in (self.scores, self.preview, self.agreement):
            part.clear()
        self._tell(problem)

    def _tell(self, *texts: str) -> None:
        self.notes.setPlainText("\n".join(dict.fromkeys((*texts, *self._facts))))
