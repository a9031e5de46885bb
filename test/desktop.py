"""Runs inside the QGIS desktop: installs the zip, and uses it as a new user would.

`harness.Profile.desktop` starts it. What it finds goes to `found.json`, beside its screenshots.
"""

import os
import threading
from pathlib import Path

import pyplugin_installer
from desktop_tools import FOLDER, PROJECT, WINDOW, Browser, layers, menu_entries, shoot, start, wait
from qgis import core, utils
from qgis.PyQt import QtCore, QtGui, QtWidgets

REGISTRY = core.QgsApplication.processingRegistry()
QUICK = {"FOLDS": 2, "METHODS": [0, 2, 5], "PRIMARY_FIELD": "lead"}
OWN = {
    "cokriging": {"SECONDARY_FIELDS": "lead"},
    "classkriging": {"FIELD": "soil"},
    "directionkriging": {"FIELD": "elev"},
    "kriging3d": {"ELEVATION_FIELD": "elev", "CELL_SIZE": 100},
    "spacetimekriging": {"TIME_FIELD": "ffreq", "CELL_SIZE": 100},
    "interpolatefields": {"FIELDS": ["zinc", "lead"], "METHOD": 0},
}


def tools():
    provider = REGISTRY.providerById("krigbox")
    return sorted(one.name() for one in provider.algorithms()) if provider else []


def use_dialog(key, given):
    """Fill in the dialog, press Run, and say what came of it."""
    import processing

    before, threads, outcome = layers(), set(), []
    tool = type(next(t for t in REGISTRY.providerById("krigbox").algorithms() if t.name() == key))
    execute = tool.execute
    tool.execute = lambda *a: threads.add(threading.get_ident()) or execute(*a)
    dialog = processing.createAlgorithmDialog(f"krigbox:{key}", given)
    dialog.resize(900, 760)
    dialog.show()
    shoot(dialog, f"dialog_{key}")
    dialog.algorithmFinished.connect(lambda finished, _: outcome.append(finished))
    dialog.runButton().click()
    wait(lambda: outcome, 300)
    shoot(dialog, f"log_{key}")
    dialog.close()
    tool.execute = execute
    new = [layer for layer in layers() if layer not in before]
    wait(lambda: not utils.iface.mapCanvas().isDrawing(), 10)
    utils.plugins["processing"].resultsDock.hide()
    utils.iface.messageBar().clearWidgets()
    shoot(WINDOW, f"project_{key}")
    found = {
        "finished": outcome == [True],
        "background": bool(threads) and threading.get_ident() not in threads,
        "layers": [(one.name(), one.renderer() and one.renderer().type()) for one in new],
    }
    root = PROJECT.layerTreeRoot()
    found["panel"] = [node.name() for node in root.children()]
    found["help"] = REGISTRY.algorithmById(f"krigbox:{key}").helpUrl()
    PROJECT.removeMapLayers([layer.id() for layer in new])
    root.removeChildrenGroupWithoutLayers()
    return found


def open_latest_report():
    browser, viewer = Browser(), utils.plugins["processing"].resultsDock
    QtGui.QDesktopServices.setUrlHandler("file", browser, "open")
    viewer.treeResults.itemDoubleClicked.emit(viewer.treeResults.topLevelItem(0), 0)
    QtGui.QDesktopServices.unsetUrlHandler("file")
    return viewer.treeResults.topLevelItemCount(), Path(browser.opened).read_text("utf-8")[:200]


def use_batch(samples):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    tool = REGISTRY.createAlgorithmById("krigbox:ordinarykriging")
    dialog = BatchAlgorithmDialog(tool, WINDOW)
    dialog.show()
    panel, context = dialog.mainWidget(), core.QgsProcessingContext()
    context.setProject(PROJECT)
    panel.addRow(2 - panel.batchRowCount())
    for row, field in enumerate(("lead", "copper")):
        for name, value in {"INPUT": samples.id(), "FIELD": field}.items():
            panel.wrappers[row][panel.parameter_to_column[name]].setParameterValue(value, context)
        cell = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"])
        cell.setValue(str(FOLDER / f"batch_{field}.tif"))
    dialog.runButton().click()
    wait(lambda: (FOLDER / "batch_copper.tif").exists() and dialog.runButton().isEnabled(), 120)
    shoot(dialog, "batch")
    dialog.close()
    return sorted(path.name for path in FOLDER.glob("batch_*.tif"))


