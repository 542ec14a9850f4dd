"""The fastest way between every two nodes of a small graph.

Some rows are searched by Dijkstra's method. Most follow, far more quickly, from the rows of their
node's neighbours.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from jitney._jit import inline, lean_kernel
from jitney.roads.base import Floats, Ints, as_ints
from jitney.roads.feedback_set import feedback_set
from jitney.roads.graph import Edges
from jitney.roads.metric import TABLE_UNREACHABLE, UNREACHABLE

_ROWS = 64


@inline
def whole_seconds(seconds: float) -> int:
    """Round up, but not for the error of adding fractions."""
    return math.ceil(seconds - 1e-8)


def all_pairs(edges: Edges, threads: int) -> dict[str, np.ndarray]:
    """Tables of the `seconds`, the `meters`, and the node `before` the last, from row to column;
    and `seconds_to`, from column to row.

    Of equally fast ways the shortest counts. Raises OverflowError if the seconds do not fit.
    """
    count = len(edges.first) - 1
    seconds, before = np.empty((count, count), np.uint16), np.empty((count, count), np.uint16)
    meters = np.empty((count, count), np.int32)

    # Rounded fractions do not add up, so with those every row is searched.
    fractions = (edges.seconds % 1).any()
    searched, derived = (list(range(count)), []) if fractions else feedback_set(edges)

    def search(start: int) -> bool:
        scratch = np.empty((3, count + 1)), np.empty((2, count + 1), np.int64)
        origins = as_ints(searched[start : start + _ROWS])
        return _search(edges, origins, seconds, meters, before, *scratch)

    with ThreadPoolExecutor(threads) as pool:
        fits = all(pool.map(search, range(0, len(searched), _ROWS)))
    if not (fits and _derive(edges, as_ints(derived), seconds, meters, before)):
        raise OverflowError("a trip takes too long for a table")
    return {"seconds": seconds, "seconds_to": seconds.T.copy(), "meters": meters, "before": before}


@lean_kernel
def _derive(
    edges: Edges, origins: Ints, seconds: np.ndarray, meters: np.ndarray, before: np.ndarray
) -> bool:
    fits = True
    for origin in origins:
        time, length, last = seconds[origin], meters[origin], before[origin]
        for node in range(len(time)):
            time[node], length[node], last[node] = TABLE_UNREACHABLE, UNREACHABLE, origin
        for edge in range(edges.first[origin], edges.first[origin + 1]):
            head, lead, way = edges.heads[edge], int(edges.seconds[edge]), int(edges.meters[edge])
            onward, further, latest = seconds[head], meters[head], before[head]
            for node in range(len(time)):
                t, m = np.int64(onward[node]) + lead, np.int64(further[node]) + way
                fits &= (t < TABLE_UNREACHABLE) | (onward[node] == TABLE_UNREACHABLE)
                better = (t < time[node]) | ((t == time[node]) & (m < length[node]))
                time[node] = t if better else time[node]
                length[node] = m if better else length[node]
                last[node] = (origin if node == head else latest[node]) if better else last[node]
        time[origin], length[origin], last[origin] = 0, 0, origin
    return fits


@lean_kernel
def _search(
    edges: Edges,
    origins: Ints,
    seconds: np.ndarray,
    meters: np.ndarray,
    before: np.ndarray,
    floats: Floats,
    ints: Ints,
) -> bool:
    time, length, keys, heap, slots = floats[0], floats[1], floats[2], ints[0], ints[1]
    for origin in origins:
        for node in range(len(seconds)):
            time[node], slots[node], before[origin, node] = np.inf, 0, origin
        time[origin] = length[origin] = keys[1] = 0.0
        heap[1], size = origin, 1
        while size:
            node = heap[1]
            size -= 1
            _sink(keys, heap, slots, size)
            slots[node] = 0
            for edge in range(edges.first[node], edges.first[node + 1]):
                head = edges.heads[edge]
                t, m = time[node] + edges.seconds[edge], length[node] + edges.meters[edge]
                if t < time[head] or (t == time[head] and m < length[head]):
                    time[head], length[head], before[origin, head] = t, m, node
                    if not slots[head]:
                        size += 1
                        slots[head] = size
                    _rise(keys, heap, slots, head, t)
        for node in range(len(seconds)):
            if time[node] == np.inf:
                seconds[origin, node], meters[origin, node] = TABLE_UNREACHABLE, UNREACHABLE
            elif time[node] > TABLE_UNREACHABLE - 1:
                return False
            else:
                seconds[origin, node] = whole_seconds(time[node])
                meters[origin, node] = min(length[node], UNREACHABLE - 1)
    return True


@inline
def _sink(keys: Floats, heap: Ints, slots: Ints, size: int) -> None:
    key, node, slot = keys[size + 1], heap[size + 1], 1
    keys[size + 1] = np.inf
    while 2 * slot <= size:
        child = 2 * slot + (keys[2 * slot + 1] < keys[2 * slot])
        if keys[child] >= key:
            break
        keys[slot], heap[slot], slots[heap[child]] = keys[child], heap[child], slot
        slot = child
    keys[slot], heap[slot], slots[node] = key, node, slot


@inline
def _rise(keys: Floats, heap: Ints, slots: Ints, node: int, key: float) -> None:
    slot = slots[node]
    while slot > 1 and keys[slot >> 1] > key:
        keys[slot], heap[slot], slots[heap[slot >> 1]] = keys[slot >> 1], heap[slot >> 1], slot
        slot >>= 1
    keys[slot], heap[slot], slots[node] = key, node, slot
