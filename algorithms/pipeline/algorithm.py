"""What every algorithm shares: identity, declared parameters, and how a run begins and ends."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Callable, ClassVar

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsProject
from qgis.PyQt.QtGui import QIcon

from ...engine import CancelledError, KrigboxError, monitored, use_threads
from ...engine.support.language import tr
from ...engine.support.packages import LazyModule, spatial
from ..host import compat
from ..host.log import Log
from ..host.manual import page_url
from ..host.threads import on_main_thread
from ..parameters.kinds import Parameters
from ..parameters.maps import OUTPUT_REPORT
from ..parameters.outputs import Destination, Value
from ..parameters.topics import by_topic, labelled
from ..writing.grouping import Group
from ..writing.loading import Delivery, load, refresh
from ..writing.style_files import stage_style_files, store_styles
from .destinations import reserve_outputs
from .outputs import group_of
from .run import Run
from .unused import report_unused

ICONS = Path(__file__).resolve().parents[2] / "icons"
GROUPS = {
    "explore": tr("Explore"),
    "interpolate": tr("Interpolate"),
    "simulate": tr("Simulate"),
    "evaluate": tr("Evaluate"),
}


class Algorithm(QgsProcessingAlgorithm):
    """A subclass declares the attributes below and implements `execute`."""

    #: The id after `krigbox:`, which is public API.
    key: ClassVar[str]
    title: ClassVar[str]
    section: ClassVar[str]
    #: The help text, in paragraphs.
    summary: ClassVar[str]
    keywords: ClassVar[str] = ""
    #: What the progress bar says once the samples are read.
    step: ClassVar[str] = tr("Analysing the samples")
    #: Whether its variogram is that of the values in a plane, and not of indicators or vectors.
    models_values: ClassVar[bool] = True
    main: ClassVar[Parameters] = ()
    advanced: ClassVar[Parameters] = ()
    files: ClassVar[tuple[Destination, ...]] = ()
    returned: ClassVar[tuple[Value, ...]] = ()
    #: Packages besides numpy and scipy that it cannot start without.
    needs: ClassVar[tuple[LazyModule, ...]] = ()

    #: On the desktop, makes the dialog of an algorithm; it may return None for the usual one.
    make_dialog: ClassVar[Callable[[Any, Any], Any] | None] = None

    _prepared: Run | KrigboxError | None = None
    _written: Sequence[Delivery] = ()
    _group = Group("")

    def execute(self, run: Run) -> None:
        """Do the work, and leave the results in `run`."""
        raise NotImplementedError

    @classmethod
    def declared(cls) -> Parameters:
        """All parameters, in the order of the dialog."""
        return (*cls.main, *by_topic(cls.advanced), *cls.files)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return self.title

    def groupId(self) -> str:
        return self.section

    def group(self) -> str:
        return GROUPS[self.section]

    def tags(self) -> list[str]:
        return ["geostatistics", "kriging", *filter(None, self.keywords.split(","))]

    def shortDescription(self) -> str:
        return self.summary.partition(". ")[0].rstrip(".") + "."

    def shortHelpString(self) -> str:
        return "".join(
            f"<p>{html.escape(part, quote=False)}</p>" for part in self.summary.split("\n")
        )

    def helpUrl(self) -> str:
        return page_url(self.key)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        return Algorithm.make_dialog(self, parent) if Algorithm.make_dialog else None

    def svgIconPath(self) -> str:
        return str(ICONS / f"{self.section}.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def initAlgorithm(self, configuration: Any = None) -> None:
        for parameter in self.declared():
            definition = parameter.define()
            definition.setHelp(parameter.help.replace("<", "&lt;"))
            if parameter in self.advanced:
                definition.setFlags(definition.flags() | compat.ADVANCED)
                definition.setDescription(labelled(parameter))
            if parameter is OUTPUT_REPORT:  # the results viewer lists reports by this alone
                definition.setDescription(tr("{tool} report", tool=self.title))
            self.addParameter(definition)
        for value in self.returned:
            self.addOutput(value.define())

    def checkParameterValues(self, parameters: Mapping[str, Any], context: Any) -> tuple[bool, str]:
        try:
            for parameter in self.declared():
                parameter.precheck(parameters.get(parameter.name))
        except KrigboxError as error:
            return False, str(error)
        return super().checkParameterValues(parameters, context)

    def prepareAlgorithm(self, parameters: Mapping[str, Any], context: Any, feedback: Any) -> bool:
        """On the main thread. A refusal waits for the run, whose exception reaches a script."""
        try:
            self._prepared = Run(self, parameters, context)
        except KrigboxError as error:
            self._prepared = error
        return True

    def processAlgorithm(
        self, parameters: Mapping[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        run, self._prepared = self._prepared, None
        if not isinstance(run, Run):
            raise QgsProcessingException(str(run))
        run.log, run.context = Log(feedback), context
        try:
            with run.staging, monitored(run.log), use_threads(compat.thread_limit(context)):
                run.log.worker.run(lambda: self._work(run))
                run.staging.commit()  # here, since a layer in memory belongs to its maker's thread
            store_styles(run.deliveries)
        except CancelledError:
            return {}
        except KrigboxError as error:
            problem = str(error)
        except MemoryError:
            problem = tr("The computer ran out of memory. Use larger cells or fewer neighbours.")
        except OSError as error:
            problem = tr(
                "A file cannot be read or written: {error}. Check the free space and permissions, "
                "and close the file in other programs.",
                error=error,
            )
        else:
            run.log.report(1.0)
            self._written, self._group = run.deliveries, group_of(run)
            return run.results
        raise QgsProcessingException(problem)

    def _work(self, run: Run) -> None:
        for package in (spatial, *self.needs):
            package.require()
        reserve_outputs(run)
        report_unused(run)
        self.execute(run)
        stage_style_files(run.deliveries, run.staging)

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """Only what this run has written whole is loaded."""
        written, self._written = list(self._written), ()
        load(written, self._group, context)
        files, project = [one for one in written if one.address.path], context.project()
        if files:
            on_main_thread(lambda: refresh(files, project or QgsProject.instance()))
        return {}