def import_scipy_in_a_task():
    """As another plugin may, which leaves a trap in a thread of Qt's pool: see `Worker`."""
    task = core.QgsTask.fromFunction("other", lambda _: bool(__import__("scipy.spatial")))
    ended = []
    task.taskCompleted.connect(lambda: ended.append(True))
    core.QgsApplication.taskManager().addTask(task)
    wait(lambda: ended, 30)


def remove_layers_after_run(samples):
    """Press Run and remove the inputs at once; then write over the result, which is loaded."""
    import processing

    path, found = str(FOLDER / "removed.tif"), []
    for field, size in (("zinc", 20), ("lead", 100)):
        copy = PROJECT.addMapLayer(samples.materialize(core.QgsFeatureRequest()))
        given = {"INPUT": copy.id(), "FIELD": field, "CELL_SIZE": size}
        given["OUTPUT"] = core.QgsProcessingOutputLayerDefinition(path, PROJECT)
        given["OUTPUT_VALIDATION"] = "TEMPORARY_OUTPUT"
        dialog, outcome = processing.createAlgorithmDialog("krigbox:ordinarykriging", given), []
        dialog.algorithmFinished.connect(lambda finished, _, to=outcome: to.append(finished))
        dialog.runButton().click()
        PROJECT.removeMapLayer(copy.id())
        wait(lambda outcome=outcome: outcome, 120)
        dialog.close()
        shown = [one for one in layers() if one.source() == path]
        found.append([outcome, sorted({round(one.rasterUnitsPerPixelX()) for one in shown})])
    return found


def session(found):
    WINDOW.resize(1200, 760)
    WINDOW.findChild(QtWidgets.QDockWidget, "Browser").hide()
    layer_panel = WINDOW.findChild(QtWidgets.QDockWidget, "Layers")
    WINDOW.resizeDocks([layer_panel], [370], QtCore.Qt.Orientation.Horizontal)
    import_scipy_in_a_task()
    pyplugin_installer.instance().installFromZipFile(os.environ["KRIGBOX_DESKTOP_ZIP"])
    found["tools"] = tools()
    menu_entries()[0].trigger()
    found["sample data"] = [layer.name() for layer in layers()]
    samples, area, river = layers()
    utils.plugins["processing"].toolbox.show()
    utils.plugins["processing"].toolbox.searchBox.setText("krigbox")
    utils.iface.messageBar().clearWidgets()
    shoot(WINDOW, "toolbox")
    given = {"INPUT": samples.id(), "FIELD": "zinc", "MASK": area.id(), "TRANSFORM": 1, **QUICK}
    given.update(AREAS=area.id(), RASTERS=[river.id()])
    found["dialogs"] = {key: use_dialog(key, given | OWN.get(key, {})) for key in tools()}
    found["reports"] = open_latest_report()
    found["batch"] = use_batch(samples)
    named = {
        "OUTPUT": f"{FOLDER / 'maps.gpkg'}|layername=zinc",
        "OUTPUT_UNCERTAINTY": str(FOLDER / "maps.gpkg"),
    }
    named = {
        name: core.QgsProcessingOutputLayerDefinition(text, PROJECT) for name, text in named.items()
    }
    found["named"] = use_dialog("idw", given | named)["layers"]
    found["removed"] = remove_layers_after_run(samples)
    utils.unloadPlugin("krigbox")
    found["disabled"] = tools() + menu_entries()
    utils.loadPlugin("krigbox")
    utils.startPlugin("krigbox")
    found["enabled again"] = use_dialog("idw", given)["finished"] and len(menu_entries()) == 5
    menu_entries()[3].trigger()
    found["jura"] = {one.name(): one.featureCount() for one in layers() if "Jura" in one.name()}


start(session)
