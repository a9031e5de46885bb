"""What the scripts that run inside the QGIS desktop share."""

import faulthandler
import json
import os
import time
import traceback
from pathlib import Path

from qgis import core, utils
from qgis.PyQt import QtCore, QtWidgets

FOLDER = Path(os.environ["KRIGBOX_DESKTOP_FOLDER"])
PROJECT = core.QgsProject.instance()
WINDOW = utils.iface.mainWindow()
FROZEN_SECONDS = 45


def wait(done=None, seconds=0.3):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline and not (done and done()):
        # This needs no interpreter lock, so it ends a frozen QGIS, and says where it froze.
        faulthandler.dump_traceback_later(FROZEN_SECONDS, file=2, exit=True)
        QtWidgets.QApplication.processEvents()
        time.sleep(0.01)


def shoot(widget, name):
    wait()
    widget.grab().save(str(FOLDER / f"{name}.png"))


def layers():
    return [node.layer() for node in PROJECT.layerTreeRoot().findLayers()]


def menu_entries():
    menus = [one.menu() for one in utils.iface.pluginMenu().actions() if "Krigbox" in one.text()]
    return [action for menu in menus for action in menu.actions()]


class Browser(QtCore.QObject):
    """Takes the place of the user's web browser."""

    opened = ""

    @QtCore.pyqtSlot(QtCore.QUrl)
    def open(self, url):
        self.opened = url.toLocalFile()


def _run(session):
    faulthandler.enable(2)  # so that a crash says where
    found = {"errors": []}
    utils.showException = lambda *a, **_: found["errors"].append(traceback.format_exception(*a[:3]))
    try:
        session(found)
    except Exception:
        found["errors"].append(traceback.format_exc())
    (FOLDER / "found.json").write_text(json.dumps(found, indent=1))
    os._exit(0)


def start(session):
    QtCore.QTimer.singleShot(500, lambda: _run(session))
