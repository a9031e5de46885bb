"""A plugin whose one algorithm, `stopwatch:time`, times a benchmark's work inside the program."""

from __future__ import annotations

import importlib
import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from qgis import core


class Time(core.QgsProcessingAlgorithm):
    """`JOB` is the file that `common.measure_inside` wrote. The answer replaces it."""

    def createInstance(self) -> Time:
        return Time()

    def name(self) -> str:
        return "time"

    displayName = name  # noqa: N815

    def initAlgorithm(self, _: Any = None) -> None:
        self.addParameter(core.QgsProcessingParameterString("JOB"))

    def processAlgorithm(self, parameters: dict[str, Any], *_: Any) -> dict[str, Any]:
        path = Path(parameters["JOB"])
        job = json.loads(path.read_text())
        sys.path += job["folders"]
        prepare = getattr(importlib.import_module(job["module"]), job["function"])
        found = importlib.import_module("common").repeat(prepare, job["arguments"], job["repeats"])
        path.write_text(json.dumps(asdict(found)))
        return {}


class Stopwatch(core.QgsProcessingProvider):
    """The plugin and its provider in one."""

    def id(self) -> str:
        return "stopwatch"

    name = id

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(Time())

    def initProcessing(self) -> None:
        core.QgsApplication.processingRegistry().addProvider(self)

    def unload(self) -> None:
        pass


def classFactory(_: Any) -> Stopwatch:
    return Stopwatch()
