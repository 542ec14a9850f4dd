"""A four-way heap whose nodes are small integers, and whose keys can be lowered."""

import numpy as np

from jitney._jit import inner, record

# `key` and `node` describe a place in the heap. `place` is where a node is, plus one.
HEAP = record([("key", "i8"), ("node", "i4"), ("place", "i4")])


@inner
def push(heap: np.ndarray, size: int, node: int, key: int) -> int:
    """Add a node, or lower its key. Returns the new size."""
    at = heap[node].place - 1
    if at < 0:
        at = size
        size += 1
    elif heap[at].key <= key:
        return size
    while at > 0 and heap[(at - 1) >> 2].key > key:
        parent = heap[(at - 1) >> 2]
        heap[at].key, heap[at].node, heap[parent.node].place = parent.key, parent.node, at + 1
        at = (at - 1) >> 2
    heap[at].key, heap[at].node, heap[node].place = key, node, at + 1
    return size


@inner
def pop(heap: np.ndarray, size: int) -> int:
    """Remove the first node. Returns the new size."""
    heap[heap[0].node].place = 0
    size -= 1
    if size == 0:
        return 0
    key, node, at = heap[size].key, heap[size].node, 0
    while 4 * at + 1 < size:
        least = 4 * at + 1
        lowest = heap[least].key
        for child in range(least + 1, min(least + 4, size)):
            least = child if heap[child].key < lowest else least
            lowest = min(lowest, heap[child].key)
        if lowest >= key:
            break
        moved = heap[least].node
        heap[at].key, heap[at].node, heap[moved].place = lowest, moved, at + 1
        at = least
    heap[at].key, heap[at].node, heap[node].place = key, node, at + 1
    return size
