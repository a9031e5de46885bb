"""Signs that the samples are not what the user thinks they are."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform

from ...engine import KrigboxError, Samples
from ...engine.fitting.advice import FEW_SAMPLES, constant_warning, few_samples_warning
from ...engine.support.arrays import Array
from ...engine.support.language import tr
from ..host.log import Log
from .features import Points
from .space import Space, degrees_per_unit, transform_points

_NO_DATA_CODES = (
    *(-9, -99, -999, -9999, -99999, -999999, -999.25, -999.9, -99.9),
    *(-32768, -32767, 9999, 99999, 999999),
)


def check_degrees(points: Points) -> None:
    """Refuse coordinates that cannot be the degrees that their CRS says they are."""
    crs = points.source.crs
    if crs.isGeographic():
        wrong = (np.abs(points.xy) * degrees_per_unit(crs) > [720, 90]).any(axis=1)
        if wrong.any():
            raise KrigboxError(
                tr(
                    "The layer's CRS is in degrees, but {count} point(s) have a latitude beyond "
                    "90 degrees or an impossible longitude ({examples}). The CRS is wrong, or x "
                    "and y are swapped: set the right CRS in the layer's properties.",
                    count=wrong.sum(),
                    examples=points.examples(wrong, points.xy),
                )
            )


def check_coordinates(points: Points, operations: Any, log: Log) -> None:
    """Refuse impossible degrees; warn of a CRS that is absent or does not fit."""
    crs = points.source.crs
    if not crs.isValid():
        log.warn(
            tr(
                "The layer has no CRS, so its coordinates are taken as flat, and other layers as "
                "having the same. If they are degrees, set the layer's CRS."
            )
        )
    elif crs.isGeographic():
        check_degrees(points)
    elif _outside_area_of_use(crs, points.xy, operations):
        log.warn(
            tr(
                "The samples lie outside the area of use of their CRS, {crs}, so distances may "
                "be distorted or the CRS wrong. Check the layer's CRS.",
                crs=crs.authid() or crs.description(),
            )
        )


def _outside_area_of_use(crs: QgsCoordinateReferenceSystem, xy: Array, operations: Any) -> bool:
    area = crs.bounds()
    wgs84 = QgsCoordinateReferenceSystem("EPSG:4326")
    if not area.height() > 0 or not QgsCoordinateTransform(crs, wgs84, operations).isValid():
        return False
    probes = xy[:: max(1, len(xy) // 100)]
    longitude, latitude = transform_points(probes, crs, wgs84, operations).T
    margin = 0.5
    span = (area.xMaximum() - area.xMinimum()) % 360 or 360
    inside = (longitude - area.xMinimum() + margin) % 360 <= span + 2 * margin
    inside &= (latitude >= area.yMinimum() - margin) & (latitude <= area.yMaximum() + margin)
    return bool(inside.mean() < 0.75)


def warn_of_oddities(samples: Samples, points: Points, space: Space, log: Log) -> None:
    """Warn of values and layouts that give a sound map, but perhaps not the one intended."""
    if not space.planar:
        log.inform(
            tr(
                "The samples spread too far for one flat map, so distances are straight chords "
                "through the globe, in metres, and the model is isotropic."
            )
        )
    elif space.crs.isGeographic():
        log.inform(tr("The layer is in degrees; distances are measured in metres on the ground."))
    if len(samples) < FEW_SAMPLES:
        log.warn(few_samples_warning(len(samples)))
    if not np.ptp(samples.values):
        log.warn(constant_warning())
    codes = _likely_codes(samples.values)
    if codes.any():
        log.warn(
            tr(
                "{count} value(s) look like a code for no data ({examples}), but are used as "
                "measurements. If they are a code, give it as MISSING_VALUE.",
                count=codes.sum(),
                examples=points.examples(codes, samples.values),
            )
        )
    _warn_of_layout(samples.coordinates, points, log)


def _likely_codes(values: Array) -> Array:
    """A usual code that also stands apart from all the other values."""
    suspect = np.isin(values, _NO_DATA_CODES) | (np.abs(values) >= 1e20)
    others = values[~suspect]
    if not len(others) or not suspect.any():
        return np.zeros(len(values), dtype=bool)
    low, high, room = others.min(), others.max(), np.ptp(others) / 2
    return suspect & ((values < low - room) | (values > high + room) | ((values < 0) & (low >= 0)))


def _warn_of_layout(coordinates: Array, points: Points, log: Log) -> None:
    distances = np.linalg.norm(coordinates - np.median(coordinates, axis=0), axis=1)
    far = distances > 6 * np.quantile(distances, 0.9 if len(distances) >= 20 else 0.7)
    if far.any():
        log.warn(
            tr(
                "{count} sample(s) lie far from all the rest ({examples}). Check their "
                "coordinates; a mask or extent keeps the map on the main survey.",
                count=far.sum(),
                examples=points.examples(far, points.xy),
            )
        )
    spreads = np.linalg.eigvalsh(np.cov(coordinates[~far].T))
    if spreads[-2] < 4e-4 * spreads[-1]:
        log.warn(
            tr(
                "The samples lie along one line, a transect. They tell nothing of change across "
                "it, so trust the map only near the line."
            )
        )
