"""Degrees become metres anywhere on the globe."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

from krigbox.engine.support.projection import LocalFrame

osr = pytest.importorskip("osgeo.osr")


def chords(degrees):
    """Straight distances between Earth-centred points, by PROJ."""
    ends = [osr.SpatialReference() for _ in range(2)]
    for reference, name in zip(ends, ("longlat", "geocent")):
        reference.ImportFromProj4(f"+proj={name} +datum=WGS84")
    return pdist(osr.CoordinateTransformation(*ends).TransformPoints(degrees.tolist()))


@pytest.mark.parametrize(
    ("centre", "reach"),
    [((5, 51), (1, 1)), ((180, -17), (1, 1)), ((0, 89.5), (180, 0.5)), ((0, 0), (180, 80))],
)
def test_distances_and_the_way_back(centre, reach):
    degrees = centre + np.random.default_rng(0).uniform(-1, 1, (40, 2)) * reach
    degrees[:, 0] = (degrees[:, 0] + 180) % 360 - 180
    frame = LocalFrame(degrees)
    assert frame.planar == (reach[1] < 80)
    assert_allclose(pdist(frame.forward(degrees)), chords(degrees), rtol=2e-4)
    assert_allclose(frame.inverse(frame.forward(degrees)), degrees, atol=1e-7)
