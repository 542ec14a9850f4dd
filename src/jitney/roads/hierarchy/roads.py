"""A large graph's roads."""

import numpy as np

from jitney._jit import lean_kernel
from jitney.roads import store
from jitney.roads.base import Floats, Ints, as_ints
from jitney.roads.graph import Graph, fastest_edges, renumber, starts_of
from jitney.roads.hierarchy.contraction import Seeds, contract, dissect
from jitney.roads.hierarchy.router import POOL_BYTES, Router
from jitney.roads.hierarchy.search import seconds_of, walk
from jitney.roads.hierarchy.weights import DOWN, METER_BITS, PLACE_WORDS, SITE, UP
from jitney.roads.metric import UNREACHABLE, Metric
from jitney.roads.native import words
from jitney.roads.network import Network

_TICKS = 10_000
_WORTH_STORING = 2000


class Hierarchy(Network):
    """Each node is a site and a place. Without `keep`, it stays out of the cache."""

    def __init__(self, graph: Graph, pool_bytes: int = POOL_BYTES, *, keep: bool = True) -> None:
        if len(graph.lat) < _WORTH_STORING or not keep:
            arrays = _prepare(graph)
        else:
            arrays = store.cached(store.key_of(__file__, *graph[:6]), lambda: _prepare(graph))
        super().__init__(graph, arrays["order"])
        ticks = self._graph.seconds * _TICKS
        self.rounding += bool((np.abs(ticks - np.rint(ticks)) > 1e-6).any())
        places = np.zeros((len(graph.lat), PLACE_WORDS), np.int64)
        places[:, SITE] = np.arange(len(places))
        self._router = Router(arrays, places, self._locatable, _TICKS, pool_bytes=pool_bytes)
        self._metric = self._router.metric(self._points, self._pace)

    @property
    def metric(self) -> Metric:
        return self._metric

    def locate(self, lat: Floats, lon: Floats) -> Ints:
        self._router.make_room()
        return super().locate(lat, lon)

    def along(self, origins: Ints, ends: Ints, elapsed: Ints) -> tuple[Ints, Ints]:
        self._router.make_room()
        places, seconds = as_ints(ends), as_ints(elapsed)
        _advance(self._router.context, as_ints(origins), places, seconds, *self._router.scratch())
        return places, seconds

    def _ways(self, origins: Ints, ends: Ints) -> tuple[Ints, Ints]:
        counts, nodes = self._router.ways(origins, ends)
        none = counts == 0
        both = np.column_stack((origins, ends))[none].ravel()
        nodes = np.insert(nodes, starts_of(counts)[:-1][none].repeat(2), both)
        return starts_of(counts + 2 * none), nodes


def _prepare(graph: Graph) -> store.Arrays:
    order = dissect(graph.tails, graph.heads, graph.lat, graph.lon)
    graph, count = fastest_edges(renumber(graph, order)), len(order)
    ticks = np.ceil(graph.seconds * _TICKS - 1e-6).astype(np.int64)
    weights = (ticks << METER_BITS) + graph.meters.astype(np.int64)
    nodes, zeros = np.tile(np.arange(count), 2), np.zeros(2 * count, np.int64)
    seeds = Seeds(nodes, np.repeat([UP, DOWN], count), nodes, zeros, zeros)
    return contract(count, graph.tails, graph.heads, weights, seeds, count) | {"order": order}


@lean_kernel
def _advance(
    context: int, origins: Ints, places: Ints, seconds: Ints, nodes: Ints, weights: Ints
) -> None:
    """Drive from each origin towards its place for its seconds, and write where and when."""
    for k in range(len(origins)):
        count, _ = walk(words(context), origins[k], places[k], seconds[k], nodes, weights)
        if count:
            places[k] = nodes[count - 1]
        seconds[k] = seconds_of(words(context), weights[count - 1]) if count else UNREACHABLE
