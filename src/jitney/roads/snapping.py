"""Which node of a roads folder's graph stands for a point on the map."""

import functools

import numpy as np

from jitney.roads.base import CUT_OFF, OFF_ROAD, REACH_M, Floats, Ints
from jitney.roads.graph import Graph
from jitney.roads.nearest import Nearest
from jitney.roads.sphere import meters_between, on_earth, to_points


class Snapper:
    """Finds the nearest node. Ties break as in SciPy, with which users mostly check plans."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._points = to_points(graph.lat, graph.lon)
        # The middle of a long edge is far from both its nodes, yet on the road.
        halves = meters_between(self._points[graph.tails], self._points[graph.heads]) / 2
        self._reach = np.full(len(graph.lat), REACH_M)
        self._linked = np.zeros(len(graph.lat), bool)
        for ends in graph.tails, graph.heads:
            np.maximum.at(self._reach, ends, halves + 1)
            self._linked[ends] = True

    def snap(self, lat: Floats, lon: Floats) -> Ints:
        """The node of each point, or OFF_ROAD or CUT_OFF."""
        lat, lon = np.asarray(lat, float), np.asarray(lon, float)
        usable = on_earth(lat, lon)
        nodes = self._nearest.find(lat[usable], lon[usable])
        gaps = meters_between(to_points(lat[usable], lon[usable]), self._points[nodes])
        found = np.full(len(lat), OFF_ROAD, np.int64)
        linked = np.where(self._linked[nodes], nodes, CUT_OFF)
        found[usable] = np.where(gaps > self._reach[nodes], OFF_ROAD, linked)
        return found

    def locatable(self) -> np.ndarray:
        """Which nodes their own coordinates lead back to: of several on one spot, only one."""
        lat, lon = self._graph.lat, self._graph.lon
        _, spot, sharing = np.unique(lat + 1j * lon, return_inverse=True, return_counts=True)
        locatable = np.ones(len(lat), bool)
        if len(shared := np.flatnonzero(sharing[spot] > 1)):
            locatable[shared] = self._nearest.find(lat[shared], lon[shared]) == shared
        return locatable

    @functools.cached_property
    def _nearest(self) -> Nearest:
        return Nearest(self._graph.lat, self._graph.lon)
