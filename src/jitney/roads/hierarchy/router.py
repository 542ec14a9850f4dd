"""The memory that a hierarchy's kernels share. It grows with the map and the places in use."""

import numpy as np

from jitney.roads.base import Floats, Ints, as_ints, tableless
from jitney.roads.hierarchy.labels import ARRAYS, PLACES
from jitney.roads.hierarchy.search import ANSWER_BITS, answer, trace
from jitney.roads.hierarchy.weights import LABELS
from jitney.roads.metric import ORACLE, Metric
from jitney.roads.native import address_of, compile_oracle
from jitney.roads.store import Arrays

POOL_BYTES = 512 << 20
"""The most memory for labels, of which only the part in use is resident."""


class Router:
    """Ways between places, which are rows of PLACE_WORDS. `ticks` are those in a second."""

    def __init__(
        self,
        arrays: Arrays,
        places: Ints,
        locatable: np.ndarray,
        ticks: int,
        tick_mask: int = -1,
        pool_bytes: int = POOL_BYTES,
    ) -> None:
        self.places, self._nodes = places, len(locatable)
        self._pool = np.empty(pool_bytes // 8, np.int64)
        self._bounds = address_of(self._pool) + as_ints([0, self._pool.nbytes])
        self._answers = np.zeros(2 << ANSWER_BITS, np.int64)
        self._shared = [arrays[name] for name in ARRAYS]
        self._shared += [places, self._answers, self._bounds, as_ints(locatable)]
        height = arrays["depth"].max() + 1
        self._context = as_ints([*map(address_of, self._shared), height, ticks, tick_mask])
        self.context, self._oracle = address_of(self._context), address_of(compile_oracle(answer))

    def metric(self, points: Floats, pace: float) -> Metric:
        return tableless(ORACLE, points, pace, oracle=self._oracle, context=self.context)

    def add_places(self, count: int) -> None:
        """Make `places` longer."""
        self.places = self._shared[PLACES] = np.pad(self.places, ((0, count), (0, 0)))
        self._context[PLACES] = address_of(self.places)

    def scratch(self) -> Ints:
        """Room for the nodes of any way, and for their weights."""
        return np.empty((2, 2 * self._nodes + 2), np.int64)

    def ways(self, origins: Ints, ends: Ints) -> tuple[Ints, Ints]:
        """The number of nodes on each fastest way, 0 if there is none, and all those nodes."""
        counts, (nodes, weights) = np.empty(len(origins), np.int64), self.scratch()
        trace(self.context, origins, ends, counts, nodes, weights, False)
        nodes = np.empty(counts.sum(), np.int64)
        trace(self.context, origins, ends, counts, nodes, weights, True)
        return counts, nodes

    def make_room(self) -> None:
        """Forget all labels if the pool is filling up. No kernel may be running."""
        if self._bounds[1] - self._bounds[0] < self._pool.nbytes // 4:
            self._forget_labels()

    def forget(self) -> None:
        """Forget all that was found, so that places can be reused. No kernel may be running."""
        self._answers[:] = 0
        self._forget_labels()

    def _forget_labels(self) -> None:
        self.places[:, LABELS:] = 0
        self._bounds[0] = address_of(self._pool)
