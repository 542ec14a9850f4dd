"""A four-way heap whose items are small integers, and whose keys can be lowered."""

import numpy as np

from jitney._jit import inner

# `key` and `item` describe a place in the heap. `place` is where an item is, plus one.
HEAP = np.dtype([("key", "i8"), ("item", "i4"), ("place", "i4")])


@inner
def push(heap: np.ndarray, size: int, item: int, key: int) -> int:
    """Add an item, or lower its key. Returns the new size."""
    at = heap[item].place - 1
    if at < 0:
        at = size
        size += 1
    elif heap[at].key <= key:
        return size
    while at > 0 and heap[(at - 1) >> 2].key > key:
        parent = heap[(at - 1) >> 2]
        heap[at].key, heap[at].item, heap[parent.item].place = parent.key, parent.item, at + 1
        at = (at - 1) >> 2
    heap[at].key, heap[at].item, heap[item].place = key, item, at + 1
    return size


@inner
def pop(heap: np.ndarray, size: int) -> int:
    """Remove the first item. Returns the new size."""
    heap[heap[0].item].place = 0
    size -= 1
    if size == 0:
        return 0
    key, item, at = heap[size].key, heap[size].item, 0
    while 4 * at + 1 < size:
        least = 4 * at + 1
        lowest = heap[least].key
        for child in range(least + 1, min(least + 4, size)):
            least = child if heap[child].key < lowest else least
            lowest = min(lowest, heap[child].key)
        if lowest >= key:
            break
        moved = heap[least].item
        heap[at].key, heap[at].item, heap[moved].place = lowest, moved, at + 1
        at = least
    heap[at].key, heap[at].item, heap[item].place = key, item, at + 1
    return size
