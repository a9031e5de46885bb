"""Runs inside the QGIS desktop: uses the workbench by mouse and keyboard, and makes a layout."""

import os
import time

import numpy as np
import pyplugin_installer
from desktop_tools import FOLDER, PROJECT, WINDOW, layers, menu_entries, shoot, start, wait
from qgis import core, gui, utils
from qgis.PyQt import QtCore, QtWidgets
from qgis.PyQt.QtTest import QTest

Qt = QtCore.Qt
LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
CONTROL = Qt.KeyboardModifier.ControlModifier


def drag(widget, first, last=None):
    """Through the window system, so that whatever lies under the pointer gets the events."""
    window = widget.window()
    steps = np.linspace(first, first if last is None else last, 4).round().astype(int).tolist()
    points = [widget.mapTo(window, QtCore.QPoint(*step)) for step in steps]
    QTest.mousePress(window.windowHandle(), LEFT, PLAIN, points[0], 450)
    for point in points[1:]:
        QTest.mouseMove(window.windowHandle(), point)
    QTest.mouseRelease(window.windowHandle(), LEFT, PLAIN, points[-1])


def click(widget):
    drag(widget, (min(widget.width() // 2, 9), widget.height() // 2))


def enter(widget, text):
    widget.setFocus()
    widget.selectAll()
    QTest.keyClicks(widget, text)
    QTest.keyClick(widget, Qt.Key.Key_Return)


def settled(bench):
    """The model's text, once all has followed it."""
    wait(lambda: not bench.busy, 120)
    return bench.parameters()["VARIOGRAM"]


def shown(kind, name=""):
    wait()
    found = [one for one in QtWidgets.QApplication.topLevelWidgets() if one.isVisible()]
    return next(one for one in found if isinstance(one, kind) and name in one.objectName())


def open_bench():
    menu_entries()[1].trigger()
    bench = shown(QtWidgets.QDialog, "KrigboxWorkbench")
    bench.activateWindow()
    return bench


def edit(bench):
    plot, panel, found = bench.variogram, bench.model, {"automatic": settled(bench)}
    enter(bench.text, "0.1 nugget + 0.4 spherical(600)")
    found["typed"], found["scores"] = settled(bench), bench.scores.text()
    drag(plot, plot.handles()[1], plot.pixels((900, 0.64)))
    drag(plot, plot.handles()[0], plot.pixels((0, 0.05)))
    found["dragged"] = settled(bench)
    for _ in range(2):
        click(bench.undo)
    found["undone"] = settled(bench)
    click(bench.redo)
    found["redone"] = settled(bench)
    enter(panel.boxes["range"], "850,5")
    click(panel.holds["range"])
    click(bench.refit)
    found["held"] = settled(bench)
    surface = bench.surface
    drag(surface, surface.handles()[1], surface.pixels((0.425, 0)))
    drag(surface, surface.handles()[0], surface.pixels((0.5, 0.5 * 3**0.5)))
    found["turned"] = settled(bench)
    shoot(bench, "workbench")
    click(panel.add)
    found["added"] = settled(bench)
    click(panel.remove)
    found["removed"] = settled(bench)
    QTest.keyClick(panel.boxes["azimuth"], Qt.Key.Key_Up)
    found["stepped"] = settled(bench)
    panel.boxes["azimuth"].setFocus()
    QTest.keyClick(bench.windowHandle(), Qt.Key.Key_Z, CONTROL)
    found["undone by key"] = settled(bench)
    enter(bench.text, "1 circle(5)")
    found["mistake"], found["after mistake"] = bench.notes.toPlainText(), settled(bench)
    click(bench.copy)
    found["copied"] = QtWidgets.QApplication.clipboard().text()
    return found


def select(bench, samples):
    def chosen():
        return sorted(feature["zinc"] for feature in samples.selectedFeatures())

    plot, found = bench.agreement, {}
    drag(plot, plot.pixels((1500, plot.limits[0, 1])), plot.pixels(plot.limits[1]))
    found["boxed"] = chosen()
    QTest.keyClick(plot, Qt.Key.Key_Right)
    found["by key"] = chosen()
    bench.tabs.setCurrentWidget(bench.cloud)
    wait()
    drag(bench.cloud, bench.cloud.pixels(bench.cloud.points[0]))
    found["pair"], found["its semivariance"] = chosen(), bench.cloud.points[0, 1]
    shoot(bench, "cloud")
    bench.tabs.setCurrentIndex(2)
    bench.partner.setField("elev")
    settled(bench)
    found["with elevation"] = [one.semivariance[-5:].mean() for one in bench.cross.curves]
    shoot(bench, "cross")
    bench.tabs.setCurrentIndex(0)
    samples.removeSelection()
    return found


def krige(bench, area):
    click(bench.use)
    dialog, outcome = shown(gui.QgsProcessingAlgorithmDialogBase), []
    bench.close()
    wrappers, context = dialog.mainWidget().wrappers, core.QgsProcessingContext()
    context.setProject(PROJECT)
    found = {
        "filled in": [
            wrappers[name].parameterValue() for name in ("FIELD", "TRANSFORM", "VARIOGRAM")
        ]
    }
    dialog.findChild(QtWidgets.QToolButton, "KrigboxWorkbenchButton").click()
    second = shown(QtWidgets.QDialog, "KrigboxWorkbench")
    found["reopened"] = settled(second)
    enter(second.text, "0.05 nugget + 0.59 spherical(900)")
    click(second.use)
    found["handed back"] = wrappers["VARIOGRAM"].parameterValue()
    for name, value in {"MASK": area.id(), "CLIP_TO_SAMPLES": False, "UNITS": "ppm"}.items():
        wrappers[name].setParameterValue(value, context)
    dialog.resize(860, 680)
    shoot(dialog, "dialog")
    for box in dialog.findChildren(gui.QgsCollapsibleGroupBox):
        box.setCollapsed(False)
    wait()
    scroll = dialog.mainWidget().findChild(QtWidgets.QScrollArea)
    scroll.ensureWidgetVisible(wrappers["VARIOGRAM"].wrappedWidget(), 0, 200)
    shoot(dialog, "advanced")
    dialog.algorithmFinished.connect(lambda finished, _: outcome.append(finished))
    dialog.runButton().click()
    wait(lambda: outcome, 120)
    dialog.close()
    found["panel"] = [
        [child.name() for child in node.children()] or node.name()
        for node in PROJECT.layerTreeRoot().children()
    ]
    utils.plugins["processing"].resultsDock.hide()
    utils.iface.messageBar().clearWidgets()
    wait(lambda: not utils.iface.mapCanvas().isDrawing(), 10)
    shoot(WINDOW, "project")
    return found


def lay_out():
    menu_entries()[2].trigger()
    layout = PROJECT.layoutManager().printLayouts()[0]
    settings = core.QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 90
    core.QgsLayoutExporter(layout).exportToImage(str(FOLDER / "layout.png"), settings)
    items = [one for one in layout.items() if isinstance(one, core.QgsLayoutItem)]
    page = layout.pageCollection().page(0).sceneBoundingRect()
    found = {
        "maps": sorted(
            [layer.name() for layer in one.layers()] for one in items if hasattr(one, "layers")
        ),
        "kinds": sorted(type(one).__name__.removeprefix("QgsLayoutItem") for one in items),
        "verdict": layout.itemById("verdict").text(),
        "on the page": all(page.contains(one.sceneBoundingRect()) for one in items),
    }
    for designer in utils.iface.openLayoutDesigners():
        designer.close()
    return found


def timings(count):
    """Seconds to the first model; and the median from a change to its curve, and to its preview."""
    rng, layer = (
        np.random.default_rng(0),
        core.QgsVectorLayer("Point?crs=EPSG:28992&field=z:double", "many", "memory"),
    )
    made = [core.QgsFeature(layer.fields()) for _ in range(count)]
    for feature, (x, y) in zip(made, rng.uniform(0, 1000, (count, 2)).tolist()):
        feature.setGeometry(core.QgsGeometry.fromPointXY(core.QgsPointXY(180_000 + x, 331_000 + y)))
        feature["z"] = float(np.sin(x / 90) * np.cos(y / 70) + 0.3 * rng.standard_normal())
    layer.dataProvider().addFeatures(made)
    bench, began, curves, previews = open_bench(), time.perf_counter(), [], []
    bench.choose(PROJECT.addMapLayer(layer), "z", "none")
    settled(bench)
    first = time.perf_counter() - began
    for _ in range(7):
        began = time.perf_counter()
        QTest.keyClick(bench.model.boxes["nugget"], Qt.Key.Key_Up)
        bench.variogram.repaint()
        curves.append(time.perf_counter() - began)
        settled(bench)
        previews.append(time.perf_counter() - began)
    shoot(bench, f"workbench_{count}")
    return first, np.median(curves), np.median(previews)


def session(found):
    if theme := os.environ.get("KRIGBOX_THEME"):
        core.QgsApplication.setUITheme(theme)
    WINDOW.resize(1200, 720)
    WINDOW.findChild(QtWidgets.QDockWidget, "Browser").hide()
    pyplugin_installer.instance().installFromZipFile(os.environ["KRIGBOX_DESKTOP_ZIP"])
    if counts := os.environ.get("KRIGBOX_TIMED_COUNTS"):
        found["seconds"] = {count: timings(int(count)) for count in counts.split()}
        return
    bench = open_bench()
    settled(bench)
    found["without layers"] = bench.notes.toPlainText()
    bench.close()
    menu_entries()[0].trigger()
    samples, area = layers()[:2]
    bench = open_bench()
    bench.field.setField("zinc")
    QTest.keyClick(bench.transform, Qt.Key.Key_Down)
    found["edits"], found["selections"] = edit(bench), select(bench, samples)
    found["size"] = [
        *(bench.frameGeometry().width(), bench.frameGeometry().height()),
        bench.minimumSizeHint().height(),
    ]
    bench.close()
    PROJECT.write(str(FOLDER / "project.qgz"))
    PROJECT.clear()
    PROJECT.read(str(FOLDER / "project.qgz"))
    samples, area = layers()[:2]
    bench = open_bench()
    found["remembered"] = settled(bench)
    found["kriging"], found["layout"] = krige(bench, area), lay_out()
    bench = open_bench()
    PROJECT.clear()
    found["after clearing"] = settled(bench)
    utils.unloadPlugin("krigbox")
    wait()


start(session)
