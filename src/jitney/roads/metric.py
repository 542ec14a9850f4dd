"""Travel times as kernels read them: a few arrays, and `trip` to look one up."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jitney._jit import inline, lean_kernel
from jitney.roads.native import call

EARTH_RADIUS_M = 6_371_008.8
UNREACHABLE = 1 << 30
"""The seconds and meters of a trip that cannot be made."""
TABLE_UNREACHABLE = 0xFFFF
NO_WAY = UNREACHABLE << 32 | UNREACHABLE
"""An oracle's answer for a trip that cannot be made."""

TABLE, LINES, ORACLE, WIDE_TABLE = range(4)


class Metric(NamedTuple):
    """Travel between places, which are numbers from 0. Arrays that a kind leaves unused are empty.

    Kernels may read it from two threads at once.
    """

    kind: int
    seconds: NDArray[np.uint16]
    """TABLE: from row to column, or TABLE_UNREACHABLE."""
    meters: NDArray[np.int32]
    """TABLE: the length of that fastest way. WIDE_TABLE, for times that need over 16 bits: the
    rows of the seconds and then those of the meters, each UNREACHABLE where there is no way."""
    points: NDArray[np.float64]
    """Every kind: each place as x, y and z on a sphere of radius 1."""
    pace: float
    """Seconds for each meter of great circle: exact for LINES, a lower bound for the others."""
    circuity: float
    """LINES: meters driven for each meter of great circle."""
    oracle: int
    """ORACLE: the address of a C function ``int64 f(int64 context, int64 a, int64 b)`` that
    answers ``seconds << 32 | meters``."""
    context: int
    seconds_to: NDArray[np.uint16] = np.empty((0, 0), np.uint16)
    """TABLE, where it is kept: `seconds` transposed."""


@inline
def chord(points: NDArray[np.float64], a: int, b: int) -> float:
    """The straight line through the earth, in meters: never more than the great circle."""
    x = points[a, 0] - points[b, 0]
    y = points[a, 1] - points[b, 1]
    z = points[a, 2] - points[b, 2]
    return EARTH_RADIUS_M * math.sqrt(x * x + y * y + z * z)


@inline
def _great_circle(points: NDArray[np.float64], a: int, b: int) -> float:
    line = chord(points, a, b)
    half = line * (0.5 / EARTH_RADIUS_M)
    if half < 0.02:  # Below 250 km the arcsine's series is right to a micrometer, and quicker.
        square = half * half
        return line * (1 + square * (1 / 6 + square * 0.075))
    return 2 * EARTH_RADIUS_M * math.asin(min(half, 1.0))


@inline
def trip(metric: Metric, a: int, b: int, with_meters: bool) -> tuple[int, int]:
    """Seconds and meters of the fastest way. The meters may be 0 unless they are asked for."""
    if metric.kind == TABLE:
        seconds = np.int64(metric.seconds[a, b])
        if seconds == TABLE_UNREACHABLE:
            return UNREACHABLE, UNREACHABLE
        return seconds, np.int64(metric.meters[a, b]) if with_meters else 0  # type: ignore
    if metric.kind == LINES:
        line = _great_circle(metric.points, a, b)
        return int(line * metric.pace + 0.5), int(line * metric.circuity + 0.5)
    if metric.kind == WIDE_TABLE:
        meters = np.int64(metric.meters[metric.meters.shape[1] + a, b]) if with_meters else 0
        return np.int64(metric.meters[a, b]), meters  # type: ignore
    packed = call(metric.oracle, metric.context, a, b)
    return packed >> 32, packed & 0xFFFFFFFF


@inline
def trip_to(metric: Metric, a: int, b: int, with_meters: bool) -> tuple[int, int]:
    """As `trip`, for many trips to one place: their seconds then lie together in memory."""
    if len(metric.seconds_to) and not with_meters:
        seconds = np.int64(metric.seconds_to[b, a])
        if seconds == TABLE_UNREACHABLE:
            return UNREACHABLE, UNREACHABLE
        return seconds, 0  # type: ignore
    return trip(metric, a, b, with_meters)


@lean_kernel
def fill_trips(
    metric: Metric, origins: NDArray[np.int64], ends: NDArray[np.int64], out: NDArray[np.int64]
) -> None:
    """Write each pair's seconds to the first row of `out`, and its meters to the second."""
    for k in range(len(origins)):
        out[0, k], out[1, k] = trip(metric, origins[k], ends[k], True)
