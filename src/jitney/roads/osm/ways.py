"""From a map's ways to a graph, with a node at each junction and at intervals between."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from jitney.roads.base import Floats, Ints, Paths
from jitney.roads.graph import FRAGMENT, STOP, THROUGH, Graph, ranges, starts_of
from jitney.roads.sphere import meters_between, to_coordinates, to_points

_SPACING_M = 100.0
_SPACING_S = 12.0
"""Nodes lie about this far apart, in meters or in seconds, whichever is more."""
_OWN_NETWORK = 200
"""A part of the map with this many nodes, or a fifth of the largest part's, is no fragment."""


class Way(NamedTuple):
    """A run of at least two points. Ways meet where they have points of the same id."""

    points: list[tuple[int, float, float]]
    """The id, lat and lon of each."""
    forward: float
    """km/h, or 0 if this direction is closed."""
    backward: float
    stoppable: bool
    winding: float = 1.0
    """The way's true length over that of the line through its points."""


class _Points(NamedTuple):
    """The points of all ways, end to end."""

    way: Ints
    ids: Ints
    lat: Floats
    lon: Floats
    junction: np.ndarray


def build_graph(ways: list[Way], delays: dict[int, float]) -> Graph:
    """The graph of the ways, in whole seconds. `delays` are for arriving at points, by their id."""
    forward, backward, stoppable, winding = np.array([way[1:] for way in ways], float).T
    points = _fill_gaps(_gather(ways, list(delays)))
    run = np.cumsum(_steps(points) * winding[points.way])
    spacing = np.maximum(_SPACING_M, np.maximum(forward, backward) / 3.6 * _SPACING_S)
    marks = np.flatnonzero(_mark_nodes(points.junction, run, spacing[points.way]))
    ids, first, nodes = np.unique(points.ids[marks], return_index=True, return_inverse=True)

    # A piece runs from one mark to the next, and gives an edge for each open direction.
    pieces = np.flatnonzero(np.diff(points.way[marks]) == 0)
    way = points.way[marks[pieces]]
    speeds = np.concatenate((forward[way], backward[way]))
    start = np.concatenate((pieces, pieces + 1))[speeds > 0]
    end = np.concatenate((pieces + 1, pieces))[speeds > 0]
    meters = np.abs(run[marks[end]] - run[marks[start]])
    waits = np.array([delays.get(point, 0.0) for point in ids.tolist()])
    seconds = np.ceil(meters * 3.6 / speeds[speeds > 0] + waits[nodes[end]] - 1e-6)

    roles = np.full(len(ids), THROUGH, np.uint8)
    roles[nodes[stoppable[points.way[marks]] > 0]] = STOP
    roles[_fragments(len(ids), nodes[start], nodes[end])] = FRAGMENT
    lat, lon = points.lat[marks[first]], points.lon[marks[first]]
    bends = _bends(points, marks[start], marks[end])
    return Graph(lat, lon, nodes[start], nodes[end], np.abs(seconds), meters, roles, bends)


def _gather(ways: list[Way], delayed: list[int]) -> _Points:
    counts = np.array([len(way.points) for way in ways])
    flat = np.array([point for way in ways for point in way.points], "i8,f8,f8")
    _, same, uses = np.unique(flat["f0"], return_inverse=True, return_counts=True)
    junction = (uses[same] > 1) | np.isin(flat["f0"], delayed)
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
    """Add points to long straight lines, so that nodes can be put there."""
    parts = np.clip(np.ceil(_steps(points) / _SPACING_M), 1, 1000).astype(np.int64)
    source = np.repeat(np.arange(len(parts)), parts)
    share = ranges(np.ones_like(parts), parts) / parts[source]
    added = np.flatnonzero(share < 1)
    sphere, after, part = to_points(points.lat, points.lon), source[added], share[added, None]
    filled = _Points._make(column[source] for column in points)
    between = to_coordinates(sphere[after - 1] * (1 - part) + sphere[after] * part)
    filled.lat[added], filled.lon[added] = np.round(between, 7)
    filled.ids[added] = points.ids.max() + 1 + np.arange(len(added))
    filled.junction[added] = False
    return filled


def _mark_nodes(junction: np.ndarray, run: Floats, spacing: Floats) -> np.ndarray:
    """The junctions, and points that cut the stretches between them into about equal pieces."""
    at = np.append(run[junction], run[-1])
    stretch = np.cumsum(junction) - 1
    length = np.diff(at)[stretch]
    pieces = np.maximum(np.round(length / spacing), 1)
    piece = np.floor((run - at[stretch]) / np.maximum(length, 1e-9) * pieces + 1e-6)
    return junction | (np.diff(piece, prepend=0) > 0)


def _fragments(count: int, tails: Ints, heads: Ints) -> np.ndarray:
    links = coo_array((np.ones(len(tails)), (tails, heads)), shape=(count, count))
    part = connected_components(links, connection="strong")[1]
    sizes = np.bincount(part)
    return sizes[part] < min(_OWN_NETWORK, sizes.max() / 5)


def _bends(points: _Points, start: Ints, end: Ints) -> Paths:
    counts = np.abs(end - start) - 1
    steps = ranges(np.ones_like(counts), counts) * np.repeat(np.sign(end - start), counts)
    between = np.repeat(start, counts) + steps
    return Paths(starts_of(counts), points.lat[between], points.lon[between])
