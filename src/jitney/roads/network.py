"""What all roads that are made from a graph have in common. Their places are its nodes."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from jitney.roads.base import Floats, Ints, Paths, Roads, as_ints
from jitney.roads.folder import find_ids
from jitney.roads.graph import Graph, fastest_edges, renumber
from jitney.roads.snapping import Snapper
from jitney.roads.sphere import meters_between, to_points


class Network(Roads):
    """A graph whose place k is its node ``order[k]``."""

    def __init__(self, graph: Graph, order: Ints) -> None:
        self._snapper = Snapper(graph)
        self._place_of = np.argsort(order)
        self._locatable = self._snapper.locatable()[order]
        self._graph = fastest_edges(renumber(graph, order))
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


def _least_pace(graph: Graph, points: Floats) -> float:
    """No way covers the great circle faster than the fastest edge does."""
    lines = meters_between(points[graph.tails], points[graph.heads])
    paces = graph.seconds[lines > 0] / lines[lines > 0]
    return float(paces.min()) * (1 - 1e-6) if len(paces) else 0.0
