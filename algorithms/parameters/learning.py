"""Parameters that the machine-learning hybrids share."""

from __future__ import annotations

from ...engine.support.language import tr
from . import kriging
from .choices import Choice
from .kinds import Flag, Integer, OptionalInteger

REGRESSOR = Choice(
    "REGRESSOR",
    tr("Regressor"),
    tr("Each is tuned inside the training data. All but the linear one need scikit-learn."),
    {
        "linear": tr("Linear"),
        "tree": tr("Decision tree"),
        "forest": tr("Random forest"),
        "svm": tr("Support vector machine"),
    },
)
KRIGE_RESIDUALS = Flag(
    "KRIGE_RESIDUALS", tr("Krige the residuals"), tr("Off: the map is the regression alone."), True
)
RESIDUAL_SETTINGS = (
    kriging.MODEL,
    kriging.ANISOTROPY,
    *(one for one in kriging.KRIGING_SETTINGS if one is not kriging.BLOCK),
)

SOM_ROWS = Integer("SOM_ROWS", tr("Map rows"), tr("Neurons down the hexagonal map."), 5, 2, 50)
SOM_COLUMNS = Integer(
    "SOM_COLUMNS", tr("Map columns"), tr("Neurons across the hexagonal map."), 6, 2, 50
)
EPOCHS = Integer("EPOCHS", tr("Epochs"), tr("Rounds of batch training."), 200, 1, 100_000)

SMOOTHED_NEIGHBOURS = OptionalInteger(
    "NEIGHBOURS",
    tr("Number of neighbours"),
    tr("Blank: all of up to 2,000 samples, falling to the 64 nearest of 3,000 or more. 0: all."),
    minimum=0,
)
