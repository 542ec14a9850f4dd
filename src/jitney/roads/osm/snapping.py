"""Which place on a map's roads stands for a point: the nearest where a car can stop."""

import math

import numpy as np

from jitney._jit import inline, lean_kernel
from jitney._portable import cos
from jitney.roads.base import CUT_OFF, OFF_ROAD, REACH_M, Floats, Ints
from jitney.roads.metric import EARTH_RADIUS_M
from jitney.roads.nearest import split
from jitney.roads.osm.segments import Shapes
from jitney.roads.osm.sites import Sites
from jitney.roads.sphere import meters_between, on_earth, to_points
from jitney.roads.store import Arrays

STOP, THROUGH, FRAGMENT, FERRY = range(4)
"""A segment where cars may stop; one that they only pass; one that is cut off; a crossing."""

_WALK_M = 250.0
"""A point beside a fragment moves to the network, if that is at most this much farther."""
_CORNER_STEPS = 3
"""A place this near a junction is the junction."""
_AT_JUNCTION_M = 0.5
_AT_WAYPOINT_M = 0.15
"""Coordinates with six decimals are still this near."""


def index_lines(shapes: Shapes, roles: Ints) -> Arrays:
    """A tree of boxes around the straight lines of the shapes, laid out as by `split`."""
    owners = np.repeat(np.arange(len(roles)), np.diff(shapes.starts))
    lines = np.flatnonzero(np.diff(owners) == 0)
    lat, lon = shapes.lat[lines], shapes.lon[lines]
    tree = split(np.column_stack((lat, lon * np.round(cos(np.radians(lat.mean())), 6))))
    lines, leaves = lines[tree["order"]], len(tree["boxes"]) // 2
    points = to_points(shapes.lat, shapes.lon) * EARTH_RADIUS_M
    bounds, boxes = np.arange(leaves) * len(lines) // leaves, np.zeros((2 * leaves, 2, 3))
    for side, extreme in enumerate((np.minimum, np.maximum)):
        level = extreme.reduceat(extreme(points[lines], points[lines + 1]), bounds)
        while len(level):
            boxes[len(level) : 2 * len(level), side] = level
            level = extreme(level[:-1:2], level[1::2])
    return {"points": points, "lines": lines, "line_roles": roles[owners[lines]], "boxes": boxes}


class MapSnapper:
    """Gives places' keys, or OFF_ROAD or CUT_OFF."""

    def __init__(self, arrays: Arrays) -> None:
        self._sites, self._keys = Sites(arrays), arrays["keys"]
        self._tree = arrays["points"], arrays["lines"], arrays["line_roles"], arrays["boxes"]
        self._tails, self._exact = arrays["tails"], arrays["exact"]

    def snap(self, lat: Floats, lon: Floats) -> Ints:
        """The key for each point. Even where roads cross, its coordinates lead back to it."""
        usable = on_earth(lat, lon)
        keys = np.full(len(lat), OFF_ROAD, np.int64)
        keys[usable] = self._snap(lat[usable], lon[usable])
        moved = np.flatnonzero(keys >= 0)
        for _ in range(4):
            again = self._snap(*self._sites.coordinates(keys[moved]))
            changed = (again >= 0) & (again != keys[moved])
            if not len(moved := moved[changed]):
                break
            keys[moved] = again[changed]
        return keys

    def leads_back(self, keys: Ints) -> np.ndarray:
        """Which places their own coordinates lead to."""
        return self._snap(*self._sites.coordinates(keys)) == keys

    def _snap(self, lat: Floats, lon: Floats) -> Ints:
        asked = to_points(lat, lon)
        gaps, shares = np.empty((2, len(lat), FERRY))
        lines = np.zeros((len(lat), FERRY), np.int64)
        _search(*self._tree, asked * EARTH_RADIUS_M, gaps, lines, shares, np.empty(128, np.int64))
        role = np.where(gaps[:, STOP] <= REACH_M, STOP, THROUGH)
        chosen = np.arange(len(lat)), role
        gap, line, share = gaps[chosen], lines[chosen], shares[chosen]
        keys = np.where(gap <= REACH_M, self._key(asked, line, share), OFF_ROAD)
        keys[gaps[:, FRAGMENT] < np.minimum(gap - _WALK_M, REACH_M)] = CUT_OFF

        # A moving car may be on a motorway or a bridge, but only ever at a waypoint.
        if len(cars := np.flatnonzero(gaps[:, THROUGH] < np.minimum(gap, _AT_WAYPOINT_M))):
            there = self._key(asked[cars], lines[cars, THROUGH], shares[cars, THROUGH])
            known = np.searchsorted(self._keys, there, "right") > np.searchsorted(self._keys, there)
            known &= self._sites.on_segment(there) & self._is_at(asked[cars], there, _AT_WAYPOINT_M)
            keys[cars[known]] = there[known]
        return keys

    def _key(self, asked: Floats, lines: Ints, shares: Floats) -> Ints:
        shapes = self._sites.shapes
        segment = shapes.starts.searchsorted(lines, "right") - 1
        position = shapes.positions[lines] * (1 - shares) + shapes.positions[lines + 1] * shares
        begin, end = shapes.position(segment, 0.0), shapes.position(segment, 1.0)
        steps = self._sites.steps[segment]
        step = np.rint((position - begin) / np.maximum(end - begin, 1e-9) * steps).astype(np.int64)
        junction = self._tails[2 * segment + (2 * step > steps)]
        corner = (len(self._sites.steps) + junction) << 32
        there = np.minimum(step, steps - step) <= _CORNER_STEPS
        if len(exact := np.flatnonzero(there & self._exact[junction])):
            there[exact] = self._is_at(asked[exact], corner[exact], _AT_JUNCTION_M)
        return np.where(there, corner, segment << 32 | np.clip(step, 1, steps - 1))

    def _is_at(self, asked: Floats, keys: Ints, meters: float) -> np.ndarray:
        return meters_between(asked, to_points(*self._sites.coordinates(keys))) <= meters


