"""The parameters and outputs of declustering."""

from __future__ import annotations

from dataclasses import replace

from ...engine.core.declustering import DEFAULT_ORIGINS
from ...engine.support.language import tr
from ..host import compat
from . import maps
from .choices import Choice
from .kinds import Field, Integer, Number, OptionalNumber
from .outputs import Value, VectorOutput

METHOD = Choice(
    "METHOD",
    tr("Method"),
    tr(
        "Polygonal weights depend on the boundary, so give a mask for them. Cell weights need none."
    ),
    {"cell": tr("Cells"), "polygonal": tr("Polygons of influence")},
)
CELL_SIZE = OptionalNumber(
    "CELL_SIZE",
    tr("Cell size"),
    tr(
        "Along x, in the layer's units, or metres if those are degrees. Blank: the spacing of the "
        "sparse samples. A regular or random survey then keeps equal weights."
    ),
    minimum=0,
)
MINIMUM_SIZE = OptionalNumber(
    "MINIMUM_SIZE",
    tr("Smallest cell size"),
    tr("Where the curve starts, and the least size to choose. Blank: half the samples' spacing."),
    minimum=0,
)
MAXIMUM_SIZE = OptionalNumber(
    "MAXIMUM_SIZE",
    tr("Largest cell size"),
    tr("Where the curve ends, and the most to choose. Blank: half the samples' extent."),
    minimum=0,
)
DOMAIN_FIELD = Field(
    "DOMAIN_FIELD",
    tr("Domain field"),
    tr(
        "A class, such as rock type. Each is declustered alone and gets its own statistics. "
        "Together they count by the ground that each covers."
    ),
)
MASK = replace(
    maps.MASK,
    label=tr("Boundary"),
    help=tr(
        "For polygonal weights. Blank: the samples' convex hull, widened by half their spacing."
    ),
)
ELEVATION_FIELD = Field(
    "ELEVATION_FIELD",
    tr("Elevation field"),
    tr(
        "Elevation or depth, in the units of distance, to decluster in 3D. Blank: the points' Z, "
        "if samples lie above one another."
    ),
)
ORIGINS = Integer(
    "ORIGINS",
    tr("Grid origins"),
    tr(
        "Cell weights are averaged over this many shifted grids. 1: one grid at the samples' "
        "lower-left corner."
    ),
    DEFAULT_ORIGINS,
    1,
    1000,
)
Y_RATIO = Number(
    "Y_RATIO",
    tr("Cell height over width"),
    tr("The cell's size along y, over that along x."),
    1.0,
    0,
)
Z_RATIO = Number(
    "Z_RATIO",
    tr("Cell depth over width"),
    tr(
        "In 3D: the vertical distance that counts as one horizontal unit. Left at 1, "
        "without a cell size, it follows the spacing down the holes."
    ),
    1.0,
    0,
)
OUTPUT = VectorOutput(
    "OUTPUT", tr("Weighted samples"), tr("The samples, with a weight whose mean is 1."), True
)
OUTPUT_TABLE = VectorOutput(
    "OUTPUT_TABLE",
    tr("Statistics"),
    tr("Raw and declustered, overall and in each domain."),
    True,
    compat.TABLE,
)
OUTPUT_CURVE = VectorOutput(
    "OUTPUT_CURVE",
    tr("Mean by cell size"),
    tr("The cell scan: cell_size, mean and domain."),
    kind=compat.TABLE,
)
OUTPUT_CELLS = VectorOutput(
    "OUTPUT_CELLS",
    tr("Polygons of influence"),
    tr("For polygonal weights in 2D: sample, value, area and weight."),
    kind=compat.POLYGONS,
)
MEAN = Value("DECLUSTERED_MEAN", tr("Declustered mean"))
VARIANCE = Value("DECLUSTERED_VARIANCE", tr("Declustered variance"))
SIZE_USED = Value("CELL_SIZE_USED", tr("Cell size used"))
