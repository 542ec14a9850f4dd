"""Coordinates as points on a sphere, and the distances between them."""

import numpy as np

from jitney._portable import arcsin, arctan2, cos, sin
from jitney.roads.base import Floats
from jitney.roads.metric import EARTH_RADIUS_M


def to_points(lat: Floats, lon: Floats) -> Floats:
    """A row of x, y and z for each coordinate, on a sphere of radius 1."""
    north, east = np.radians(lat), np.radians(lon)
    ring = cos(north)
    return np.column_stack((ring * cos(east), ring * sin(east), sin(north)))


def to_coordinates(points: Floats) -> tuple[Floats, Floats]:
    """The lat and lon of each point."""
    x, y, z = points.T
    return np.degrees(arctan2(z, np.hypot(x, y))), np.degrees(arctan2(y, x))


def meters_between(a: Floats, b: Floats) -> Floats:
    """The great circle between each pair of points."""
    x, y, z = (a[..., axis] - b[..., axis] for axis in range(3))
    half = np.sqrt(x * x + y * y + z * z) / 2
    return 2 * EARTH_RADIUS_M * arcsin(np.minimum(half, 1))


def on_earth(lat: Floats, lon: Floats) -> np.ndarray:
    """Which coordinates are numbers within range."""
    return (np.abs(lat) <= 90) & (np.abs(lon) <= 180)
