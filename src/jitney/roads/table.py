"""A small graph's roads: a table of the fastest way between every two nodes."""

import numpy as np

from jitney._jit import lean_kernel
from jitney.roads import store
from jitney.roads.all_pairs import all_pairs
from jitney.roads.base import Ints, as_ints
from jitney.roads.graph import Graph, edges_of, starts_of
from jitney.roads.metric import TABLE, TABLE_UNREACHABLE, UNREACHABLE, Metric
from jitney.roads.nearest import Nearest
from jitney.roads.network import Network

_WORTH_STORING = 600
"""With fewer nodes, a table is made as quickly as it is opened."""


class TableRoads(Network):
    """Raises OverflowError if some trip takes too long for the table's 16 bits."""

    def __init__(self, graph: Graph, threads: int = 2) -> None:
        super().__init__(graph, Nearest(graph.lat, graph.lon).order)
        edges = edges_of(self._graph)
        if len(graph.lat) < _WORTH_STORING:
            arrays = all_pairs(edges, threads)
        else:
            arrays = store.cached(store.key_of(__file__, *edges), lambda: all_pairs(edges, threads))
        self._before = arrays["before"]
        tables = arrays["seconds"], arrays["meters"]
        self._metric = Metric(
            TABLE, *tables, self._points, self._pace, 1.0, 0, 0, arrays["seconds_to"]
        )

    @property
    def metric(self) -> Metric:
        return self._metric

    def along(self, origins: Ints, ends: Ints, elapsed: Ints) -> tuple[Ints, Ints]:
        places, seconds = as_ints(ends), as_ints(elapsed)
        table = self._metric.seconds
        _step_back(table, self._before, self._locatable, as_ints(origins), places, seconds)
        return places, seconds

    def _ways(self, origins: Ints, ends: Ints) -> tuple[Ints, Ints]:
        counts = np.empty(len(origins), np.int64)
        _trace(self._before, origins, ends, counts, np.empty(0, np.int64))
        starts = starts_of(counts)
        nodes = np.empty(starts[-1], np.int64)
        _trace(self._before, origins, ends, starts[1:].copy(), nodes)
        return starts, nodes


@lean_kernel
def _step_back(
    table: np.ndarray,
    before: np.ndarray,
    locatable: np.ndarray,
    origins: Ints,
    places: Ints,
    seconds: Ints,
) -> None:
    """Move each of `places` back towards its origin, as long as it is `seconds` or more away."""
    for k in range(len(origins)):
        origin, node = origins[k], places[k]
        if table[origin, node] == TABLE_UNREACHABLE:
            seconds[k] = UNREACHABLE
            continue
        while node != origin:
            node = np.int64(before[origin, node])
            if table[origin, node] < seconds[k]:
                break
            if locatable[node]:
                places[k] = node
        seconds[k] = table[origin, places[k]]


@lean_kernel
def _trace(before: np.ndarray, origins: Ints, ends: Ints, marks: Ints, nodes: Ints) -> None:
    """Write each way to `nodes`, ending at its mark. If that is empty, count them into `marks`."""
    for k in range(len(origins)):
        node, count = ends[k], 0
        while True:
            count += 1
            if len(nodes):
                nodes[marks[k] - count] = node
            if node == origins[k]:
                break
            node = np.int64(before[origins[k], node])
        if not len(nodes):
            marks[k] = count
