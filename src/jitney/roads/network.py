"""What all roads that are made from a graph have in common. Their places are its nodes."""

import functools
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from jitney.roads.base import MOTORWAY_KMH, Floats, Ints, Paths, Roads, as_ints
from jitney.roads.folder import find_ids
from jitney.roads.footpaths import Anchors, Footpaths
from jitney.roads.graph import Graph, fastest_edges, renumber
from jitney.roads.snapping import Snapper
from jitney.roads.sphere import meters_between, to_points


class Network(Roads):
    """A graph whose place k is its node ``order[k]``."""

    def __init__(self, graph: Graph, order: Ints) -> None:
        self._snapper = Snapper(graph)
        self._place_of = np.argsort(order)
        self._locatable = self._snapper.locatable()[order]
        self._as_given = renumber(graph, order)
        self._graph = fastest_edges(self._as_given)
        self._points = to_points(self._graph.lat, self._graph.lon)
        self._pace = _least_pace(self._graph, self._points)
        self.rounding = int((self._graph.seconds % 1).any())

    @abstractmethod
    def _ways(self, origins: Ints, ends: Ints) -> tuple[Ints, Ints]:
        """The nodes of each fastest way, as the `starts` of `Paths` and the nodes."""

    def locate(self, lat: Floats, lon: Floats) -> Ints:
        nodes = self._snapper.snap(lat, lon)
        return np.where(nodes < 0, nodes, self._place_of[np.maximum(nodes, 0)])

    def named(self, ids: Sequence[str]) -> Ints:
        return super().named(ids) if self._graph.ids is None else find_ids(ids, self._graph.ids)

    def coordinates(self, places: Ints) -> tuple[Floats, Floats]:
        return self._graph.lat[places], self._graph.lon[places]

    def paths(self, origins: Ints, ends: Ints) -> Paths:
        starts, nodes = self._ways(as_ints(origins), as_ints(ends))
        return Paths(starts, *self.coordinates(nodes))

    def streets(self) -> Paths:
        tails, heads, count = self._graph.tails, self._graph.heads, len(self._graph.lat)
        pairs, twins = np.append(tails * count + heads, count * count), heads * count + tails
        once = (tails < heads) | (pairs[np.searchsorted(pairs, twins)] != twins)
        nodes = np.column_stack((tails[once], heads[once])).ravel()
        return Paths(np.arange(0, len(nodes) + 1, 2), *self.coordinates(nodes))

    def corners(self) -> Ints:
        return np.flatnonzero(self._locatable)

    def walk_meters(self, doors: Ints, places: Ints, most: float) -> Floats:
        """There is no walk where the shortest way takes an edge that is closed on foot."""
        ends = Anchors.at_nodes(doors), Anchors.at_nodes(places)
        found = [paths.meters(*ends, most) for paths in self._footpaths]
        return np.where(found[0] <= found[-1], found[0], np.inf)

    @functools.cached_property
    def _footpaths(self) -> list[Footpaths]:
        """The edges that are open on foot and, if those are not all, all."""
        graph = self._as_given
        lines = meters_between(self._points[graph.tails], self._points[graph.heads])
        meters = np.where(np.isnan(graph.meters), lines, graph.meters)
        is_open = meters * 3.6 <= (graph.seconds + 1) * MOTORWAY_KMH
        is_open[[] if graph.no_walk is None else graph.no_walk] = False
        parts = [is_open] if is_open.all() else [is_open, np.ones_like(is_open)]
        return [Footpaths(len(graph.lat), graph.tails[p], graph.heads[p], meters[p]) for p in parts]


def _least_pace(graph: Graph, points: Floats) -> float:
    """No way covers the great circle faster than the fastest edge does."""
    lines = meters_between(points[graph.tails], points[graph.heads])
    paces = graph.seconds[lines > 0] / lines[lines > 0]
    return float(paces.min()) * (1 - 1e-6) if len(paces) else 0.0
