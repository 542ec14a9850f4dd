"""Distances within a town, where the earth is flat."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import accumulate

import numpy as np

from jitney.roads.metric import EARTH_RADIUS_M
from jitney.roads.sphere import to_points

Point = tuple[float, float]

_DEGREE_M = math.radians(EARTH_RADIUS_M)


def in_space(points: Sequence[Point]) -> np.ndarray:
    """A row of x, y and z in meters for each point."""
    return to_points(*np.array(points, np.float64).reshape(-1, 2).T) * EARTH_RADIUS_M


def meters(a: Point, b: Point) -> float:
    # Rounded, since a cosine's last bit differs by machine, and would move a house.
    shrink = round(math.cos(math.radians(a[0])), 6)
    north, east = a[0] - b[0], (a[1] - b[1]) * shrink
    return _DEGREE_M * math.sqrt(north * north + east * east)


def length_of(line: Sequence[Point]) -> float:
    return sum(map(meters, line, line[1:]))


def along(line: Sequence[Point], shares: Iterable[float]) -> list[Point]:
    """The points at these shares of a line's length."""
    ends, points = list(accumulate(map(meters, line, line[1:]), initial=0.0)), []
    if not ends[-1]:
        return [line[0] for _ in shares]
    for share in shares:
        n = max(bisect_left(ends, share * ends[-1]), 1)
        part = (share * ends[-1] - ends[n - 1]) / (ends[n] - ends[n - 1] or 1)
        (lat, lon), (next_lat, next_lon) = line[n - 1], line[n]
        points.append((lat + part * (next_lat - lat), lon + part * (next_lon - lon)))
    return points


def span_of(points: Sequence[Point]) -> float:
    """The diagonal of the box around the points, in meters."""
    lat, lon = zip(*points, strict=True)
    return meters((min(lat), min(lon)), (max(lat), max(lon)))


def middle_of(points: Sequence[Point]) -> int:
    """Which of the points is nearest to their median."""
    lat, lon = (sorted(axis) for axis in zip(*points, strict=True))
    half = len(points) // 2
    median = (lat[half] + lat[~half]) / 2, (lon[half] + lon[~half]) / 2
    return min(range(len(points)), key=lambda n: meters(median, points[n]))