@lean_kernel
def _search(
    points: Floats,
    lines: Ints,
    roles: Ints,
    boxes: Floats,
    asked: Floats,
    gaps: Floats,
    found: Ints,
    shares: Floats,
    stack: Ints,
) -> None:
    """For each role, write the meters to the nearest line, the line, and how far along it. Lines
    beyond the nearest STOP may be missed. Of those as near to a millimeter, the first counts."""
    leaves = len(boxes) // 2
    for k in range(len(asked)):
        for role in range(FERRY):
            gaps[k, role], shares[k, role] = np.inf, 0.0
        stack[0], depth = 1, 1
        while depth:
            depth -= 1
            box = stack[depth]
            if _to_box(boxes, box, asked, k) > (min(gaps[k, STOP], REACH_M) + 0.001) ** 2:
                continue
            if box < leaves:
                second = _to_box(boxes, 2 * box + 1, asked, k) < _to_box(boxes, 2 * box, asked, k)
                nearer = 2 * box + second
                stack[depth], stack[depth + 1] = nearer ^ 1, nearer
                depth += 2
                continue
            leaf = box - leaves
            for n in range(leaf * len(lines) // leaves, (leaf + 1) * len(lines) // leaves):
                line, role = lines[n], roles[n]
                if role != FERRY:
                    gap, share = _to_line(points, line, asked, k)
                    if gap < gaps[k, role] or (gap == gaps[k, role] and line < found[k, role]):
                        gaps[k, role], found[k, role], shares[k, role] = gap, line, share


@inline
def _to_box(boxes: Floats, box: int, asked: Floats, k: int) -> float:
    square = 0.0
    for axis in range(3):
        at = asked[k, axis]
        square += max(boxes[box, 0, axis] - at, at - boxes[box, 1, axis], 0.0) ** 2
    return square


@inline
def _to_line(points: Floats, line: int, asked: Floats, k: int) -> tuple[float, float]:
    length = along = square = 0.0
    for axis in range(3):
        step = points[line + 1, axis] - points[line, axis]
        length += step * step
        along += step * (asked[k, axis] - points[line, axis])
    share = min(max(along / max(length, 1e-12), 0.0), 1.0)
    for axis in range(3):
        step = points[line + 1, axis] - points[line, axis]
        square += (asked[k, axis] - points[line, axis] - share * step) ** 2
    return math.floor(math.sqrt(square) * 1000 + 0.5) / 1000, share
