"""The length of walks along streets, in either direction."""

import heapq
from typing import NamedTuple

import numpy as np

from jitney._jit import kernel
from jitney.roads.base import Floats, Ints, as_ints


class Anchors(NamedTuple):
    """Where places lie: each on a street, so many meters from its two ends. At a node, both ends
    are that node and the street is -1."""

    ends: Ints
    meters: Floats
    street: Ints

    @classmethod
    def at_nodes(cls, nodes: Ints) -> "Anchors":
        ends = np.column_stack((nodes, nodes)).astype(np.int64)
        return cls(ends, np.zeros(ends.shape), np.full(len(nodes), -1, np.int64))


class Footpaths:
    """Streets between so many nodes."""

    def __init__(self, nodes: int, tails: Ints, heads: Ints, meters: Floats) -> None:
        starts = np.append(tails, heads)
        order = np.argsort(starts, kind="stable")
        self._first = as_ints(np.searchsorted(starts[order], np.arange(nodes + 1)))
        self._heads = as_ints(np.append(heads, tails)[order])
        self._meters = np.tile(meters, 2)[order].astype(float)

    def meters(self, starts: Anchors, goals: Anchors, most: float) -> Floats:
        """The shortest walk for each pair, or infinity if it is over `most`. Pairs in a row with
        one start share a search."""
        found = _shortest(self._first, self._heads, self._meters, starts, goals, float(most))
        along = np.flatnonzero((starts.street == goals.street) & (starts.street >= 0))
        along = along[np.isfinite(starts.meters[along, 0])]
        direct = np.abs(starts.meters[along, 0] - goals.meters[along, 0])
        found[along] = np.minimum(found[along], direct)
        return np.where(found <= most, found, np.inf)


@kernel
def _shortest(
    first: Ints, heads: Ints, lengths: Floats, starts: Anchors, goals: Anchors, most: float
) -> Floats:
    found = np.empty(len(starts.street))
    reached = np.full(len(first) - 1, np.inf)
    settled, count = np.empty(len(reached), np.int64), 0
    for k in range(len(found)):
        is_new = k == 0
        for side in range(0 if is_new else 2):
            is_new |= starts.ends[k, side] != starts.ends[k - 1, side]
            is_new |= starts.meters[k, side] != starts.meters[k - 1, side]
        if is_new:
            for n in range(count):
                reached[settled[n]] = np.inf
            queue, count = [(starts.meters[k, 0], starts.ends[k, 0])], 0
            heapq.heappush(queue, (starts.meters[k, 1], starts.ends[k, 1]))
            while queue:
                meters, node = heapq.heappop(queue)
                if meters > most:
                    break
                if reached[node] == np.inf:
                    reached[node], settled[count] = meters, node
                    count += 1
                    for edge in range(first[node], first[node + 1]):
                        if reached[heads[edge]] == np.inf:
                            heapq.heappush(queue, (meters + lengths[edge], heads[edge]))
        found[k] = min(
            reached[goals.ends[k, 0]] + goals.meters[k, 0],
            reached[goals.ends[k, 1]] + goals.meters[k, 1],
        )
    return found
