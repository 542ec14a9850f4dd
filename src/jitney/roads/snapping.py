"""Which node of a graph stands for a point on the map."""

import numpy as np

from jitney.roads.base import CUT_OFF, OFF_ROAD, Floats, Ints
from jitney.roads.graph import SCRAP, STOP, Graph
from jitney.roads.nearest import Nearest
from jitney.roads.sphere import meters_between, on_earth, to_points

REACH_M = 500.0
"""A point that is farther than this from a road is off the map."""
_WALK_M = 250.0
"""A point beside a scrap of road moves to the network, if that is this near."""


class Snapper:
    """Finds the nearest node where cars may stop."""

    def __init__(self, graph: Graph) -> None:
        self._points = to_points(graph.lat, graph.lon)
        roles = np.full(len(graph.lat), STOP) if graph.roles is None else graph.roles
        self._stops, self._scraps = np.flatnonzero(roles == STOP), np.flatnonzero(roles == SCRAP)
        self._graph = graph
        self._nearest = Nearest(graph.lat[self._stops], graph.lon[self._stops])
        self._nearest_scrap: Nearest | None = None
        # The middle of a long edge is far from both its nodes, yet on the road.
        halves = meters_between(self._points[graph.tails], self._points[graph.heads]) / 2
        self._reach = np.full(len(graph.lat), REACH_M)
        self._linked = np.zeros(len(graph.lat), bool)
        for ends in graph.tails, graph.heads:
            np.maximum.at(self._reach, ends, halves)
            self._linked[ends] = True

    def snap(self, lat: Floats, lon: Floats) -> Ints:
        """The node of each point, or OFF_ROAD or CUT_OFF."""
        lat, lon = np.asarray(lat, float), np.asarray(lon, float)
        usable = on_earth(lat, lon)
        nodes = np.full(len(lat), OFF_ROAD, np.int64)
        nodes[usable] = self._snap(lat[usable], lon[usable])
        return nodes

    def _snap(self, lat: Floats, lon: Floats) -> Ints:
        points = to_points(lat, lon)
        nodes = self._stops[self._nearest.find(lat, lon)]
        gaps = meters_between(points, self._points[nodes])
        found = np.where(self._linked[nodes], nodes, CUT_OFF)
        found[gaps > self._reach[nodes]] = OFF_ROAD
        far = np.flatnonzero(gaps > _WALK_M)
        if len(far) and len(self._scraps):
            scraps = self._nearest_scraps(lat[far], lon[far])
            nearer = meters_between(points[far], self._points[scraps])
            found[far[nearer < np.minimum(gaps[far] - _WALK_M, REACH_M)]] = CUT_OFF
        return found

    def _nearest_scraps(self, lat: Floats, lon: Floats) -> Ints:
        if self._nearest_scrap is None:
            graph, scraps = self._graph, self._scraps
            self._nearest_scrap = Nearest(graph.lat[scraps], graph.lon[scraps])
        return self._scraps[self._nearest_scrap.find(lat, lon)]

    def nameable(self) -> np.ndarray:
        """Which nodes their own coordinates lead back to: of several on one spot, only one."""
        graph = self._graph
        if graph.roles is not None:
            return np.ones(len(graph.lat), bool)
        _, spot, sharing = np.unique(
            graph.lat + 1j * graph.lon, return_inverse=True, return_counts=True
        )
        alone = sharing[spot] == 1
        shared = np.flatnonzero(~alone)
        alone[shared] = self._nearest.find(graph.lat[shared], graph.lon[shared]) == shared
        return alone
