"""Sorting the table changes no result."""

import datasets
import harness
import numpy as np
import tools
from numpy.testing import assert_allclose


@tools.every_tool
def test_no_tool_depends_on_the_order_of_the_rows(key, tmp_path):
    """On a grid, where neighbours tie; with replicates, whose covariates differ."""
    points = np.vstack([datasets.grid(7), datasets.grid(7)[::4]])
    rng = np.random.default_rng(0)
    columns = {
        "z": (8 + datasets.waves(points, scale=40).values).round(1),
        "cover": np.sin(points[:, 0] / 20) + 0.3 * rng.standard_normal(len(points)),
        "rock": rng.choice(["sand", "clay", "peat"], len(points)),
    }
    shift = np.array([180_000, 331_000])
    targets = harness.features(
        10 * points[:20] + shift + 31, **{n: c[:20] for n, c in columns.items()}
    )
    found = []
    for rows in (np.arange(len(points)), rng.permutation(len(points))):
        layer = harness.features(
            10 * points[rows] + shift, **{n: c[rows] for n, c in columns.items()}
        )
        if key in tools.INTERPOLATORS:
            given = {
                "TARGETS": targets,
                "COVARIATE_FIELDS": ["cover", "rock"],
                "VALIDATION": "none",
            }
            results = tools.run(key, INPUT=layer, OUTPUT_POINTS="memory:", **given)
            found.append([results.column("OUTPUT_POINTS", name) for name in ("predicted", "sd")])
        else:
            found.append(np.sort(tools.fingerprint(key, tmp_path, INPUT=layer)[0].astype(float)))
    assert_allclose(*found, rtol=1e-6, atol=1e-9)
