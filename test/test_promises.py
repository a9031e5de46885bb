"""What scripts, models and stored text rely on may grow, but never change.

`data/interface.json` is the released interface. After adding to it on purpose, record the
addition by running this test with KRIGBOX_RECORD=1.
"""

import dataclasses
import inspect
import json
import os

import harness
import pytest
import tools
from datasets import DATA

from krigbox import engine
from krigbox.engine import Structure, Variogram, parse_variogram

RELEASED = DATA / "interface.json"


def parameter_entry(parameter, definition):
    entry = {"type": definition.type(), "default": repr(getattr(parameter, "default", None))}
    if hasattr(parameter, "options"):
        entry.update(default=getattr(parameter, "default_key", ""), options=list(parameter.options))
    return entry


def tool_entry(key, folder):
    tool, outputs = harness.algorithm(key), tools.files(key, folder)
    tables = {name: "memory:" for name, path in outputs.items() if path.endswith(".gpkg")}
    settings = {"TARGETS": tools.layer(5), "THRESHOLD": 8, "METHOD": "polygonal", "CELL_SIZE": 100}
    results = tools.run(key, INPUT=tools.layer(key=key), **settings, **tables)
    return {
        "parameters": {
            p.name: parameter_entry(p, tool.parameterDefinition(p.name)) for p in tool.declared()
        },
        "outputs": {one.name(): one.type() for one in tool.outputDefinitions()},
        "columns": {name: results.layer(name).fields().names() for name in tables},
    }


def engine_entry(thing):
    if dataclasses.is_dataclass(thing):
        return [field.name for field in dataclasses.fields(thing)]
    if inspect.isfunction(thing):
        return list(inspect.signature(thing).parameters)
    return {name: True for name in vars(thing) if name[0] != "_"}


def assert_extends(now, released, where=""):
    if isinstance(released, dict):
        for name, value in released.items():
            assert name in now, f"{where}/{name} is gone"
            assert_extends(now[name], value, f"{where}/{name}")
    else:
        assert (now[: len(released)] if isinstance(released, list) else now) == released, where


def test_the_released_interface_still_holds(tmp_path):
    now = {key: tool_entry(key, tmp_path) for key in tools.TOOLS}
    now["engine"] = {name: engine_entry(getattr(engine, name)) for name in engine.__all__}
    assert_extends(now, json.loads(RELEASED.read_text()))
    if os.environ.get("KRIGBOX_RECORD"):
        lines = [f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in now.items()]
        RELEASED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    assert now == json.loads(RELEASED.read_text()), "record the addition"


@pytest.mark.parametrize(
    ("text", "model"),
    [
        ("0 nugget", Variogram()),
        ("0.05 nugget + 0.59 spherical(900)", Variogram(0.05, [Structure("spherical", 0.59, 900)])),
        (
            "1e-05 exponential(1.5e+16) + 2 matern(8, smoothness=1.2, azimuth=30, ratio=0.4)",
            Variogram(
                0, [Structure("exponential", 1e-5, 1.5e16), Structure("matern", 2, 8, 30, 0.4, 1.2)]
            ),
        ),
        (
            "1 power(2, exponent=0.5) + 3 cauchy(4) + 5 gaussian(6, azimuth=70, zonal=true)",
            Variogram(
                0,
                [
                    Structure("power", 1, 2, shape=0.5),
                    Structure("cauchy", 3, 4),
                    Structure("gaussian", 5, 6, 70, zonal=True),
                ],
            ),
        ),
    ],
)
def test_stored_variogram_text_keeps_its_meaning(text, model):
    assert parse_variogram(text) == model
