"""From a map's ways to segments: the stretches of road from one junction to the next."""

from typing import NamedTuple

import numpy as np

from jitney._portable import arctan2, cos
from jitney.roads.base import Floats, Ints
from jitney.roads.graph import ranges, starts_of
from jitney.roads.osm.rules import Driving, Obstacle
from jitney.roads.sphere import meters_between, to_coordinates, to_points

_LONGEST_LINE_M = 300.0
_BEARING_M = 15.0
"""A road's direction at a junction is taken over this much of it."""
_SHORT_DELAY_S = 5.0
"""A delay up to this, between junctions, is spread over its segment."""
_NO_ID = np.iinfo(np.int64).min


class Way(NamedTuple):
    """A run of at least two points. Ways meet where they have points of the same id."""

    points: list[tuple[int, float, float]]
    """The id, lat and lon of each."""
    driving: Driving
    id: int = 0
    winding: float = 1.0
    """The way's true length over that of the line through its points."""


class Shapes(NamedTuple):
    """The lines of all segments, end to end. Segment s begins at point ``starts[s]``."""

    starts: Ints
    lat: Floats
    lon: Floats
    positions: Floats
    """Of each point: meters along all the lines, with a gap of one between two segments."""

    def position(self, segments: Ints, share: np.ndarray | float) -> Floats:
        """The position at some share of each segment's length."""
        begin, end = (self.positions[self.starts[segments + k] - k] for k in (0, 1))
        return begin * (1 - share) + end * share

    def coordinates(self, positions: Floats) -> tuple[Floats, Floats]:
        """The lat and lon at each position."""
        point = np.searchsorted(self.positions, positions, "right") - 1
        following = np.minimum(point + 1, len(self.lat) - 1)
        step = np.maximum(self.positions[following] - self.positions[point], 1e-9)
        share = (positions - self.positions[point]) / step
        east = (self.lon[following] - self.lon[point] + 180) % 360 - 180
        lon = self.lon[point] + share * east
        lat = self.lat[point] + share * (self.lat[following] - self.lat[point])
        return lat, lon - 360 * np.sign(lon) * (np.abs(lon) > 180)


class Segments(NamedTuple):
    """Link 2s drives segment s from its start to its end, and link 2s + 1 the other way."""

    shapes: Shapes
    way_ids: Ints
    meters: Floats
    stoppable: np.ndarray
    ferry: np.ndarray
    open: np.ndarray
    """This and the next four are for each link."""
    seconds: Floats
    access: Ints
    tails: Ints
    """The junction where it begins. It ends where the opposite link begins."""
    bearings: Floats
    """In which it begins, in degrees clockwise from north."""
    junction_ids: Ints
    junction_seconds: Floats
    junction_access: Ints

    def angles(self, arriving: Ints, leaving: Ints) -> Floats:
        """The degrees of each turn from one link to another, from -180 (left) to 180."""
        return (self.bearings[leaving] - self.bearings[arriving ^ 1]) % 360 - 180


class _Points(NamedTuple):
    """The points of all ways, end to end."""

    way: Ints
    ids: Ints
    lat: Floats
    lon: Floats
    junction: np.ndarray


def cut_segments(ways: list[Way], obstacles: dict[int, Obstacle]) -> Segments:
    """The ways, cut at their junctions and gates. `obstacles` are at points, by their id."""
    gates = [ref for ref, o in obstacles.items() if o.access or max(o[:2]) > _SHORT_DELAY_S]
    points = _fill_gaps(_gather(ways, gates))
    marks = np.flatnonzero(points.junction)
    pieces = np.flatnonzero(np.diff(points.way[marks]) == 0)
    first, last = marks[pieces], marks[pieces + 1]
    way, counts = points.way[first], last - first + 1

    starts, members = starts_of(counts), ranges(first, counts)
    steps = _steps(points)[members]
    steps[starts[:-1]] = 1
    shapes = Shapes(starts, points.lat[members], points.lon[members], np.cumsum(steps))
    drawn = shapes.positions[starts[1:] - 1] - shapes.positions[starts[:-1]]
    meters = drawn * np.array([each.winding for each in ways])[way]

    at_points = np.zeros((len(points.ids), 3))
    met = np.flatnonzero(np.isin(points.ids, list(obstacles)))
    at_points[met] = np.reshape([obstacles[ref] for ref in points.ids[met].tolist()], (-1, 3))
    passed = np.cumsum(at_points[:, :2], axis=0)
    driving = np.array([each.driving for each in ways], float)[way]
    speeds = driving[:, :2]
    seconds = meters[:, None] * 3.6 / np.where(speeds > 0, speeds, np.inf)
    ends = np.column_stack((first, last)).ravel()
    junction_ids, one_end, tails = np.unique(points.ids[ends], True, True)
    return Segments(
        shapes=shapes,
        way_ids=np.array([each.id for each in ways])[way],
        meters=meters,
        stoppable=driving[:, 2] > 0,
        ferry=driving[:, 5] > 0,
        open=speeds.ravel() > 0,
        seconds=(seconds + passed[last - 1] - passed[first]).ravel(),
        access=driving[:, 3:5].astype(np.int64).ravel(),
        tails=tails,
        bearings=_bearings(shapes, drawn),
        junction_ids=junction_ids,
        junction_seconds=at_points[ends[one_end], :2].max(axis=1),
        junction_access=at_points[ends[one_end], 2].astype(np.int64),
    )


def _gather(ways: list[Way], gates: list[int]) -> _Points:
    counts = np.array([len(way.points) for way in ways])
    flat = np.array([point for way in ways for point in way.points], "i8,f8,f8")
    _, same, uses = np.unique(flat["f0"], return_inverse=True, return_counts=True)
    junction = (uses[same] > 1) | np.isin(flat["f0"], gates)
    starts = starts_of(counts)
    junction[starts[:-1]] = junction[starts[1:] - 1] = True
    way = np.repeat(np.arange(len(ways)), counts)
    return _Points(way, flat["f0"], flat["f1"], flat["f2"], junction)


def _steps(points: _Points) -> Floats:
    """The meters to each point from the one before it on its way."""
    sphere = to_points(points.lat, points.lon)
    steps = meters_between(sphere, np.roll(sphere, 1, axis=0))
    return np.where(np.diff(points.way, prepend=-1) == 0, steps, 0)


def _fill_gaps(points: _Points) -> _Points:
    """Add points to long straight lines, which would otherwise cut through the earth."""
    parts = np.clip(np.ceil(_steps(points) / _LONGEST_LINE_M), 1, 10_000).astype(np.int64)
    source = np.repeat(np.arange(len(parts)), parts)
    share = ranges(np.ones_like(parts), parts) / parts[source]
    added = np.flatnonzero(share < 1)
    sphere, after, part = to_points(points.lat, points.lon), source[added], share[added, None]
    filled = _Points._make(column[source] for column in points)
    between = to_coordinates(sphere[after - 1] * (1 - part) + sphere[after] * part)
    filled.lat[added], filled.lon[added] = between
    filled.ids[added] = _NO_ID
    filled.junction[added] = False
    return filled


def _bearings(shapes: Shapes, drawn: Floats) -> Floats:
    links = np.arange(2 * len(drawn))
    share = _BEARING_M / np.maximum(drawn, _BEARING_M).repeat(2)
    lat, lon = shapes.coordinates(shapes.position(links >> 1, links & 1))
    north, east = shapes.coordinates(shapes.position(links >> 1, np.abs((links & 1) - share)))
    east = ((east - lon + 180) % 360 - 180) * cos(np.radians(lat))
    return np.degrees(arctan2(east, north - lat))
