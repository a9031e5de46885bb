"""Signs that the samples are not where the user thinks they are."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform

from ...engine import KrigboxError, Samples
from ...engine.fitting.advice import FEW_SAMPLES, constant_warning, few_samples_warning
from ...engine.support.arrays import Array
from ...engine.support.ground import separate_fields
from ...engine.support.language import tr
from ..host.log import Log
from .crs import degrees_per_unit, transform_points
from .features import Points
from .notation import interpret
from .space import Space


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
    if not crs.isGeographic() and (cut := _cut_short(points)).any():
        log.warn(
            tr(
                "{count} point(s) have coordinates that a thousands separator seems to have cut "
                "short ({examples}). Remove the separators from the coordinate columns, and add "
                "the table again.",
                count=cut.sum(),
                examples=points.examples(cut, points.xy),
            )
        )
    elif not crs.isValid():
        log.warn(
            tr(
                "The layer has no CRS, so its coordinates are taken as flat, and other layers as "
                "having the same. If they are degrees, set the layer's CRS."
            )
        )
    elif crs.isGeographic():
        check_degrees(points)
    elif _might_be_degrees(points.xy):
        log.warn(
            tr(
                "The coordinates look like degrees, but the layer's CRS, {crs}, is projected. If "
                "they are degrees, set its CRS to a geographic one such as EPSG:4326, with 'Assign "
                "projection'. Do not reproject it.",
                crs=crs.authid() or crs.description(),
            )
        )
    elif _outside_area_of_use(crs, points.xy, operations):
        log.warn(
            tr(
                "The samples lie outside the area of use of their CRS, {crs}, so distances may "
                "be distorted or the CRS wrong. Check the layer's CRS.",
                crs=crs.authid() or crs.description(),
            )
        )


def _might_be_degrees(xy: Array) -> bool:
    return bool(
        (np.abs(xy) <= [360, 90]).all()
        and (np.ptp(xy, axis=0) <= [360, 180]).all()
        and (xy % 1).any()
    )


def _cut_short(points: Points) -> Array:
    """A reader stops at a separator or takes it for a decimal mark: 500,889 is 500 or 500.889."""
    xy = points.xy
    usual = np.quantile(np.abs(xy), 0.9, axis=0)
    if usual.max() < 1000:
        return np.full(len(xy), _written_in_thousands(points))
    short = np.zeros(xy.shape, dtype=bool)
    for factor in (1e3, 1e6):
        short |= np.abs(np.abs(xy) * factor - usual) <= factor + 0.02 * usual
    whole = np.where(short, usual, np.abs(xy))
    compact = np.ptp(whole, axis=0) < 0.3 * usual  # or the survey simply reaches its origin
    return (short & compact & (np.abs(xy) < 1000) & (np.abs(xy) >= 1) & (usual > 1e4)).any(axis=1)


def _written_in_thousands(points: Points) -> bool:
    """Whether the first sample's own attributes hold its coordinates in full."""
    feature = next(one for one in points.source.features() if one.id() == points.ids[0])
    texts = [item.strip() for item in feature.attributes() if isinstance(item, str)]
    leads = [re.match(r"(-?\d{1,3})[ ,.'\u00a0\u202f]\d{3}(?:\D\d|$)", text) for text in texts]
    found = [
        int(lead[1])
        for lead, text in zip(leads, texts)
        if lead and min(map(abs, interpret(text).readings.values()), default=0) >= 1000
    ]
    return any(int(value) in found for value in points.xy[0])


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
    _warn_of_layout(samples.coordinates, points, log)
    _warn_of_distortion(samples.coordinates, space, log)


def _warn_of_layout(coordinates: Array, points: Points, log: Log) -> None:
    distances = np.linalg.norm(coordinates - np.median(coordinates, axis=0), axis=1)
    far = distances > 6 * np.quantile(distances, 0.9 if len(distances) >= 20 else 0.7)
    if far.any() and not _cut_short(points).any():
        log.warn(
            tr(
                "{count} sample(s) lie far from all the rest ({examples}). Check their "
                "coordinates; a mask or extent keeps the map on the main survey.",
                count=far.sum(),
                examples=points.examples(far, points.xy),
            )
        )
    near = coordinates[~far]
    if _on_a_line(near) and all(_on_a_line(near[rows]) for rows in separate_fields(near)):
        log.warn(
            tr(
                "The samples lie along one line, a transect. They tell nothing of change across "
                "it, so trust the map only near the line."
            )
        )


def _on_a_line(coordinates: Array) -> bool:
    if len(coordinates) < 3:
        return True
    spreads = np.linalg.eigvalsh(np.cov(coordinates.T))
    return bool(spreads[-2] < 4e-4 * spreads[-1])


def _warn_of_distortion(coordinates: Array, space: Space, log: Log) -> None:
    scales = space.distortion.linear(np.median(coordinates, axis=0, keepdims=True))[0]
    worst = scales[np.argmax(np.abs(np.log(scales)))]
    if abs(np.log(worst)) > 0.1:
        log.warn(
            tr(
                "Here, distances in the layer's CRS are {scale:.2f} times those on the ground, and "
                "so are cell sizes, ranges and radii. Areas are given on the ground. For true "
                "distances, reproject the layer to a local CRS, such as its UTM zone.",
                scale=1 / worst,
            )
        )
