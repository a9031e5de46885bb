"""Longitude and latitude as Cartesian metres, so that no method has to know about degrees."""

from __future__ import annotations

import numpy as np

from .arrays import Array

#: Up to this distance from the samples' centre, in metres, the plane distorts by under 3%.
PLANE_LIMIT = 2_500_000.0

WGS84 = (6_378_137.0, 6_356_752.314245)


class LocalFrame:
    """An azimuthal equidistant plane around the samples, or 3D chords if they spread too far.

    It works through Earth-centred coordinates, so the antimeridian and the poles are ordinary.
    """

    def __init__(self, degrees: Array, axes: tuple[float, float] = WGS84) -> None:
        self._major, self._squash = axes[0], (axes[1] / axes[0]) ** 2
        direction = _normals(degrees).mean(axis=0)
        centre = _degrees(direction[None] if np.linalg.norm(direction) > 1e-9 else np.eye(1, 3))
        longitude = np.radians(centre[0, 0])
        up = _normals(centre)[0]
        east = np.array([-np.sin(longitude), np.cos(longitude), 0.0])
        self._axes = np.array([east, np.cross(up, east), up]).T
        self._origin = self.geocentric(centre)[0]
        self._radius = float(np.sqrt(axes[0] * axes[1]))
        chords = np.linalg.norm(self.geocentric(degrees) - self._origin, axis=1)
        self.planar = bool(chords.max() <= PLANE_LIMIT)

    def geocentric(self, degrees: Array) -> Array:
        """Metres from the centre of the Earth."""
        normals = _normals(degrees)
        radius = self._major / np.sqrt(1 - (1 - self._squash) * normals[:, 2] ** 2)
        return normals * radius[:, None] * [1.0, 1.0, self._squash]

    def forward(self, degrees: Array) -> Array:
        """Metres east and north of the centre; with a third axis, up, unless `planar`."""
        local = (self.geocentric(degrees) - self._origin) @ self._axes
        if not self.planar:
            return local
        chord = np.linalg.norm(local, axis=1)
        arc = 2 * self._radius * np.arcsin(np.minimum(chord / (2 * self._radius), 1.0))
        level = np.hypot(local[:, 0], local[:, 1])
        return local[:, :2] * (arc / np.where(level > 0, level, 1.0))[:, None]

    def inverse(self, points: Array) -> Array:
        """Longitude, from -180 to 180, and latitude."""
        if not self.planar:
            return _degrees((points @ self._axes.T + self._origin) / [1.0, 1.0, self._squash])
        guess = np.array(points, dtype=float)
        for _ in range(6):  # invert on a sphere, then correct for the ellipsoid
            angle = np.hypot(guess[:, 0], guess[:, 1]) / self._radius
            level = guess / self._radius * np.sinc(angle / np.pi)[:, None]
            degrees = _degrees(np.column_stack([level, np.cos(angle)]) @ self._axes.T)
            guess += points - self.forward(degrees)
        return degrees


def _normals(degrees: Array) -> Array:
    longitude, latitude = np.radians(degrees.T)
    level = np.cos(latitude)
    return np.column_stack([level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)])


def _degrees(normals: Array) -> Array:
    x, y, z = normals.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def unwrapped(longitudes: Array) -> Array:
    """Longitudes as one unbroken span, which runs past 180 if the data cross the antimeridian."""
    if np.ptp(longitudes) <= 180:
        return longitudes
    ordered = np.unique(longitudes % 360)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    if gaps.max() < max(360 - np.ptp(longitudes) + 1e-9, 60):  # no better than it is, or global
        return longitudes
    west = (ordered[(np.argmax(gaps) + 1) % len(ordered)] + 180) % 360 - 180
    return longitudes - 360 * np.floor((longitudes - west + 1e-9) / 360)
