"""Which node of a graph stands for a point on the map."""

import functools

import numpy as np

from jitney.roads.base import CUT_OFF, OFF_ROAD, REACH_M, Floats, Ints
from jitney.roads.graph import FRAGMENT, STOP, THROUGH, Graph
from jitney.roads.nearest import Nearest
from jitney.roads.sphere import meters_between, on_earth, to_points

_WALK_M = 250.0
"""A point beside a fragment of road moves to the network, if that is this near."""
_ON_NODE_M = 1.0


class Snapper:
    """Finds the nearest node where cars may stop."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._points = to_points(graph.lat, graph.lon)
        self._roles = np.full(len(graph.lat), STOP) if graph.roles is None else graph.roles
        self._in_network = _NodeIndex(graph, self._roles != FRAGMENT)
        self._stops = _NodeIndex(graph, self._roles == STOP)
        self._fragments = _NodeIndex(graph, self._roles == FRAGMENT)
        # The middle of a long edge is far from both its nodes, yet on the road.
        halves = meters_between(self._points[graph.tails], self._points[graph.heads]) / 2
        self._reach = np.full(len(graph.lat), REACH_M)
        self._linked = np.zeros(len(graph.lat), bool)
        for ends in graph.tails, graph.heads:
            np.maximum.at(self._reach, ends, halves + _ON_NODE_M)
            self._linked[ends] = True

    def snap(self, lat: Floats, lon: Floats) -> Ints:
        """The node of each point, or OFF_ROAD or CUT_OFF."""
        lat, lon = np.asarray(lat, float), np.asarray(lon, float)
        usable = on_earth(lat, lon)
        nodes = np.full(len(lat), OFF_ROAD, np.int64)
        nodes[usable] = self._snap(lat[usable], lon[usable])
        return nodes

    def locatable(self) -> np.ndarray:
        """Which nodes their own coordinates lead back to: of several on one spot, only one."""
        lat, lon = self._graph.lat, self._graph.lon
        _, spot, sharing = np.unique(lat + 1j * lon, return_inverse=True, return_counts=True)
        locatable = self._roles != FRAGMENT
        shared = np.flatnonzero(locatable & (sharing[spot] > 1))
        locatable[shared] = self._in_network.find(lat[shared], lon[shared])[0] == shared
        return locatable

    def _snap(self, lat: Floats, lon: Floats) -> Ints:
        nodes, gaps = self._in_network.find(lat, lon)
        # A car may be on a motorway's node, but a person beside it waits in the next street.
        beside = np.flatnonzero((self._roles[nodes] == THROUGH) & (gaps > _ON_NODE_M))
        stops, walks = self._stops.find(lat[beside], lon[beside])
        nodes[beside[walks <= REACH_M]] = stops[walks <= REACH_M]

        found = np.where(self._linked[nodes], nodes, CUT_OFF)
        found[gaps > self._reach[nodes]] = OFF_ROAD
        far = np.flatnonzero(gaps > _WALK_M)
        to_fragment = self._fragments.find(lat[far], lon[far])[1]
        found[far[to_fragment < np.minimum(gaps[far] - _WALK_M, REACH_M)]] = CUT_OFF
        return found


class _NodeIndex:
    """The nearest of some nodes."""

    def __init__(self, graph: Graph, chosen: np.ndarray) -> None:
        self._nodes = np.flatnonzero(chosen)
        self._lat, self._lon = graph.lat[chosen], graph.lon[chosen]
        # Users check plans on a graph of their own with their own tools, which mostly use SciPy.
        self._as_scipy = graph.roles is None

    @functools.cached_property
    def _nearest(self) -> Nearest:
        return Nearest(self._lat, self._lon)

    def find(self, lat: Floats, lon: Floats) -> tuple[Ints, Floats]:
        """Each point's node, and the meters to it."""
        if not len(lat) or not len(self._nodes):
            return np.zeros(len(lat), np.int64), np.full(len(lat), np.inf)
        found = self._nearest.find(lat, lon, as_scipy=self._as_scipy)
        there = to_points(self._lat[found], self._lon[found])
        return self._nodes[found], meters_between(to_points(lat, lon), there)
