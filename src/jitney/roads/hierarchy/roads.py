"""A large graph's roads. Memory grows with the map and the places in use, never their square."""

import numpy as np

from jitney.roads import store
from jitney.roads.base import Floats, Ints, as_ints, tableless
from jitney.roads.graph import Graph, starts_of
from jitney.roads.hierarchy.contraction import TICKS, contract
from jitney.roads.hierarchy.search import ANSWER_BITS, ARRAYS, answer, follow
from jitney.roads.metric import ORACLE, UNREACHABLE, Metric
from jitney.roads.native import address_of, compile_oracle
from jitney.roads.network import Network

_WORTH_STORING = 2000


class Hierarchy(Network):
    """`pool_bytes` bounds the memory for labels, of which only the part in use is resident."""

    def __init__(self, graph: Graph, pool_bytes: int = 512 << 20) -> None:
        if len(graph.lat) < _WORTH_STORING:
            self._arrays = contract(graph)
        else:
            self._arrays = store.cached(store.key_of(__file__, *graph[:6]), lambda: contract(graph))
        super().__init__(graph, self._arrays["order"])
        ticks = self._graph.seconds * TICKS
        self.rounding += bool((np.abs(ticks - np.rint(ticks)) > 1e-6).any())

        self._labels = np.zeros(2 * len(graph.lat), np.int64)
        self._pool = np.empty(pool_bytes // 8, np.int64)
        self._bounds = address_of(self._pool) + as_ints([0, self._pool.nbytes])
        answers = np.zeros(2 << ANSWER_BITS, np.int64)
        self._state = self._labels, answers, self._bounds, as_ints(self._locatable)
        shared = [*(self._arrays[name] for name in ARRAYS), *self._state]
        self._context = as_ints([*map(address_of, shared), self._arrays["depth"].max() + 1])
        oracle, context = address_of(compile_oracle(answer)), address_of(self._context)
        self._metric = tableless(ORACLE, self._points, self._pace, oracle=oracle, context=context)

    @property
    def metric(self) -> Metric:
        return self._metric

    def locate(self, lat: Floats, lon: Floats) -> Ints:
        self._make_room()
        return super().locate(lat, lon)

    def along(self, origins: Ints, ends: Ints, elapsed: Ints) -> tuple[Ints, Ints]:
        self._make_room()
        places, seconds = as_ints(ends), as_ints(elapsed)
        self._follow(as_ints(origins), places, seconds, None)
        return places, seconds

    def _ways(self, origins: Ints, ends: Ints) -> tuple[Ints, Ints]:
        starts = starts_of(self._follow(origins, ends, np.full(len(ends), UNREACHABLE), None))
        nodes = np.empty(starts[-1], np.int64)
        self._follow(origins, ends, np.full(len(ends), UNREACHABLE), nodes)
        return starts, nodes

    def _follow(self, origins: Ints, places: Ints, seconds: Ints, nodes: Ints | None) -> Ints:
        counts = np.empty(len(origins), np.int64)
        room = np.empty(len(self._labels), np.int64) if nodes is None else nodes
        follow(self._metric.context, origins, places, seconds, counts, room, nodes is not None)
        return counts

    def _make_room(self) -> None:
        """Forget all labels if the pool is filling up. No kernel is running at these moments."""
        if self._bounds[1] - self._bounds[0] < self._pool.nbytes // 4:
            self._labels[:] = 0
            self._bounds[0] = address_of(self._pool)
