"""The dispatcher's door to the solver: small sparse problems, with no checks and no overhead."""

import numpy as np

from jitney._jit import inner, kernel


def solve_sparse(
    starts: np.ndarray,
    drivers: np.ndarray,
    profits: np.ndarray,
    seats: np.ndarray,
    legs: np.ndarray | None = None,
) -> np.ndarray:
    """The indices, ascending, of the entries that an optimal assignment takes.

    Rider i's entries are ``starts[i]:starts[i + 1]``. Profits are whole numbers held as floats.
    An entry whose profit is not positive is never taken.
    """
    if legs is None:
        legs = np.ones(len(starts) - 1, np.int64)
    return np.flatnonzero(_solve(starts, drivers, profits, seats, legs))


@inner
def _push(keys, items, size, key, item):  # type: ignore[no-untyped-def]
    while size > 0 and keys[(size - 1) >> 1] > key:
        keys[size], items[size] = keys[(size - 1) >> 1], items[(size - 1) >> 1]
        size = (size - 1) >> 1
    keys[size], items[size] = key, item


@inner
def _pop(keys, items, size):  # type: ignore[no-untyped-def]
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[size]:
            break
        keys[at], items[at] = keys[child], items[child]
        at = child
    keys[at], items[at] = keys[size], items[size]


@kernel
def _solve(starts, drivers, profits, seats, legs):  # type: ignore[no-untyped-def]
    n, entries = len(seats), len(drivers)
    first = np.zeros(n + 1, np.int64)
    for e in range(entries):
        first[drivers[e] + 1] += 1
    for j in range(n):
        first[j + 1] += first[j]
    taken = np.zeros(entries, np.int64)
    held, holder = np.zeros(entries, np.int64), np.zeros(entries, np.int64)
    load, settled = np.zeros(n, np.int64), np.zeros(n, np.int64)
    seen, order = np.zeros(n, np.int64), np.zeros(n, np.int64)
    by_entry, by_slot = np.zeros(n, np.int64), np.zeros(n, np.int64)
    price, distance = np.zeros(n), np.zeros(n)
    room = entries + 1
    for i in range(len(legs)):
        room += min(legs[i], starts[i + 1] - starts[i]) * (starts[i + 1] - starts[i])
    keys, items = np.empty(room), np.empty(room, np.int64)
    search = 0
    for root in range(len(legs)):
        for _ in range(min(legs[root], starts[root + 1] - starts[root])):
            search += 1
            best, end, end_slot = 0.0, -1, -1
            size = count = 0
            low, high, level = -1, 0, -np.inf
            while True:
                for slot in range(low, high):
                    rider, offset = root, 0.0
                    if slot >= 0:
                        rider = holder[slot]
                        offset = level + profits[held[slot]] - price[drivers[held[slot]]]
                    if offset < best:
                        best, end, end_slot = offset, -1, slot
                    for e in range(starts[rider], starts[rider + 1]):
                        k = drivers[e]
                        d = offset - profits[e] + price[k]
                        if d >= best or taken[e] or seats[k] == 0 or settled[k] == search:
                            continue
                        if seen[k] == search and d >= distance[k]:
                            continue
                        seen[k], distance[k], by_entry[k], by_slot[k] = search, d, e, slot
                        if load[k] < seats[k]:
                            best, end = d, k
                        else:
                            _push(keys, items, size, d, k)
                            size += 1
                while size > 0 and settled[items[0]] == search:
                    size -= 1
                    _pop(keys, items, size)
                if size == 0 or keys[0] >= best:
                    break
                j, level = items[0], keys[0]
                settled[j], order[count] = search, j
                count += 1
                low, high = first[j], first[j] + load[j]
            for at in range(count):
                price[order[at]] += best - distance[order[at]]
            if end >= 0:
                slot = first[end] + load[end]
                load[end] += 1
            elif end_slot >= 0:
                slot, end = end_slot, drivers[held[end_slot]]
                taken[held[slot]] = 0
            else:
                break
            while True:
                source = by_slot[end]
                held[slot], holder[slot] = by_entry[end], root if source < 0 else holder[source]
                taken[by_entry[end]] = 1
                if source < 0:
                    break
                slot, end = source, drivers[held[source]]
                taken[held[slot]] = 0
    return taken
